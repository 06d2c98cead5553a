"""The approximate blacklisting of Pelleg and Moore (1999).

The `walk` gives up on a box that is small and holds few points, and its candidates share its weight
evenly. The test grows stricter at every iteration. The method is not exact, and cost can rise.

One condition is added to the paper's: the box must have more points than candidates. Sharing fewer
saves nothing, and would pull centers off the very points that they sit on.
"""

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.geometry import add_square, closest_in_box
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, begin, top
from kmviz.engine.machine.compiled import inlined, kernel_or_python
from kmviz.engine.machine.event_log import OFF, box_shared
from kmviz.engine.machine.sums import add, two_product, weight_of
from kmviz.engine.steps.blacklist import nearest_to_box
from kmviz.engine.steps.domination import drop_dominated
from kmviz.engine.steps.handover import own, scan_leaf
from kmviz.engine.steps.step import COST, Outcome, Tally
from kmviz.engine.steps.walk import TreeStep, Walk, descend, rows_in, starts_in_shard

#: The paper's d: a box is given up when its size is at most DECAY ** iteration.
DECAY = 0.8


class Approximate(TreeStep):
    name = "approximate"
    exact = False
    remembers = True

    def assign(self, centers: Floats, tally: Tally) -> None:
        _approximate(self.tree, centers, DECAY**self.iteration, self.new_walk(), tally)

    def iterate(self, centers: Floats, log: Floats = OFF) -> Outcome:
        # Shares belong to no point, so they could not be taken out of running sums again.
        previous = self._labels.copy()
        self.forget()
        self._centers = centers
        outcome = super().iterate(centers, log)
        if self.iteration == 1:
            return outcome._replace(moved=self.data.n)
        moved = (previous != self._labels) & (previous >= 0) & (self._labels >= 0)
        return outcome._replace(moved=int(np.count_nonzero(moved)))

    def labels(self) -> Labels:
        """The last assignment. A point of a shared box has no center, and is given its nearest."""
        labels = super().labels()
        shared = labels < 0
        if shared.any():
            labels[shared] = nearest_labels(self.data.points[shared], self._centers)
        return labels

    def final_labels(self, last: Outcome, centers: Floats) -> Labels:
        return nearest_labels(self.data.points, centers)


@kernel_or_python
def _approximate(tree: KdTree, centers: Floats, threshold: float, walk: Walk, tally: Tally) -> None:
    height = begin(walk, len(centers))
    while height:
        node, candidates, survivors = top(walk, height)
        champion = nearest_to_box(tree, node, centers, candidates)
        count = drop_dominated(tree, node, centers, (champion, candidates, survivors), walk, tally)
        if count == 1:
            own(tree, node, centers, champion, walk, tally)
        elif _size(tree, node) <= threshold and tree.stop[node] - tree.start[node] > count:
            _share(tree, node, centers, survivors[:count], threshold, tally)
        elif tree.left[node] < 0:
            scan_leaf(tree, node, centers, survivors[:count], tally)
        else:
            height = descend(tree, walk, height, count, tally)
            continue
        height -= 1


@inlined
def _size(tree: KdTree, node: int) -> float:
    """The node's points, times its squared diagonal in units of the root's sides."""
    diagonal = 0.0
    for axis in range(len(tree.columns)):
        whole = tree.upper[0, axis] - tree.lower[0, axis]
        if whole > 0:
            side = tree.upper[node, axis] - tree.lower[node, axis]
            diagonal = add_square(diagonal, side / whole)
    return (tree.stop[node] - tree.start[node]) * diagonal


@inlined
def _share(
    tree: KdTree, node: int, centers: Floats, candidates: Indices, threshold: float, tally: Tally
) -> None:
    """Each candidate takes an equal share, placed at the box's point closest to it."""
    if not starts_in_shard(tree, node, tally):
        return
    d = centers.shape[1]
    share = weight_of(tree.sums, node) / len(candidates)
    for i in range(len(candidates)):
        center = candidates[i]
        for axis in range(d):
            at = centers[center, axis]
            place = closest_in_box(at, tree.lower[node, axis], tree.upper[node, axis])
            high, low = two_product(share, place)
            add(tally.changes, center, axis, high, low)
            tally.counts[COST] += share * (place - at) * (place - at)
        add(tally.changes, center, d, share, 0.0)
    box_shared(tally.log, node, rows_in(tree, node), _size(tree, node), threshold, candidates)
