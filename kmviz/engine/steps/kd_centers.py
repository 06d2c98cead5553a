"""Lloyd's algorithm with a kd-tree over the centers, rebuilt at every iteration.

Kanungo et al. (2000, section 4) measure their filter against this. Each point walks the tree,
nearer child first, and skips every box that lies beyond the best center found so far.
"""

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.geometry import distance_to_box, squared_distance
from kmviz.engine.kdtree import KdTree, build_tree
from kmviz.engine.machine.compiled import kernel_or_python, signed
from kmviz.engine.machine.event_log import centers_searched
from kmviz.engine.steps.step import COST, NODES, PAIRS, Step, Tally, give_point, halted


def center_tree(centers: Floats, split: str) -> KdTree:
    return build_tree(centers, None, split, leaf_size=1)


class KdCenters(Step):
    name = "kd-centers"

    def smallest_shard(self) -> int:
        return 5_000  # A heuristic.

    def prepare(self, centers: Floats) -> None:
        self._tree = center_tree(centers, self.options.split)

    def assign(self, centers: Floats, tally: Tally) -> None:
        scratch = np.empty((2, len(centers) + 1), np.int64)
        _assign(self.data.points, self.data.weights, centers, self._tree, scratch, tally)


@kernel_or_python
def _assign(
    points: Floats, weights: Floats, centers: Floats, tree: KdTree, scratch: Ints, tally: Tally
) -> None:
    stack, examined = scratch[0], scratch[1]
    for point in range(tally.start, tally.stop):
        best, nearest = 0, np.inf
        stack[0], height, measured, visited = 0, 1, 0, 0
        while height:
            height -= 1
            node = stack[height]
            # A box at exactly the best distance may hold a tie with a lower index.
            if distance_to_box(points, point, tree.lower, tree.upper, node) > nearest:
                continue
            visited += 1
            left = tree.left[node]
            if left >= 0:
                axis = tree.axis[node]
                right_first = int(axis >= 0 and points[point, axis] > tree.cut[node])
                stack[height], stack[height + 1] = left + 1 - right_first, left + right_first
                height += 2
                continue
            for index in range(tree.start[node], tree.stop[node]):
                center = examined[measured] = signed(tree.order[index])
                measured += 1
                distance = squared_distance(points, point, centers, center)
                if distance < nearest or (distance == nearest and center < best):
                    best, nearest = center, distance
        give_point(tally, points, weights, point, best)
        tally.counts[COST] += weights[point] * nearest
        tally.counts[PAIRS] += visited
        tally.counts[NODES] += visited
        centers_searched(tally.log, point, best, nearest, examined[:measured])
        if halted(tally):
            return
