"""What every action on Explore ends with: the other fields are made to fit the changed ones.

Work is kept wherever it still has a meaning. What had to be dropped is named in the reply.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Concatenate, ParamSpec

import numpy as np

from kmviz.data.profiles import clean_names
from kmviz.data.samples import SAMPLES
from kmviz.state.edits import Edits, rescaled
from kmviz.state.explore.names import named_run, names_for
from kmviz.state.explore.runs import run, run_of, settings_of
from kmviz.state.explore.source import Source, given_of, usable_source
from kmviz.state.explore.state import PLACED, ExploreState
from kmviz.state.page import replying
from kmviz.wording import counted, listing

Arguments = ParamSpec("Arguments")
Action = Callable[Concatenate[ExploreState, Arguments], ExploreState]


def consistent(action: Action[Arguments]) -> Action[Arguments]:
    """Wrap an action that may change the points or the run."""

    @wraps(action)
    def whole(
        before: ExploreState, /, *arguments: Arguments.args, **keywords: Arguments.kwargs
    ) -> ExploreState:
        state = action(before, *arguments, **keywords)
        if state == before:
            return state
        state = fitted(_with_edits_carried(before, state))
        if before.init == PLACED != state.init and not state.centers and state.restarts > 1:
            state = replace(state, init="k-means++")
        state = _with_names_carried(before, _without_idle_continuations(state))
        return replying(state, dropped=_dropped(before, state))

    return whole


def fitted(state: ExploreState) -> ExploreState:
    """With the defaults that depend on the data, and no choice that the data does not allow."""
    if state.standardize is None:
        state = replace(
            state, standardize=state.data in SAMPLES and SAMPLES[state.data].standardize
        )
    if given := given_of(state):
        state = replace(state, columns=_below(state.columns, len(given.table.columns)))
    if (source := usable_source(state)) is None:
        return state
    wanted = state.k or min(len(state.centers) or source.given.k, source.most_k)
    k, d = min(wanted, source.most_k), len(source.columns)
    if len(state.centers) != k or any(len(center) != d for center in state.centers):
        init = ExploreState.init if state.init == PLACED else state.init
        state = replace(state, centers=(), init=init)
    return replace(
        state,
        k=wanted,
        axes=_below(state.axes, d)[: 3 if state.view == "3d" else 2],
        plane=_below(state.plane, k)[:3],
        cluster_names=clean_names(state.cluster_names, k),
    )


def _below(indices: tuple[int, ...], count: int) -> tuple[int, ...]:
    return tuple(at for at in indices if at < count)


def _with_edits_carried(before: ExploreState, state: ExploreState) -> ExploreState:
    """Edits are places. They stay while the columns do, and move with a change of scale."""
    old, given = usable_source(before), given_of(state)
    if old is None or given is None:
        return state
    old_columns = old.given.table.columns
    if state.columns == before.columns and given.table.columns != old_columns:
        chosen = [old_columns[at] for at in state.columns if old_columns[at] in given.table.columns]
        state = replace(state, columns=tuple(map(given.table.columns.index, chosen)))
    if state.edits != before.edits:
        return state
    new = usable_source(fitted(replace(state, strokes=())) if state.strokes else fitted(state))
    if new is None or new.own_columns != old.own_columns:
        return replace(state, axes=(), **Edits()._asdict())
    if np.array_equal(old.units, new.units):
        return state
    return replace(state, **rescaled(state.edits, old.units, new.units)._asdict())


def _without_idle_continuations(state: ExploreState) -> ExploreState:
    """A run that now ends sooner never reaches a later change."""
    if not state.continuations or (source := usable_source(state)) is None:
        return state
    settings, kept = settings_of(state, source), state.continuations[:0]
    for change in state.continuations:
        if run(source, settings, (*kept, change)) is not run(source, settings, kept):
            kept += (change,)
    return replace(state, continuations=kept)


def _with_names_carried(before: ExploreState, state: ExploreState) -> ExploreState:
    if state.data != before.data:
        return replace(state, cluster_names=(), named_run=None)
    named, old = before.named_run, usable_source(before)
    if named is None and before.cluster_names and old:
        named = named_run(before.cluster_names, old, run_of(before, old))
    source: Source | None = usable_source(state)
    if named and source:
        state = replace(state, cluster_names=names_for(named, source, run_of(state, source)))
    return replace(state, named_run=named)


def _dropped(before: ExploreState, state: ExploreState) -> tuple[str, ...]:
    dropped = []
    if before.upload.file and before.upload.file != state.upload.file:
        dropped.append(f"the table {before.upload.file.name}")
    if before.centers and not state.centers:
        dropped.append("the starting centers")
    # A continuation is known by its iteration and its kind, since its place may have been rescaled.
    old, new = (
        Counter((one[0], len(one)) for one in each.continuations) for each in (before, state)
    )
    if lost := (old - new).total():
        dropped.append(counted(lost, "change in mid-run", "changes in mid-run"))
    if len(state.strokes) < len(before.strokes):
        dropped.append("the points that you added or erased")
    if names := [name for name in before.cluster_names if name not in ("", *state.cluster_names)]:
        dropped.append(f"the name{'s' if len(names) > 1 else ''} {listing(names, 4)}")
    return tuple(dropped)
