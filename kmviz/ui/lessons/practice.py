"""Practice, the last entry in the Lessons page's menu."""

from functools import partial

import streamlit as st

from kmviz.exercises.exercise import METHODS
from kmviz.lessons.catalog import lessons, menu_of
from kmviz.lessons.staging import HEIGHT
from kmviz.state.cache import cached
from kmviz.state.edits import as_rows
from kmviz.state.explore.state import PLACED, TYPED, ExploreState, link_of
from kmviz.state.lessons import PRACTICE, choose_exercise
from kmviz.ui.component import mount
from kmviz.ui.lessons.page import Lessons, handle_card
from kmviz.ui.server.warmup import compiling_shown
from kmviz.ui.stage.player import opened_link
from kmviz.views.exercises.practice import KINDS, Practice, RunTutor


def show_practice(store: Lessons) -> None:
    kind, number = store.state.kind, store.state.exercise
    with compiling_shown():
        practice = cached((PRACTICE, kind, number), partial(Practice, kind, number))
    data = practice.opening() | {
        "lessons": menu_of(lessons()),
        "kinds": KINDS,
        "notes": store.state.reply.notes,
        "height": HEIGHT,
        "worked": _worked_link(practice),
        "link": opened_link(),
    }
    # A late question is never answered from another exercise.
    answers = {f"check.{kind}.{number}": practice.check}
    handlers = {
        "act": partial(handle_card, store),
        "choose": partial(store.do, "", choose_exercise),
    }
    with st.container(key="practice-page"):
        mount("lessons/practice.js", data, key="practice-sheet", on=handlers, answers=answers)


def _worked_link(practice: Practice) -> dict[str, str] | None:
    """The values of a link to the same exercise on Explore."""
    if not isinstance(practice.tutor, RunTutor):
        return None
    exercise = practice.tutor.exercise
    state = ExploreState(
        data=TYPED,
        points=as_rows(exercise.points),
        centers=as_rows(exercise.start),
        init=PLACED,
        algorithm=METHODS[exercise.method],
    )
    return link_of(state).values
