"""A `Sampler` for many points in few columns, which skips whole leaves of the kd-tree."""

from functools import partial
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.geometry import add_square, distance_to_box
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.summary import weights_at
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel, unsigned, unsigned32
from kmviz.engine.machine.lanes import (
    WIDE,
    Lanes,
    bits,
    fill,
    greatest,
    lane_numbers,
    load,
    lowest_bit,
    maximum,
    minimum,
    multiply_add,
    padded,
    store,
    total,
    where,
)
from kmviz.engine.seeding.sampler import BLOCK, Sampler

#: Gains are added up in the tree's order. If two are within this share of the cost, rounding might
#: rank them otherwise in the rows' order, which then decides.
_CLOSE = 1e-9
#: Points that are worth a thread.
_SHARD = 100_000


class _Leaves(NamedTuple):
    nodes: Ints
    #: (nodes,) the greatest of `nearest` in a leaf. A farther center takes none of its points.
    reach: Floats
    #: `Sampler.nearest`, in the tree's order.
    nearest: Floats


class TreeSampler(Sampler):
    def __init__(self, data: Dataset, k: int) -> None:
        super().__init__(data, k)
        self._tree = tree = data.tree()
        nodes = np.flatnonzero(tree.left < 0)
        reach, nearest = np.full(len(tree.left), np.inf), np.full(padded(data.n), np.inf)
        self._leaves = _Leaves(nodes[np.argsort(tree.start[nodes])], reach, nearest)
        self._weights = np.ones(WIDE)
        if data.weighted:
            self._weights = np.pad(data.weights, (0, padded(data.n) - data.n))

    def add_best(self, trials: Floats) -> int:
        best = self._best(trials) if len(trials) > 1 else 0
        center = trials[best : best + 1]
        reassign = partial(_reassign, self._tree, self._leaves, center, self._nearest)
        parallel.run(lambda span: reassign(np.empty(WIDE), span), self._spans(2))
        add_up = partial(_add_up, self._weights, self._nearest, self._block_costs)
        parallel.run(add_up, parallel.shards(len(self._block_costs), 3 * _SHARD // BLOCK, most=4))
        self._count += 1
        return best

    def _best(self, trials: Floats) -> int:
        def gains_in(span: tuple[int, int]) -> Floats:
            found = np.zeros(len(trials))
            _gains(self._tree, self._leaves, trials, found, span)
            return found

        gains = np.sum(parallel.run(gains_in, self._spans(len(trials))), axis=0)
        close = np.flatnonzero(gains >= gains.max() - _CLOSE * self._block_costs.sum())
        if (trials[close] == trials[close[0]]).all():
            return int(close[0])
        return int(self.costs(trials).argmin())

    def _spans(self, passes: int) -> list[tuple[int, int]]:
        """Shards of the leaves. One pass is expected to reach the points of about two centers."""
        reached = passes * self.data.n * 2 // (self._count + 2)
        return parallel.shards(len(self._leaves.nodes), 1, min(8, reached // _SHARD))


@inlined
def _distances(tree: KdTree, index: int, centers: Floats, center: int) -> Lanes:
    distances = fill(0.0, WIDE)
    for axis in range(centers.shape[1]):
        values = load(tree.columns, (axis, index), WIDE)
        distances = add_square(distances, values - centers[center, axis])
    return distances


@kernel
def _gains(
    tree: KdTree, leaves: _Leaves, trials: Floats, gains: Floats, span: tuple[int, int]
) -> None:
    """Add to `gains` the cost that each trial would save as a center."""
    for leaf in leaves.nodes[span[0] : span[1]]:
        for trial in range(len(trials)):
            if distance_to_box(trials, trial, tree.lower, tree.upper, leaf) < leaves.reach[leaf]:
                gain, stop = fill(0.0, WIDE), tree.stop[leaf]
                for index in range(tree.start[leaf], stop, WIDE):
                    old = load(leaves.nearest, index, WIDE)
                    saved = old - _distances(tree, index, trials, trial)
                    saved = where(lane_numbers(WIDE) < stop - index, maximum(saved, 0.0), 0.0)
                    gain = multiply_add(weights_at(tree, index, stop, WIDE), saved, gain)
                gains[trial] += total(gain)


@kernel
def _reassign(
    tree: KdTree,
    leaves: _Leaves,
    center: Floats,
    by_row: Floats,
    scratch: Floats,
    span: tuple[int, int],
) -> None:
    """Lower `nearest`, in both orders, for the points that are nearer to the new (1, d) center."""
    for leaf in leaves.nodes[span[0] : span[1]]:
        if distance_to_box(center, 0, tree.lower, tree.upper, leaf) >= leaves.reach[leaf]:
            continue
        reach, stop = fill(0.0, WIDE), tree.stop[leaf]
        for index in range(tree.start[leaf], stop, WIDE):
            old = where(lane_numbers(WIDE) < stop - index, load(leaves.nearest, index, WIDE), 0.0)
            new = _distances(tree, index, center, 0)
            reach, nearer = maximum(reach, minimum(new, old)), bits(new < old)
            store(scratch, 0, new)
            while nearer:
                slot, nearer = unsigned(lowest_bit(nearer)), nearer & nearer - 1
                at = unsigned(index) + slot
                leaves.nearest[at] = by_row[unsigned32(tree.order[at])] = scratch[slot]
        leaves.reach[leaf] = greatest(reach)


@kernel
def _add_up(weights: Floats, nearest: Floats, block_costs: Floats, span: tuple[int, int]) -> None:
    """Sum weight × `nearest` over each block. `weights` may be a single vector of 1s."""
    stride = int(len(weights) > WIDE)
    for block in range(span[0], span[1]):
        sums = fill(0.0, WIDE)
        for index in range(block * BLOCK, min((block + 1) * BLOCK, len(nearest)), WIDE):
            sums = multiply_add(
                load(weights, index * stride, WIDE), load(nearest, index, WIDE), sums
            )
        block_costs[block] = total(sums)
