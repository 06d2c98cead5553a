"""Building the kd-tree, on all cores and without recursion."""

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.nearest import as_columns
from kmviz.engine.kdtree.splits import SPLITS, Cloud, Nodes, bbd, median, sliding_midpoint
from kmviz.engine.kdtree.summary import summarize
from kmviz.engine.kdtree.tree import LEAF, SHRINK, KdTree
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel_or_python, signed, unsigned, unsigned32
from kmviz.engine.machine.lanes import (
    WIDTH,
    fill,
    greatest,
    lane_numbers,
    least,
    load,
    maximum,
    minimum,
    padded,
    where,
)
from kmviz.engine.machine.sums import unit_weights

#: The `axis` of a node that waits to be divided, and of a slot that holds no node.
_WAITING, _UNUSED = -3, -4

#: Misplaced points are found and swapped this many at a time, which keeps them in cache.
_BATCH = 512


def build_tree(points: Floats, weights: Floats | None, split: str, leaf_size: int) -> KdTree:
    """Build a tree whose leaves hold at most `leaf_size` points, or any number of copies of one.

    It grows in rounds. Each waiting node gets its own slots for new nodes, so threads share
    nothing. A large node gets slots for one cut, and a small one for its whole subtree.
    """
    n, d = points.shape
    rule = SPLITS.index(split)
    spare = np.empty(n if split == "median" else 0)
    cloud = Cloud(as_columns(points), np.arange(n, dtype=np.int32), np.empty(n, np.uint8), spare)
    nodes = _enlarged(None, 1 + 8 * (n // leaf_size + 8), d)
    nodes.start[0], nodes.stop[0], nodes.depth[0] = 0, n, 0
    _measure_root(cloud, nodes, leaf_size)

    def grow(task: tuple[int, int, int]) -> None:
        _grow(cloud, nodes, task, (rule, leaf_size), np.empty((2, _BATCH + 1), np.int32))

    used, large = 1, max(n // 6, 20_000)  # The size of a "large" node is heuristic.
    while waiting := np.flatnonzero(nodes.axis[:used] == _WAITING).tolist():
        sizes = (nodes.stop[waiting] - nodes.start[waiting]).tolist()
        tasks = []
        for size, node in sorted(zip(sizes, waiting, strict=True), reverse=True):
            reserved = 2 if size > large else min(2 * size, 6 * (size // leaf_size) + 64)
            tasks.append((node, used, used + reserved))
            used += reserved
        if used > len(nodes.axis):
            nodes = _enlarged(nodes, 2 * used, d)
        parallel.run(grow, tasks)

    kept = nodes.axis[:used] != _UNUSED
    slots = np.flatnonzero(kept)
    nodes = Nodes._make(field.take(slots, axis=0) for field in nodes)
    nodes.left[:] = np.where(nodes.axis == LEAF, -1, (np.cumsum(kept) - 1)[nodes.left])
    ordered = unit_weights(padded(n)) if weights is None else np.ones(padded(n))
    if weights is not None:
        weights.take(cloud.order, out=ordered[:n], mode="clip")
    return summarize(cloud.columns, ordered, cloud.order, nodes, weights is None)


def _enlarged(nodes: Nodes | None, slots: int, d: int) -> Nodes:
    start, stop, left, depth = np.zeros((4, slots), np.int64)
    boxes = np.empty((4, slots, d))
    axis, cut = np.full(slots, _UNUSED), np.empty(slots)
    larger = Nodes(start, stop, left, axis, cut, boxes[0], boxes[1], boxes[2], boxes[3], depth)
    for new, old in zip(larger, nodes or (), strict=False):
        new[: len(old)] = old
    return larger


@kernel_or_python
def _measure_root(cloud: Cloud, nodes: Nodes, leaf_size: int) -> None:
    _measure(cloud, nodes, 0, leaf_size)
    for axis in range(len(cloud.columns)):
        nodes.cell_lower[0, axis] = nodes.lower[0, axis]
        nodes.cell_upper[0, axis] = nodes.upper[0, axis]


@kernel_or_python
def _grow(
    cloud: Cloud, nodes: Nodes, task: tuple[int, int, int], rules: tuple[int, int], lists: Labels
) -> None:
    """Divide a node, and then its descendants, for as long as there are free slots."""
    node, first_free, end = task
    rule, leaf_size = rules
    free, following = first_free, first_free
    while free + 2 <= end:
        if nodes.axis[node] == _WAITING:
            _divide(cloud, nodes, node, free, rule, lists)
            for child in range(free, free + 2):
                _measure(cloud, nodes, child, leaf_size)
            free += 2
        if following == free:
            break
        node, following = following, following + 1


@inlined
def _divide(cloud: Cloud, nodes: Nodes, node: int, left: int, rule: int, lists: Labels) -> None:
    right = left + 1
    for child in range(left, right + 1):
        nodes.depth[child] = nodes.depth[node] + 1
        for other in range(len(cloud.columns)):
            nodes.cell_lower[child, other] = nodes.cell_lower[node, other]
            nodes.cell_upper[child, other] = nodes.cell_upper[node, other]
    if rule == 0:
        axis, cut = sliding_midpoint(cloud, nodes, node)
    elif rule == 1:
        axis, cut = median(cloud, nodes, node)
    else:
        axis, cut = bbd(cloud, nodes, node, left)
    if axis != SHRINK:
        nodes.cell_upper[left, axis] = nodes.cell_lower[right, axis] = cut
    nodes.left[node], nodes.axis[node], nodes.cut[node] = left, axis, cut
    middle = _partition(cloud, nodes.start[node], nodes.stop[node], lists)
    nodes.start[left], nodes.stop[left] = nodes.start[node], middle
    nodes.start[right], nodes.stop[right] = middle, nodes.stop[node]


@inlined
def _partition(cloud: Cloud, start: int, stop: int, lists: Labels) -> int:
    """Move the marked points to the front, and return where the others begin."""
    marks = cloud.marks[start:stop]
    marked = 0
    for i in range(len(marks)):
        marked += marks[i]
    middle = start + marked
    # Listing the misplaced points first avoids a branch that no processor could predict.
    low, high, strays = start, middle, _BATCH
    while strays == _BATCH:
        strays = partners = 0
        while low < middle and strays < _BATCH:
            lists[0, unsigned(strays)] = low
            strays += 1 - signed(cloud.marks[unsigned(low)])
            low += 1
        while partners < strays:
            lists[1, unsigned(partners)] = high
            partners += signed(cloud.marks[unsigned(high)])
            high += 1
        for axis in range(len(cloud.columns)):
            _swap(cloud.columns[axis], lists, strays)
        _swap(cloud.order, lists, strays)
    return middle


@inlined
def _swap(values: Floats | Labels, lists: Labels, count: int) -> None:
    for i in range(count):
        a, b = unsigned32(lists[0, i]), unsigned32(lists[1, i])
        values[a], values[b] = values[b], values[a]


@inlined
def _measure(cloud: Cloud, nodes: Nodes, node: int, leaf_size: int) -> None:
    """Find a new node's tight box, and whether it is a leaf."""
    start, stop = nodes.start[node], nodes.stop[node]
    tail = stop - (stop - start) % WIDTH
    flat = True
    for axis in range(len(cloud.columns)):
        first = fill(cloud.columns[axis, start], WIDTH)
        last = load(cloud.columns, (axis, tail), WIDTH)
        lower = upper = where(lane_numbers(WIDTH) < stop - tail, last, first)
        for i in range(start, tail, WIDTH):
            values = load(cloud.columns, (axis, i), WIDTH)
            lower, upper = minimum(values, lower), maximum(values, upper)
        nodes.lower[node, axis], nodes.upper[node, axis] = least(lower), greatest(upper)
        flat &= nodes.lower[node, axis] == nodes.upper[node, axis]
    nodes.axis[node] = LEAF if flat or stop - start <= leaf_size else _WAITING
    nodes.cut[node] = np.nan
