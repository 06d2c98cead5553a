"""Each node's weight, weighted sum and spread: from the points at a leaf, and then upward."""

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.kdtree.splits import Nodes
from kmviz.engine.kdtree.tree import KdTree
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel_or_python
from kmviz.engine.machine.lanes import WIDTH, Lanes, fill, lane, lane_numbers, load, total, where
from kmviz.engine.machine.sums import (
    add,
    add_row,
    mean_from,
    new_sums,
    two_product,
    two_sum,
    weight_of,
)


def summarize(
    columns: Floats, weights: Floats, order: Labels, nodes: Nodes, unweighted: bool
) -> KdTree:
    count, d = nodes.lower.shape
    tree = KdTree(
        columns=columns,
        weights=weights,
        order=order,
        sums=new_sums(count, d),
        offset=np.empty((count, d)),
        spread=np.zeros(count),
        unweighted=unweighted,
        **nodes._asdict(),
    )
    spans = parallel.shards(count, 1, most=len(order) // 20_000)  # 20,000 points or more each.
    parallel.run(lambda span: _summarize_leaves(tree, *span), spans)
    _summarize_parents(tree)
    return tree


@inlined
def weights_at(tree: KdTree, index: int, stop: int, width: int) -> Lanes:
    """The next weights from `index`, with 0 for those at or past `stop`."""
    # Weights of 1 are all read from the front, which stays in the cache.
    weights = load(tree.weights, 0 if tree.unweighted else index, width)
    return where(lane_numbers(width) < stop - index, weights, 0.0)


@kernel_or_python
def _summarize_leaves(tree: KdTree, first: int, last: int) -> None:
    d = len(tree.columns)
    for node in range(first, last):
        if tree.left[node] >= 0:
            continue
        start, stop = tree.start[node], tree.stop[node]
        for column in range(d + 1):
            high = low = fill(0.0, WIDTH)
            for index in range(start, stop, WIDTH):
                values = fill(1.0, WIDTH)
                if column < d:
                    values = load(tree.columns, (column, index), WIDTH)
                term, term_lost = two_product(weights_at(tree, index, stop, WIDTH), values)
                high, lost = two_sum(high, term)
                low = low + (lost + term_lost)
            for i in range(WIDTH):
                add(tree.sums, node, column, lane(high, i), lane(low, i))
        spread = fill(0.0, WIDTH)
        for axis in range(d):
            lower = tree.lower[node, axis]
            offset = tree.offset[node, axis] = mean_from(tree.sums, node, axis, lower)
            for index in range(start, stop, WIDTH):
                gap = load(tree.columns, (axis, index), WIDTH) - lower - offset
                spread = spread + weights_at(tree, index, stop, WIDTH) * gap * gap
        tree.spread[node] = total(spread)


@kernel_or_python
def _summarize_parents(tree: KdTree) -> None:
    d = len(tree.columns)
    for node in range(len(tree.left) - 1, -1, -1):
        left = tree.left[node]
        if left < 0:
            continue
        for child in range(left, left + 2):
            add_row(tree.sums, node, tree.sums, child, 1.0)
        for axis in range(d):
            tree.offset[node, axis] = mean_from(tree.sums, node, axis, tree.lower[node, axis])
        # Spreads about the means add up without the cancellation of raw sums of squares.
        for child in range(left, left + 2):
            apart = 0.0
            for axis in range(d):
                corners = tree.lower[child, axis] - tree.lower[node, axis]
                offsets = tree.offset[child, axis] - tree.offset[node, axis]
                apart = add_square(apart, corners + offsets)
            tree.spread[node] += tree.spread[child] + weight_of(tree.sums, child) * apart
