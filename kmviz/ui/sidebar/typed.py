"""Typing a few named points and their starting centers. All of it travels in the link."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import streamlit as st

from kmviz.data.table import Table
from kmviz.engine.errors import InputError
from kmviz.exercises.typed import Typed, centers_text, named, read_centers, read_typed, typed_text
from kmviz.ui.frame.messages import show_error
from kmviz.ui.sidebar.link import FIELDS, PLACED
from kmviz.ui.sidebar.session import choices, clear_link_notes

TITLE = "Type a few points…"

_EXAMPLE = read_typed("A (1, 2) B (2, 5) C (3, 1) D (4, 7) E (6, 3) F (8, 8) G (9, 5) H (9, 9)")
_POINTS_HELP = (
    "One a line, as in `A (2, 10)` or `A 2 10`, or pasted from a spreadsheet. A single line such as"
    " `2, 4, 10` is points in one dimension."
)
_CENTERS_HELP = "Points' names, as in `A, D`, or places, as in `(1, 2), (5, 5)`. k follows."


def start_typing() -> None:
    """Take the settings for working by hand, and an example if nothing has been typed."""
    chosen = choices()
    if chosen["algorithm"] == FIELDS["algorithm"].default:
        chosen["algorithm"] = "lloyd"
    if not chosen["points"]:
        chosen["points"] = _EXAMPLE.points
        _take_centers("A, C")


def typed_table() -> Table:
    """Show the two fields. While one holds a mistake, its last good value stays in force."""
    chosen, typed = choices(), _typed()
    _field(st.text_area, "Points", typed_text(typed), _take_points, help=_POINTS_HELP, height=150)
    fitting = chosen["k"] in (None, len(chosen["centers"]))
    text = centers_text(chosen["centers"], _clustered()) if fitting else ""
    hint = ", ".join(typed.names[:2])
    _field(
        st.text_input, "Starting centers", text, _take_centers, help=_CENTERS_HELP, placeholder=hint
    )
    d = len(typed.points[0])
    usual = list("xyz"[:d]) if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
    names = np.array(typed.names, object)
    return Table(np.array(typed.points), list(typed.columns) or usual, [], names=names)


def _typed() -> Typed:
    chosen = choices()
    if not (points := chosen["points"]):
        return _EXAMPLE
    headings = chosen["headings"] if len(chosen["headings"]) == len(points[0]) else ()
    return Typed(points, named(chosen["names"], len(points)), headings)


def _clustered() -> Typed:
    """The points in the columns that are clustered, which are the centers' columns."""
    typed = _typed()
    columns = [column for column in choices()["columns"] if column < len(typed.points[0])]
    points = tuple(tuple(point[at] for at in columns) or point for point in typed.points)
    return typed._replace(points=points)


def _field(
    widget: Callable[..., Any], label: str, text: str, take: Callable[[str], None], **keywords: Any
) -> None:
    key, state = f"typed.{label}", st.session_state
    # A mistake stays in its field for as long as the choice that it failed to change does.
    about, typed, fault = state.get(f"{key}.fault", (None, "", ""))
    state[key] = typed if about == text else text

    def keep() -> None:
        state.pop(f"{key}.fault", None)
        try:
            take(state[key])
            clear_link_notes()
        except InputError as error:
            state[f"{key}.fault"] = text, state[key], str(error)

    widget(label, key=key, on_change=keep, **keywords)
    if about == text:
        show_error(fault)


def _take_points(text: str) -> None:
    chosen, typed, before = choices(), read_typed(text), _clustered()
    start = centers_text(chosen["centers"], before) if chosen["init"] == PLACED else ""
    names = () if typed.names == named((), len(typed.names)) else typed.names
    chosen.update(points=typed.points, names=names, headings=typed.columns, strokes=(), columns=())
    _take_centers("")
    # Centers that were given by name follow their points, if those are still there.
    with suppress(InputError):
        _take_centers(start)


def _take_centers(text: str) -> None:
    chosen, centers = choices(), read_centers(text, _clustered())
    chosen.update(centers=centers, turns=())
    if centers:
        chosen.update(init=PLACED, k=len(centers))
    elif chosen["init"] == PLACED:
        chosen["init"] = FIELDS["init"].default
