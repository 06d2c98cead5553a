"""The clusters' names. They belong to groups of rows, and follow those when the run changes.

Each row of the new run is given to the nearest center of the run that was named, in the columns
that both have. A name then goes to the new cluster that shares more than half of its rows with that
center, if the center also shares more than half of its own.
"""

import numpy as np

from kmviz.data.profiles import clean_names
from kmviz.engine.arrays import Labels
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.state.edits import ADDED
from kmviz.state.explore.source import Source
from kmviz.state.explore.state import NamedRun
from kmviz.traces import Trace

#: An even sample of this many rows is enough to tell which cluster is which.
_COMPARED_ROWS = 20_000


def named_run(names: tuple[str, ...], source: Source, trace: Trace) -> NamedRun:
    centers = source.units.undo(trace.result.centers)
    return NamedRun(names, source.own_columns, centers, source.units.deviations)


def names_for(named: NamedRun, source: Source, trace: Trace) -> tuple[str, ...]:
    """The names of a new run's clusters."""
    if np.array_equal(named.centers, source.units.undo(trace.result.centers)):
        return named.names
    table, labels = source.given.table, trace.result.labels
    shared = [at for at, name in enumerate(named.columns) if name in table.columns]
    rows = np.flatnonzero((source.origins != ADDED) & (labels >= 0))
    rows = rows[:: 1 + len(rows) // _COMPARED_ROWS]
    if not shared or not len(rows):
        return ()
    columns = [table.columns.index(named.columns[at]) for at in shared]
    points = table.points[source.origins[rows]][:, columns] / named.deviations[shared]
    centers = named.centers[:, shared] / named.deviations[shared]
    before = nearest_labels(np.ascontiguousarray(points), np.ascontiguousarray(centers))
    return carried(named.names, before, labels[rows], trace.k)


def carried(names: tuple[str, ...], before: Labels, after: Labels, k: int) -> tuple[str, ...]:
    """Each name on the new cluster that shares more than half of their rows with its old one."""
    found, sizes = [""] * k, np.bincount(after, minlength=k)
    for cluster, name in enumerate(names):
        shared = np.bincount(after[before == cluster], minlength=k)
        best = int(shared.argmax())
        if 2 * shared[best] > max(shared.sum(), sizes[best]):
            found[best] = name
    return clean_names(found, k)
