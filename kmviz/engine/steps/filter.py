"""The filtering algorithm of Kanungo, Mount, Netanyahu, Piatko, Silverman and Wu (2000).

Candidates filter down the kd-tree. At each node, the one nearest the box's midpoint is the
champion, and every candidate that it dominates is dropped for the whole subtree.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, begin, top
from kmviz.engine.machine.compiled import inlined, kernel_or_python
from kmviz.engine.machine.lanes import minimum, with_columns
from kmviz.engine.machine.polling import Worker, next_task
from kmviz.engine.steps.domination import drop_dominated
from kmviz.engine.steps.handover import own, scan_leaf
from kmviz.engine.steps.polling import PollingStep, Shards, tally_at
from kmviz.engine.steps.step import Tally
from kmviz.engine.steps.walk import TreeStep, Walk, descend


class Filter(TreeStep, PollingStep):
    name = "filter"

    def work(self, centers: Floats, shards: Shards, worker: Worker) -> None:
        _assign(self.tree, centers, self.new_walk(), shards, worker)


@kernel_or_python
def _assign(tree: KdTree, centers: Floats, walk: Walk, shards: Shards, worker: Worker) -> None:
    """Filter each shard. Two and three columns (maps, colors) get their own unrolled code."""
    while next_task(worker):
        tally = tally_at(shards, worker)
        if centers.shape[1] == 2:
            _filter(tree, with_columns(centers, 2), walk, tally)
        elif centers.shape[1] == 3:
            _filter(tree, with_columns(centers, 3), walk, tally)
        else:
            _filter(tree, centers, walk, tally)


@inlined
def _filter(tree: KdTree, centers: Floats, walk: Walk, tally: Tally) -> None:
    height = begin(walk, len(centers))
    while height:
        node, candidates, survivors = top(walk, height)
        champion = nearest_to_midpoint(tree, node, centers, candidates)
        count = drop_dominated(tree, node, centers, (champion, candidates, survivors), walk, tally)
        if count == 1:
            own(tree, node, centers, champion, walk, tally)
            height -= 1
        elif tree.left[node] < 0:
            # The paper's figure gives a leaf to the champion, which holds for one point only.
            scan_leaf(tree, node, centers, survivors[:count], tally)
            height -= 1
        else:
            height = descend(tree, walk, height, count, tally)


@inlined
def nearest_to_midpoint(tree: KdTree, node: int, centers: Floats, candidates: Indices) -> int:
    champion, nearest = candidates[0], np.inf
    for i in range(len(candidates)):
        center, distance = candidates[i], 0.0
        for axis in range(centers.shape[1]):
            midpoint = (tree.lower[node, axis] + tree.upper[node, axis]) / 2
            distance = add_square(distance, midpoint - centers[center, axis])
        champion, nearest = center if distance < nearest else champion, minimum(distance, nearest)
    return champion
