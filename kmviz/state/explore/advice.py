"""Warnings about a table, each with a fix that takes one click."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from kmviz.data.dominance import scale_note, variances_of
from kmviz.state.cache import cached
from kmviz.state.explore.actions import choose, choose_reading
from kmviz.state.explore.source import Source, offers_scaling
from kmviz.state.explore.state import ExploreState
from kmviz.state.links import UPLOAD
from kmviz.state.tables import read_upload
from kmviz.wording import percent


class Advice(NamedTuple):
    #: Stored in `ExploreState.declined` if the visitor dismisses the advice.
    name: str
    text: str
    button: str
    action: Callable[[ExploreState], ExploreState]


def advice_for(state: ExploreState, source: Source) -> list[Advice]:
    found = []
    if offers_scaling(state) and (text := scale_advice(source)):
        standardize = partial(choose, name="standardize", value=True)
        found.append(Advice("standardize", text, "Standardize", standardize))
    if state.data == UPLOAD and (text := _gap_advice(state)):
        found.append(Advice("fill", text, "Fill with the median", fill_gaps))
    return [one for one in found if one.name not in state.declined]


def fill_gaps(state: ExploreState) -> ExploreState:
    return choose_reading(state, "fill", "median")


def scale_advice(source: Source) -> str:
    """A sentence if one column's units decide the clusters, or else ""."""
    if source.scaling:
        return ""
    variances = partial(variances_of, source.points, source.weights)
    return cached(("scale note", source.digest), lambda: scale_note(source.columns, variances()))


def _gap_advice(state: ExploreState) -> str:
    from kmviz.data.reading.gaps import FILL_ADVICE
    from kmviz.data.reading.wording import were

    reading = read_upload(state.upload)
    assert reading.source
    assert reading.table
    if not any(FILL_ADVICE in note for note in reading.table.notes):
        return ""
    rows = reading.source.rows
    lost = rows - len(reading.table.points)
    return (
        f"{were(lost, 'row')} left out, of {rows:,} ({percent(lost, rows)}), for a missing value."
    )
