"""Assigning a node's points during a `walk`: all to one center, or one by one."""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices
from kmviz.engine.kdtree.summary import weights_at
from kmviz.engine.machine.compiled import inlined, unsigned, unsigned32
from kmviz.engine.machine.event_log import box_owned, leaf_scanned
from kmviz.engine.machine.lanes import (
    WIDE,
    Lanes,
    bits,
    fill,
    lane,
    load,
    lowest_bit,
    minimum,
    multiply_add,
    prefetch,
    total,
    where,
)
from kmviz.engine.machine.sums import add, add_row, two_product, weight_of
from kmviz.engine.steps.step import COST, MOVED, PAIRS, Tally
from kmviz.engine.steps.walk import Walk, rows_in, starts_in_shard

#: A leaf's scan prefetches the points that lie this far ahead.
_AHEAD = 192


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
    if not starts_in_shard(tree, node, tally):
        return
    start, stop = tree.start[node], tree.stop[node]
    tally.counts[COST] += cost_about(tree, node, centers, center)
    box_owned(tally.log, node, center, rows_in(tree, node))
    kept = walk.owners[node, 0] == walk.iteration[0] - 1 and walk.owners[node, 1] == center
    walk.owners[node, 0], walk.owners[node, 1] = walk.iteration[0], center
    if kept:
        return
    labels = tally.labels[start:stop]
    previous, mixed = labels[0], np.int32(0)
    for i in range(len(labels)):
        mixed = np.int32(mixed | labels[i] ^ previous)
    if mixed:
        for index in range(start, stop, WIDE):
            _relabel(tree, centers.shape[1], (index, stop), fill(center, WIDE), tally)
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
    if not starts_in_shard(tree, node, tally):
        return
    start, stop = tree.start[node], tree.stop[node]
    cost = fill(0.0, WIDE)
    for index in range(start, stop, WIDE):
        _fetch_ahead(tree, centers.shape[1], index + _AHEAD, tally)
        best, nearest = fill(0.0, WIDE), fill(np.inf, WIDE)
        for i in range(len(candidates)):
            center, distance = candidates[i], fill(0.0, WIDE)
            for axis in range(centers.shape[1]):
                values = load(tree.columns, (axis, index), WIDE)
                distance = add_square(distance, values - centers[center, axis])
            best, nearest = where(distance < nearest, center, best), minimum(distance, nearest)
        cost = multiply_add(weights_at(tree, index, stop, WIDE), nearest, cost)
        _relabel(tree, centers.shape[1], (index, stop), best, tally)
    tally.counts[COST] += total(cost)
    tally.counts[PAIRS] += rows_in(tree, node) * len(candidates)
    leaf_scanned(tally.log, node, rows_in(tree, node), candidates)


@inlined
def _fetch_ahead(tree: KdTree, d: int, index: int, tally: Tally) -> None:
    """Prefetch the points at `index`. A leaf is too short for the processor to do so itself."""
    for axis in range(d):
        prefetch(tree.columns, (axis, index), WIDE)
    prefetch(tally.labels, index, WIDE)
    if not tree.unweighted:
        prefetch(tree.weights, index, WIDE)


@inlined
def _relabel(tree: KdTree, d: int, span: tuple[int, int], labels: Lanes, tally: Tally) -> None:
    """Store the labels of the next 32 points in the span, and note each change."""
    first, stop = span
    changed = bits(labels != load(tally.labels, first, WIDE))
    changed &= (1 << min(WIDE, stop - first)) - 1
    while changed:
        slot = lowest_bit(changed)
        changed &= changed - 1
        index, center = unsigned(first + slot), unsigned32(lane(labels, slot))
        previous, weight = tally.labels[index], 1.0 if tree.unweighted else tree.weights[index]
        for column in range(d + 1):
            high, low = two_product(weight, tree.columns[column, index] if column < d else 1.0)
            add(tally.changes, center, column, high, low)
            if previous >= 0:
                add(tally.changes, unsigned32(previous), column, -high, -low)
        tally.labels[index] = center
        tally.counts[MOVED] += weight if tree.merged else 1.0
