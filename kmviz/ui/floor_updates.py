"""A part of a page that is drawn again while its floor rises."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from kmviz.engine.dataset import Dataset
from kmviz.experiments.floors import FloorProgress, floor_so_far

Value = TypeVar("Value")

_SECONDS = 1.0


def show_updating(look: Callable[[], tuple[Value, bool]], show: Callable[[Value], None]) -> None:
    """`look` gives the floor so far, and whether it is done."""
    first = [look()]
    unfinished = not first[0][1]

    @st.fragment(run_every=_SECONDS if unfinished else None)
    def part() -> None:
        value, done = first.pop() if first else look()
        if done and unfinished:
            # Only a run of the whole page stops the timer.
            st.rerun()
        show(value)

    part()


def show_floor(data: Dataset, k: int, show: Callable[[FloorProgress], None]) -> None:
    def look() -> tuple[FloorProgress, bool]:
        floor = floor_so_far(data, k)
        return floor, floor.done

    show_updating(look, show)
