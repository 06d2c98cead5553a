"""The parts of the Lessons page: where the visitor is, the card, and the stage beside it."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from kmviz.data.table import Table
from kmviz.engine.errors import InputError
from kmviz.lessons import Play, Predict, Stage, Step
from kmviz.lessons.card import card_of
from kmviz.lessons.catalog import Lesson
from kmviz.lessons.staging import HEIGHT, figure_for, options_for, scene_for
from kmviz.lessons.starts import rerun
from kmviz.traces import Trace
from kmviz.ui.lessons.practice import PRACTICE, show_practice
from kmviz.ui.server.cache import cached
from kmviz.ui.server.component import mount
from kmviz.ui.sidebar.edits import apply_strokes, as_rows, centers_after, interpret
from kmviz.ui.sidebar.link import LONGEST_LINK, MOST_TURNS, Field, Number, OneOf, Rows, read_fields
from kmviz.ui.sidebar.session import link_values
from kmviz.ui.stage.handoff import open_in_explore
from kmviz.ui.stage.player import show_player
from kmviz.ui.stage.runs import turned
from kmviz.views.stage.scene import Scene

#: The visitor's edits, by their names in `edits` and in a link. Explore's link has its own.
_EDITS = {"centers": "start", "turns": "drags", "strokes": "drawn"}
_FIELDS: dict[str, Field] = {
    "part": Number(1, 1, 999),
    "answer": Number(None, 1, 99),
    "run": Number(1, 1, 99),
    "start": Rows(64),
    "drags": Rows(MOST_TURNS),
    "drawn": Rows(),
}


def _no_edits() -> dict[str, Any]:
    return dict.fromkeys(_EDITS, ())


@dataclass
class Place:
    """Where a visitor is, and what they have done there. Everything counts from 0."""

    lesson: str
    part: int = 0
    run: int = 0
    #: By lesson and part.
    answers: dict[tuple[str, int], int] = field(default_factory=dict)
    edits: dict[str, Any] = field(default_factory=_no_edits)
    #: The run that the edits were made to, by lesson and the first part that plays with it.
    edited: tuple[str, int, int] | None = None
    #: Counts the times that the player was sent somewhere. An edit says where, and what went wrong.
    cue: int = 0
    after_edit: tuple[str, str] | None = None
    notes: list[str] = field(default_factory=list)
    leaving: bool = False


def find_place(lessons: dict[str, Lesson]) -> Place:
    if "lessons.place" not in st.session_state:
        names: dict[str, Field] = {"lesson": OneOf(next(iter(lessons)), (*lessons, PRACTICE))}
        values, notes = read_fields(names | _FIELDS, link_values())
        place = Place(values["lesson"], values["part"] - 1, values["run"] - 1, notes=notes)
        place.edits = {name: values[spelled] for name, spelled in _EDITS.items()}
        if values["answer"]:
            place.answers[place.lesson, place.part] = values["answer"] - 1
        st.session_state["lessons.place"] = place
    place = st.session_state["lessons.place"]
    if place.lesson not in (*lessons, PRACTICE):
        place.lesson, place.part = next(iter(lessons)), 0
    return place


def practice(lessons: dict[str, Lesson], place: Place) -> None:
    show_practice(_menu(lessons), HEIGHT, partial(_act, place, lessons))


def _menu(lessons: dict[str, Lesson]) -> list[list[str]]:
    return [[name, lesson.title] for name, lesson in lessons.items()]


def build(lesson: Lesson) -> list[Step]:
    with st.spinner("Running this lesson's experiments"):
        return cached(("lesson", str(lesson.path), lesson.version), lesson.steps)


def current_stage(place: Place, steps: list[Step]) -> Stage:
    """The stage for the visitor's place, which is first brought within the lesson."""
    if place.part >= len(steps):
        place.notes.append(f"This lesson has only {len(steps)} parts. Here is the last.")
        place.part = len(steps) - 1
    step, here = steps[place.part], (place.lesson, place.part)
    if isinstance(step, Predict):
        if place.answers.get(here, 0) >= len(step.choices):
            del place.answers[here]
        return step.reveal if here in place.answers else step.stage
    if not isinstance(step, Play):
        return step.stage
    place.run = min(place.run, len(step.named_runs) - 1)
    first = next(at for at, each in enumerate(steps) if getattr(each, "runs", None) is step.runs)
    if place.edited not in (None, (place.lesson, first, place.run)):
        place.edits = _no_edits()
    place.edited = place.lesson, first, place.run
    run = list(step.named_runs.values())[place.run]
    if not step.tools:
        place.edits = _no_edits()
    try:
        return step.stage(_edited(run, **place.edits))
    except InputError as error:
        place.notes.append(f"The edits do not fit this run, and were undone. {error}")
        place.edits = _no_edits()
        return step.stage(run)


def _edited(run: Trace, centers: Any, turns: Any, strokes: Any) -> Trace:
    if centers or strokes:
        table = apply_strokes(Table(run.points, [], [], run.weights), strokes)
        start = centers or run.iterations[0].before
        run = rerun(run, points=table.points, weights=table.weights, k=len(start), init=start)
    for turn in turns:
        run = turned(run, turn)
    return run


def show_card(
    lessons: dict[str, Lesson], place: Place, steps: list[Step], stage: Stage | None
) -> None:
    """Without a stage, the lesson could not be built, and the card only offers the others."""
    link, caveat = _link(place, steps)
    data: dict[str, Any] = {
        "lessons": _menu(lessons),
        "lesson": place.lesson,
        "part": place.part,
        "parts": [step.heading for step in steps],
        "notes": place.notes,
        "height": HEIGHT,
    }
    if stage:
        step = steps[place.part]
        data["card"] = card_of(step, stage, place.answers.get((place.lesson, place.part)))
        if isinstance(step, Play):
            runs, edited = list(step.named_runs), any(place.edits.values())
            last = stage.steps or place.part == len(steps) - 1
            data["play"] = {
                "opens": "Compare" if step.compares else "Explore" if last else None,
                "runs": runs,
                "run": place.run,
                "edited": edited if step.tools else None,
            }
    mount("lessons/card.js", data, key="card", on={"act": partial(_act, place, lessons)})
    mount("link.js", {"values": link, "caveat": caveat}, key="address")


def _link(place: Place, steps: list[Step]) -> tuple[dict[str, str], str]:
    values: dict[str, Any] = {"part": place.part + 1}
    if (answer := place.answers.get((place.lesson, place.part))) is not None:
        values["answer"] = answer + 1
    if steps and isinstance(steps[place.part], Play):
        values |= {"run": place.run + 1} if place.run else {}
        values |= {_EDITS[name]: rows for name, rows in place.edits.items() if rows}
    link = {"lesson": place.lesson} | {name: _FIELDS[name].write(values[name]) for name in values}
    if sum(map(len, link.values())) <= LONGEST_LINK:
        return link, ""
    short = {name: text for name, text in link.items() if name not in _EDITS.values()}
    return short, "Your edits on the stage are too many to fit in a link, so it leaves them out."


def _act(place: Place, lessons: dict[str, Lesson], action: Any) -> None:
    """Do what the card asks. It names the place in full, so that a repeated click does no harm."""
    if not isinstance(action, dict) or str(action.get("lesson")) not in (*lessons, PRACTICE):
        return
    numbers = {name: n for name, n in action.items() if isinstance(n, int) and n >= 0}
    if (action["lesson"], numbers.get("part", 0)) != (place.lesson, place.part):
        place.run = 0
    place.lesson, place.part = action["lesson"], numbers.get("part", 0)
    place.run = numbers.get("run", place.run)
    if "answer" in numbers:
        place.answers.setdefault((place.lesson, place.part), numbers["answer"])
    if "again" in action:
        place.answers.pop((place.lesson, place.part), None)
    if "undo" in action:
        place.edits = _no_edits()
    place.leaving = "explore" in action
    place.cue, place.after_edit, place.notes = place.cue + 1, None, []


def show_stage(place: Place, step: Step, stage: Stage) -> None:
    if place.leaving:
        _leave(place, step, stage)
    scene = scene_for(stage)
    at, notice = place.after_edit or (stage.at, "")
    options = replace(
        options_for(stage),
        step=at if stage.steps else stage.at,
        cue=place.cue,
        reset=place.after_edit is None,
        notice=notice,
        tools=step.tools if isinstance(step, Play) else (),
    )
    linked = link_values() if not place.cue and "lesson" in link_values() else {}
    with st.container(key="lesson-stage"):
        show_player(
            scene,
            key="lesson",
            options=options,
            on_edit=partial(_edit, place, scene, isinstance(step, Play) and step.restarts),
            link=linked if stage.steps else None,
        )
        mount("lessons/figure.js", figure_for(stage), key="lesson-figure")


def _edit(place: Place, scene: Scene, restarts: bool, edit: dict[str, Any]) -> None:
    try:
        change = interpret(edit, scene, place.edits)
    except InputError as error:
        place.after_edit = "", str(error)
    else:
        place.edits |= {name: change.choices[name] for name in _EDITS if name in change.choices}
        place.after_edit = change.step, ""
        if restarts and place.edits["turns"] and edit["kind"] == "drag":
            after, center, *to = place.edits["turns"][-1]
            start = centers_after(scene.trace, after)
            start[center] = to
            place.edits |= {"centers": as_rows(start), "turns": ()}
            place.after_edit = "1.assign", ""
    place.cue += 1


def _leave(place: Place, step: Step, stage: Stage) -> None:
    place.leaving, run = False, stage.run
    name = f"Lesson: {step.heading}"
    if isinstance(step, Play) and step.compares:
        open_in_explore(name, run.points, run.columns, page="compare", compare="models", k=run.k)
    view = "3d" if stage.projection and stage.projection.dims == 3 else None
    open_in_explore(
        name,
        run.points,
        run.columns,
        weights=run.weights,
        centers=run.iterations[0].before,
        algorithm=run.options.algorithm,
        view=view,
    )
