"""The simple algorithm of Pelleg and Moore (1999).

The center nearest a box owns it if it dominates all the others. Otherwise nothing is remembered:
both children start again with all k centers.
"""

from kmviz.engine.arrays import Floats
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import begin, top
from kmviz.engine.machine.compiled import kernel_or_python
from kmviz.engine.steps.blacklist import nearest_to_box
from kmviz.engine.steps.domination import drop_dominated
from kmviz.engine.steps.handover import own, scan_leaf
from kmviz.engine.steps.step import Tally
from kmviz.engine.steps.walk import TreeStep, Walk, descend


class Ownership(TreeStep):
    name = "ownership"

    def assign(self, centers: Floats, tally: Tally) -> None:
        _find_owners(self.tree, centers, self.new_walk(), tally)


@kernel_or_python
def _find_owners(tree: KdTree, centers: Floats, walk: Walk, tally: Tally) -> None:
    height = begin(walk, len(centers))
    while height:
        node, candidates, survivors = top(walk, height)
        champion = nearest_to_box(tree, node, centers, candidates)
        if drop_dominated(tree, node, centers, (champion, candidates, survivors), walk, tally) == 1:
            own(tree, node, centers, champion, walk, tally)
            height -= 1
        elif tree.left[node] < 0:
            scan_leaf(tree, node, centers, candidates, tally)
            height -= 1
        else:
            height = descend(tree, walk, height, 0, tally)
