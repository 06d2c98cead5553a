"""The parts of the Lessons page: the card, and the stage beside it."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kmviz.lessons import Play, Stage
from kmviz.lessons.card import card_of
from kmviz.lessons.catalog import lessons, menu_of
from kmviz.lessons.staging import HEIGHT, figure_for, options_for, scene_for
from kmviz.state.explore.actions import EXPLORE
from kmviz.state.lessons import LessonsState, act, edit_run, explore_run, step_of, steps_of
from kmviz.ui.component import mount
from kmviz.ui.session import Store, current, go_to
from kmviz.ui.sidebar.clustering import open_compare
from kmviz.ui.stage.player import show_player

Lessons = Store[LessonsState]


def show_card(store: Lessons, stage: Stage | None) -> None:
    """Without a stage, the lesson could not be built, and the card only offers the others."""
    state = store.state
    steps = steps_of(state) if stage else []
    data: dict[str, Any] = {
        "lessons": menu_of(lessons()),
        "lesson": state.lesson,
        "part": state.part - 1,
        "parts": [step.heading for step in steps],
        "notes": state.reply.notes,
        "height": HEIGHT,
    }
    if stage:
        step = step_of(state)
        data["card"] = card_of(step, stage, state.answer - 1 if state.answer else None)
        if isinstance(step, Play):
            last = stage.steps or state.part == len(steps)
            data["play"] = {
                "opens": "Compare" if step.compares else "Explore" if last else None,
                "runs": list(step.named_runs),
                "run": state.run - 1,
                "edited": any(state.edits) if step.tools else None,
            }
    mount("lessons/card.js", data, key="card", on={"act": partial(handle_card, store)})


def handle_card(store: Lessons, asked: Any) -> None:
    store.do("", act, asked)
    if isinstance(asked, dict) and "explore" in asked:
        current().store(EXPLORE).do("opening the lesson's run", explore_run, store.state)
        if getattr(step_of(store.state), "compares", False):
            open_compare("models")
        else:
            go_to("explore")


def show_stage(store: Lessons, stage: Stage) -> None:
    step, (revision, jump) = step_of(store.state), store.history.jump
    edited = bool(revision) and not jump.reset
    options = replace(
        options_for(stage),
        step=jump.step if edited and stage.steps else stage.at,
        revision=revision,
        reset=not edited,
        notice=jump.notice,
        tools=step.tools if isinstance(step, Play) else (),
    )
    handlers = {"edit": partial(store.do, "", edit_run)}
    with st.container(key="lesson-stage"):
        show_player(scene_for(stage), options, key="lesson", on=handlers, linked=stage.steps)
        mount("lessons/figure.js", figure_for(stage), key="lesson-figure")
