"""Walking the kd-tree from the root with a shrinking list of candidates.

A node's *candidates* are the centers that may be nearest to one of its points. One is picked as the
*champion*. It *dominates* a candidate if it is nearer everywhere in the node's box (`domination`).
The candidates that it does not dominate are the *survivors*. A sole survivor *owns* the node, and
gets all its points (`handover`). The tree methods differ in how they pick the champion, and in
whether a node's children start from its survivors or from all its candidates.
Each *shard*, a span of points that one thread assigns, makes its own walk.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, new_stack
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel_or_python, unsigned, unsigned32
from kmviz.engine.machine.sums import weight_of
from kmviz.engine.options import Options
from kmviz.engine.steps.step import NODES, PAIRS, Step, Tally, halted

#: Visiting a node takes about as long as measuring this many point-center pairs in a leaf.
_PAIRS_PER_NODE = 500


class Walk(NamedTuple):
    #: See `kdtree.stack`.
    stack: Indices
    lists: Indices
    #: (nodes, 2) the last iteration in which a node was owned, and its owner then. Shared by walks.
    owners: Ints
    #: (1,) the number of the current iteration. Shared by walks.
    iteration: Ints
    #: (d,) for the corner in a `CenterTested` event.
    scratch: Floats


class TreeStep(Step):
    """A step on the kd-tree. Its labels and shards are in tree order."""

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        self.tree = data.tree(options.split, options.leaf_size)
        #: Each point's index in the tree once equal points are merged. Empty if none were merged.
        self._merged_indices = np.empty(0, np.int32)
        if self.exact and (merged := data.merged(self.tree)):
            self.tree, self._merged_indices = merged
            self._edges[:] = self._edges * self.tree.stop[0] // data.n
        self._depth = int(self.tree.depth.max())
        self._owners, self._iteration = np.full((len(self.tree.left), 2), -1), np.zeros(1, np.int64)

    def prepare(self, centers: Floats) -> None:
        self._iteration[0] = self.iteration

    def forget(self) -> None:
        super().forget()
        self._owners[:] = -1

    def smallest_shard(self) -> int:
        # Every shard walks down from the root, so few large shards waste least. A heuristic.
        return max(25_000, int(130 * self.data.n**0.5))

    def balance(self, counts: Floats) -> None:
        """Move the edges between shards to even out their work, in iterations 1, 2 and 4.

        Most work is at the borders between clusters, which do not lie evenly along the tree.
        Work is counted in pairs, 1/4 per point. That and the three iterations are heuristic.
        """
        if len(counts) == 1 or self.iteration not in (1, 2, 4):
            return
        edges = self._edges
        effort = counts[:, PAIRS] + _PAIRS_PER_NODE * counts[:, NODES] + np.diff(edges) / 4
        done = np.concatenate([[0], np.cumsum(effort)])
        edges[:] = np.interp(np.linspace(0, done[-1], len(edges)), done, edges).round()

    def new_walk(self) -> Walk:
        scratch = np.empty(self.data.d)
        return Walk(*new_stack(self._depth, self.options.k), self._owners, self._iteration, scratch)

    def labels(self) -> Labels:
        labels = np.empty(len(self.tree.order), np.int32)
        spans = parallel.shards(len(labels), 100_000, most=2)
        unsort = partial(_unsort, self._labels, self.tree.order, self._merged_indices, labels)
        parallel.run(unsort, spans)
        return labels


@kernel_or_python
def _unsort(
    labels: Labels, order: Labels, merged: Labels, by_row: Labels, span: tuple[int, int]
) -> None:
    for index in range(unsigned(span[0]), unsigned(span[1])):
        held_at = unsigned32(merged[index] if len(merged) else index)
        by_row[unsigned32(order[index])] = labels[held_at]


@inlined
def descend(tree: KdTree, walk: Walk, height: int, survivors: int, tally: Tally) -> int:
    """Replace the top node by its children that overlap the shard. Returns the stack's height.

    `survivors` counts the candidates that the children get. 0 gives them all of the node's.
    """
    height -= 1
    row = unsigned(height)
    node, first, last = walk.stack[row, 0], walk.stack[row, 1], walk.stack[row, 2]
    if survivors:
        first, last = last, unsigned32(last + survivors)
    # The right child first, so that the left one ends on top.
    for child in (unsigned(tree.left[node] + 1), unsigned(tree.left[node])):
        row = unsigned(height)
        walk.stack[row, 0], walk.stack[row, 1], walk.stack[row, 2] = child, first, last
        height += (tree.start[child] < tally.stop) & (tree.stop[child] > tally.start)
    return 0 if halted(tally) else height


@inlined
def starts_in_shard(tree: KdTree, node: int, tally: Tally) -> bool:
    """Whether the node's first point is in this shard. Only that shard assigns and counts it."""
    return (tree.start[node] >= tally.start) & (tree.start[node] < tally.stop)


@inlined
def rows_in(tree: KdTree, node: int) -> float:
    """How many rows of the input a node holds, counting each copy of a merged point."""
    return weight_of(tree.sums, node) if tree.merged else float(tree.stop[node] - tree.start[node])
