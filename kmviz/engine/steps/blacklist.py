"""The blacklisting algorithm of Pelleg and Moore (1999).

At each node, the candidate nearest the box is the champion. A candidate that it dominates is
blacklisted for the whole subtree, and the last one left owns the box.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.geometry import distance_to_box
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, begin, top
from kmviz.engine.machine.compiled import inlined, kernel_or_python
from kmviz.engine.steps.domination import drop_dominated
from kmviz.engine.steps.handover import own, scan_leaf
from kmviz.engine.steps.step import Tally
from kmviz.engine.steps.walk import TreeStep, Walk, descend


class Blacklist(TreeStep):
    name = "blacklist"

    def assign(self, centers: Floats, tally: Tally) -> None:
        _blacklist(self.tree, centers, self.new_walk(), tally)


@kernel_or_python
def _blacklist(tree: KdTree, centers: Floats, walk: Walk, tally: Tally) -> None:
    height = begin(walk, len(centers))
    while height:
        node, candidates, survivors = top(walk, height)
        champion = nearest_to_box(tree, node, centers, candidates)
        count = drop_dominated(tree, node, centers, (champion, candidates, survivors), walk, tally)
        if count == 1:
            own(tree, node, centers, champion, walk, tally)
            height -= 1
        elif tree.left[node] < 0:
            scan_leaf(tree, node, centers, survivors[:count], tally)
            height -= 1
        else:
            height = descend(tree, walk, height, count, tally)


@inlined
def nearest_to_box(tree: KdTree, node: int, centers: Floats, candidates: Indices) -> int:
    """The candidate nearest the box. Only it can own the box, as it wins at its closest point."""
    champion, nearest = candidates[0], np.inf
    for i in range(len(candidates)):
        distance = distance_to_box(centers, candidates[i], tree.lower, tree.upper, node)
        if distance < nearest:
            champion, nearest = candidates[i], distance
    return champion
