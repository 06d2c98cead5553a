"""Practice, the last entry in the Lessons page's menu."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from kmviz.exercises.exercise import METHODS
from kmviz.ui.server.cache import cached
from kmviz.ui.server.component import mount
from kmviz.ui.server.warmup import compiling_shown
from kmviz.ui.sidebar.edits import as_rows
from kmviz.ui.sidebar.link import TYPED, Field, Number, OneOf, Rows, read_fields
from kmviz.ui.sidebar.session import link_values
from kmviz.views.exercises.practice import KINDS, MOST_EXERCISES, Practice, RunTutor

#: Its name in a link, in the place of a lesson's.
PRACTICE = "practice"

_FIELDS: dict[str, Field] = {
    "kind": OneOf("k-means", KINDS),
    "exercise": Number(1, 1, MOST_EXERCISES),
}


def show_practice(menu: list[list[str]], height: str, leave: Callable[[Any], None]) -> None:
    """`menu` has the lessons' names and titles, and `leave` hears which one is chosen."""
    if "practice" not in st.session_state:
        st.session_state["practice"] = read_fields(_FIELDS, link_values())
    chosen, notes = st.session_state["practice"]
    key = chosen["kind"], chosen["exercise"]
    with compiling_shown():
        practice = cached((PRACTICE, *key), partial(Practice, *key))
    data = practice.opening() | {
        "lessons": menu,
        "kinds": KINDS,
        "notes": notes,
        "height": height,
        "worked": _worked_link(practice),
    }
    # A late question is never answered from another exercise.
    answers = {"check.{}.{}".format(*key): practice.check}
    with st.container(key="practice-page"):
        handlers = {"act": leave, "choose": _choose}
        mount("lessons/practice.js", data, key="practice-sheet", on=handlers, answers=answers)
    link = {"lesson": PRACTICE} | {name: str(value) for name, value in chosen.items()}
    mount("link.js", {"values": link, "caveat": ""}, key="address")


def _choose(wanted: Any) -> None:
    if isinstance(wanted, dict):
        values = {name: str(value) for name, value in wanted.items()}
        st.session_state["practice"] = read_fields(_FIELDS, values)[0], []


def _worked_link(practice: Practice) -> dict[str, str] | None:
    """The values of a link to the same exercise on Explore."""
    if not isinstance(practice.tutor, RunTutor):
        return None
    exercise = practice.tutor.exercise
    points, centers = (Rows().write(as_rows(rows)) for rows in (exercise.points, exercise.start))
    algorithm = METHODS[exercise.method]
    return {"data": TYPED, "points": points, "centers": centers, "algorithm": algorithm}
