"""Walking the kd-tree from the root with a shrinking list of candidates.

The tree methods differ in how they pick a champion and in what the children inherit. The stack,
the domination test and the ways that a node hands over its points are here.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from kmviz.engine import parallel
from kmviz.engine.compiled import inlined, kernel, unsigned, unsigned32
from kmviz.engine.dataset import Dataset
from kmviz.engine.geometry import TINY, add_square, closest_in_box, rounding_margin
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices as Indices
from kmviz.engine.kdtree.stack import begin as begin
from kmviz.engine.kdtree.stack import new_stack
from kmviz.engine.kdtree.stack import top as top
from kmviz.engine.kdtree.summary import weights_at
from kmviz.engine.lanes import (
    WIDE,
    Lanes,
    bits,
    fill,
    lane,
    load,
    lowest_bit,
    maximum,
    minimum,
    multiply_add,
    prefetch,
    total,
    where,
)
from kmviz.engine.options import Options
from kmviz.engine.recorder import (
    BOX_OWNED,
    CENTER_BLACKLISTED,
    CENTER_KEPT,
    LEAF_SCANNED,
    NODE_VISITED,
    recording,
    write,
    write_fields,
    write_tuple,
)
from kmviz.engine.records import Floats, Ints, Labels
from kmviz.engine.steps.step import COST, MOVED, NODES, PAIRS, Step, Tally
from kmviz.engine.sums import add, add_row, two_product, weight_of

#: Visiting a node takes about as long as this many pairs in a leaf's SIMD loop.
_PAIRS_A_NODE = 500
#: How many points ahead of a leaf's scan their memory is asked for.
_AHEAD = 192


class Walk(NamedTuple):
    #: See `kdtree.stack`.
    stack: Indices
    lists: Indices
    #: (nodes, 2) the last iteration in which a node was owned, and its owner then. All walks share
    #: it, and the (1,) number of the iteration under way.
    owners: Ints
    age: Ints


class TreeStep(Step):
    """A step on the kd-tree. Its labels and shards are in tree order."""

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        self.tree = data.tree(options.split, options.leaf_size)
        #: Each point's place in a tree that has merged its copies, or none if it has not.
        self._places = np.empty(0, np.int32)
        if self.exact and (merged := data.merged(self.tree)):
            self.tree, self._places = merged
            self._edges[:] = self._edges * self.tree.stop[0] // len(data.points)
        self._depth = int(self.tree.depth.max())
        self._owners, self._age = np.full((len(self.tree.left), 2), -1), np.zeros(1, np.int64)

    def prepare(self, centers: Floats) -> None:
        self._age[0] = self.age

    def forget(self) -> None:
        super().forget()
        self._owners[:] = -1

    def smallest_shard(self) -> int:
        # Every shard walks down from the root, so few large shards waste least.
        return max(25_000, int(130 * len(self.data.points) ** 0.5))

    def balance(self, counts: Floats) -> None:
        """Borders between clusters make the work, and they do not lie evenly along the tree."""
        if len(counts) == 1 or self.age not in (1, 2, 4):
            return
        edges = self._edges
        effort = counts[:, PAIRS] + _PAIRS_A_NODE * counts[:, NODES] + np.diff(edges) / 4
        done = np.concatenate([[0], np.cumsum(effort)])
        edges[:] = np.interp(np.linspace(0, done[-1], len(edges)), done, edges).round()

    def new_walk(self) -> Walk:
        return Walk(*new_stack(self._depth, self.options.k), self._owners, self._age)

    def labels(self) -> Labels:
        labels = np.empty(len(self.tree.order), np.int32)
        spans = parallel.shards(len(labels), 100_000, most=2)
        parallel.run(partial(_unsort, self._labels, self.tree.order, self._places, labels), spans)
        return labels


@kernel
def _unsort(
    labels: Labels, order: Labels, merged: Labels, by_row: Labels, span: tuple[int, int]
) -> None:
    for place in range(unsigned(span[0]), unsigned(span[1])):
        held_at = unsigned32(merged[place] if len(merged) else place)
        by_row[unsigned32(order[place])] = labels[held_at]


@inlined
def descend(tree: KdTree, walk: Walk, height: int, survivors: int, tally: Tally) -> int:
    """Replace the top node by those of its children that touch the shard. Returns the height.

    They inherit the node's `survivors`, or its whole list if that is 0.
    """
    row = unsigned(height - 1)
    node, first, last = walk.stack[row, 0], walk.stack[row, 1], walk.stack[row, 2]
    if survivors:
        first, last = last, unsigned32(last + survivors)
    height -= 1
    for child in (unsigned(tree.left[node] + 1), unsigned(tree.left[node])):
        row = unsigned(height)
        walk.stack[row, 0], walk.stack[row, 1], walk.stack[row, 2] = child, first, last
        height += (tree.start[child] < tally.stop) & (tree.stop[child] > tally.start)
    return height


@inlined
def is_mine(tree: KdTree, node: int, tally: Tally) -> bool:
    """Several shards may pass through a node. The one that has its first point accounts for it."""
    return (tree.start[node] >= tally.start) & (tree.start[node] < tally.stop)


@inlined
def rows_in(tree: KdTree, node: int) -> float:
    """Work and events count every copy of a point, merged or not."""
    return weight_of(tree.sums, node) if tree.merged else float(tree.stop[node] - tree.start[node])


@inlined
def corner_toward(rival: float, champion: float, lower: float, upper: float) -> float:
    """One coordinate of the box's corner that lies farthest in the direction rival − champion."""
    # A test of rival > champion would compile to a branch that no processor could predict.
    return closest_in_box(-np.copysign(np.inf, champion - rival), lower, upper)


@inlined
def drop_dominated(
    tree: KdTree,
    node: int,
    centers: Floats,
    contest: tuple[int, Indices, Indices],
    tally: Tally,
) -> int:
    """List the candidates that the champion does not dominate in the node's box, and count them.

    Pelleg and Moore's lemma: |x − rival|² − |x − champion|² is linear in x, so over a box it is
    least at the corner toward the rival. A rival that loses there loses everywhere in the box. It
    must lose by more than rounding could give back at any point, which also keeps ties and the
    champion itself.
    """
    champion, candidates, survivors = contest
    d = centers.shape[1]
    if is_mine(tree, node, tally):
        tally.counts[NODES] += 1
        tally.counts[PAIRS] += len(candidates)
    if recording(tally.log):
        write_fields(tally.log, (float(NODE_VISITED), float(node), float(champion)))
        write_tuple(tally.log, candidates)
    reach = 0.0
    for axis in range(d):
        at = centers[champion, axis]
        reach = add_square(reach, maximum(at - tree.lower[node, axis], tree.upper[node, axis] - at))
    count = 0
    for i in range(len(candidates)):
        rival = candidates[i]
        to_rival = to_champion = 0.0
        for axis in range(d):
            theirs, ours = centers[rival, axis], centers[champion, axis]
            corner = corner_toward(theirs, ours, tree.lower[node, axis], tree.upper[node, axis])
            to_rival = add_square(to_rival, corner - theirs)
            to_champion = add_square(to_champion, corner - ours)
        dominated = to_rival - to_champion > rounding_margin(d) * (reach + to_rival) + TINY
        survivors[unsigned(count)] = rival
        count += not dominated
        if recording(tally.log) and rival != champion:
            kind = CENTER_BLACKLISTED if dominated else CENTER_KEPT
            write_fields(tally.log, (float(kind), float(node), float(rival)))
            write_fields(tally.log, (float(champion), to_rival, to_champion))
            write(tally.log, float(d))
            for axis in range(d):
                theirs, ours = centers[rival, axis], centers[champion, axis]
                lower, upper = tree.lower[node, axis], tree.upper[node, axis]
                write(tally.log, corner_toward(theirs, ours, lower, upper))
    return count


@inlined
def cost_about(tree: KdTree, node: int, centers: Floats, center: int) -> float:
    """The cost of giving a whole node to one center, from the node's mean and spread."""
    distance = 0.0
    for axis in range(centers.shape[1]):
        from_corner = tree.lower[node, axis] - centers[center, axis]
        distance = add_square(distance, from_corner + tree.offset[node, axis])
    return tree.spread[node] + weight_of(tree.sums, node) * distance


@inlined
def own(tree: KdTree, node: int, centers: Floats, center: int, walk: Walk, tally: Tally) -> None:
    """Give the whole node to one center, without measuring any point.

    If the center owned it in the last iteration too, not even the labels are read.
    """
    if not is_mine(tree, node, tally):
        return
    start, stop = tree.start[node], tree.stop[node]
    tally.counts[COST] += cost_about(tree, node, centers, center)
    if recording(tally.log):
        write_fields(tally.log, (float(BOX_OWNED), float(node), float(center)))
        write(tally.log, rows_in(tree, node))
    kept = walk.owners[node, 0] == walk.age[0] - 1 and walk.owners[node, 1] == center
    walk.owners[node, 0], walk.owners[node, 1] = walk.age[0], center
    if kept:
        return
    labels = tally.labels[start:stop]
    previous, mixed = labels[0], np.int32(0)
    for i in range(len(labels)):
        mixed = np.int32(mixed | labels[i] ^ previous)
    if mixed:
        for place in range(start, stop, WIDE):
            _relabel(tree, centers.shape[1], (place, stop), fill(center, WIDE), tally)
    elif previous != center:
        if previous >= 0:
            add_row(tally.changes, previous, tree.sums, node, -1.0)
        add_row(tally.changes, center, tree.sums, node, 1.0)
        tally.counts[MOVED] += rows_in(tree, node)
        for i in range(len(labels)):
            labels[i] = center


@inlined
def scan_leaf(tree: KdTree, node: int, centers: Floats, candidates: Indices, tally: Tally) -> None:
    """Compare each of the leaf's points with the remaining candidates, 32 points at a time."""
    if not is_mine(tree, node, tally):
        return
    start, stop = tree.start[node], tree.stop[node]
    cost = fill(0.0, WIDE)
    for place in range(start, stop, WIDE):
        _fetch_ahead(tree, centers.shape[1], place + _AHEAD, tally)
        best, nearest = fill(0.0, WIDE), fill(np.inf, WIDE)
        for i in range(len(candidates)):
            center, distance = candidates[i], fill(0.0, WIDE)
            for axis in range(centers.shape[1]):
                values = load(tree.columns, (axis, place), WIDE)
                distance = add_square(distance, values - centers[center, axis])
            best, nearest = where(distance < nearest, center, best), minimum(distance, nearest)
        cost = multiply_add(weights_at(tree, place, stop, WIDE), nearest, cost)
        _relabel(tree, centers.shape[1], (place, stop), best, tally)
    tally.counts[COST] += total(cost)
    tally.counts[PAIRS] += rows_in(tree, node) * len(candidates)
    if recording(tally.log):
        write_fields(tally.log, (float(LEAF_SCANNED), float(node), rows_in(tree, node)))
        write_tuple(tally.log, candidates)


@inlined
def _fetch_ahead(tree: KdTree, d: int, place: int, tally: Tally) -> None:
    """A leaf ends before the processor has learned to read ahead in it by itself."""
    for axis in range(d):
        prefetch(tree.columns, (axis, place), WIDE)
    prefetch(tally.labels, place, WIDE)
    if not tree.unweighted:
        prefetch(tree.weights, place, WIDE)


@inlined
def _relabel(tree: KdTree, d: int, span: tuple[int, int], labels: Lanes, tally: Tally) -> None:
    """Store the labels of the next 32 points in the span, and note each change."""
    first, stop = span
    changed = bits(labels != load(tally.labels, first, WIDE))
    changed &= (1 << min(WIDE, stop - first)) - 1
    while changed:
        slot = lowest_bit(changed)
        changed &= changed - 1
        place, center = unsigned(first + slot), unsigned32(lane(labels, slot))
        previous, weight = tally.labels[place], 1.0 if tree.unweighted else tree.weights[place]
        for column in range(d + 1):
            high, low = two_product(weight, tree.columns[column, place] if column < d else 1.0)
            add(tally.changes, center, column, high, low)
            if previous >= 0:
                add(tally.changes, unsigned32(previous), column, -high, -low)
        tally.labels[place] = center
        tally.counts[MOVED] += weight if tree.merged else 1.0
