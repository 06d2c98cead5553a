"""The rules that divide a node's points in two.

A rule marks the points that go left in `marks` and returns the cut's (axis, value). It may assume
that the points are not all equal, and must leave at least one on each side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.kdtree.tree import SHRINK
from kmviz.engine.machine.compiled import inlined

SPLITS = ("sliding-midpoint", "median", "bbd")


class Cloud(NamedTuple):
    """The points while they are being sorted into the tree, and scratch with one item per point."""

    columns: Floats
    order: Labels
    marks: NDArray[np.uint8]
    spare: Floats


class Nodes(NamedTuple):
    """The fields of `KdTree` that are known while it grows."""

    start: Ints
    stop: Ints
    left: Ints
    axis: Ints
    cut: Floats
    lower: Floats
    upper: Floats
    cell_lower: Floats
    cell_upper: Floats
    depth: Ints


@inlined
def _mark_up_to(cloud: Cloud, start: int, stop: int, axis: int, cut: float, top: float) -> None:
    """Mark the points at or below `cut`, except those at `top`, the largest value."""
    values, marks = cloud.columns[axis, start:stop], cloud.marks[start:stop]
    for i in range(len(values)):
        marks[i] = (values[i] <= cut) & (values[i] < top)


@inlined
def sliding_midpoint(cloud: Cloud, nodes: Nodes, node: int) -> tuple[int, float]:
    """Halve the cell's longest side. If a half is empty, slide the cut to the nearest point."""
    axis, longest = 0, -1.0
    for other in range(len(cloud.columns)):
        side = nodes.cell_upper[node, other] - nodes.cell_lower[node, other]
        if side > longest and nodes.lower[node, other] < nodes.upper[node, other]:
            axis, longest = other, side
    middle = nodes.cell_lower[node, axis] + longest / 2
    cut = min(max(middle, nodes.lower[node, axis]), nodes.upper[node, axis])
    _mark_up_to(cloud, nodes.start[node], nodes.stop[node], axis, cut, nodes.upper[node, axis])
    return axis, cut


@inlined
def median(cloud: Cloud, nodes: Nodes, node: int) -> tuple[int, float]:
    """Cut the axis on which the points spread most, at their median."""
    axis, widest = 0, -1.0
    for other in range(len(cloud.columns)):
        if nodes.upper[node, other] - nodes.lower[node, other] > widest:
            axis, widest = other, nodes.upper[node, other] - nodes.lower[node, other]
    start, stop = nodes.start[node], nodes.stop[node]
    for i in range(start, stop):
        cloud.spare[i] = cloud.columns[axis, i]
    cut = _select(cloud.spare, start, stop - 1, (start + stop - 1) // 2)
    _mark_up_to(cloud, start, stop, axis, cut, nodes.upper[node, axis])
    return axis, cut


@inlined
def _select(values: Floats, first: int, last: int, rank: int) -> float:
    """The value that sorting values[first..last] would put at `rank` (Hoare's selection)."""
    scramble = 1
    while first < last:
        # A scattered pivot keeps sorted and symmetric data from taking quadratic time.
        scramble = scramble * 48271 % 2147483647
        pivot = values[first + scramble % (last - first + 1)]
        i, j = first, last
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < rank:
            first = i
        if rank < i:
            last = j
    return values[rank]


@inlined
def bbd(cloud: Cloud, nodes: Nodes, node: int, inner: int) -> tuple[int, float]:
    """The balanced box decomposition: a midpoint cut if that is balanced, or else a shrink.

    A shrink halves a box again and again, keeping the fuller half, until it holds at most two
    thirds of the points. That box becomes the cell of the node `inner`.
    """
    start, stop, d = nodes.start[node], nodes.stop[node], len(cloud.columns)
    lower, upper = nodes.cell_lower[inner], nodes.cell_upper[inner]
    for i in range(start, stop):
        cloud.marks[i] = 1
    inside, halvings = stop - start, 0
    while 3 * inside > 2 * (stop - start):
        axis, longest = -1, 0.0
        for other in range(d):
            if upper[other] - lower[other] > longest and _varies(cloud, start, stop, other):
                axis, longest = other, upper[other] - lower[other]
        if axis < 0:
            break  # All that is left are copies of one point.
        cut = lower[axis] + longest / 2
        if cut >= upper[axis]:
            cut = lower[axis]  # The two ends are neighboring floats.
        below = 0
        for i in range(start, stop):
            below += cloud.marks[i] == 1 and cloud.columns[axis, i] <= cut
        keep_below = 2 * below >= inside
        inside, halvings = max(below, inside - below), halvings + 1
        if halvings == 1 and 3 * inside <= 2 * (stop - start):
            _mark_up_to(cloud, start, stop, axis, cut, np.inf)
            return axis, cut
        for i in range(start, stop):
            cloud.marks[i] &= (cloud.columns[axis, i] <= cut) == keep_below
        if keep_below:
            upper[axis] = cut
        else:
            lower[axis] = cut
    return SHRINK, np.nan


@inlined
def _varies(cloud: Cloud, start: int, stop: int, axis: int) -> bool:
    """Whether the marked points differ on an axis."""
    seen = np.nan
    for i in range(start, stop):
        if cloud.marks[i]:
            if cloud.columns[axis, i] < seen or cloud.columns[axis, i] > seen:
                return True
            seen = cloud.columns[axis, i]
    return False
