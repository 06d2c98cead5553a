"""k-medians: Lloyd's two steps, with Manhattan distance and medians.

The cost is the sum of the distances, not of their squares, and the median of each column is the
place that makes it least. A far point therefore pulls no harder than a near one.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.manhattan import closest_center, cost_of, median
from kmviz.engine.machine.compiled import kernel
from kmviz.engine.machine.event_log import OFF, point_assigned
from kmviz.engine.steps.step import COST, MOVED, PAIRS, Outcome, Step, Tally, halted


class Medians(Step):
    name = "k-medians"
    exact = False

    def assign(self, centers: Floats, tally: Tally) -> None:
        _assign(self.data.points, self.data.weights, centers, tally)

    def iterate(self, centers: Floats, log: Floats = OFF) -> Outcome:
        outcome = super().iterate(centers, log)
        # Unlike a mean's, a median's saving does not follow from sums, so the cost is measured.
        cost = outcome.assigned_cost if outcome.settled else self.cost(outcome.centers)
        return outcome._replace(cost=cost)

    def move(self, centers: Floats) -> tuple[Floats, Floats, float, bool]:
        labels, k, data = self.labels(), len(centers), self.data
        by_cluster = np.argsort(labels.astype(np.min_scalar_type(k)), kind="stable")
        clusters = np.split(by_cluster, np.bincount(labels, minlength=k).cumsum()[:-1])
        after = centers.copy()
        for center, rows in enumerate(clusters):
            if center >= self.options.fixed and len(rows):
                after[center] = median(data.points[rows], data.weights[rows])
        sizes = np.bincount(labels, data.weights, k).astype(np.float64)
        return after, sizes, 0.0, np.array_equal(after, centers)

    def cost(self, centers: Floats) -> float:
        return cost_of(self.data.points, self.data.weights, centers, self.labels())


@kernel
def _assign(points: Floats, weights: Floats, centers: Floats, tally: Tally) -> None:
    cost, moved = 0.0, 0
    for point in range(tally.start, tally.stop):
        center, distance, runner_up = closest_center(points, point, centers)
        moved += int(tally.labels[point] != center)
        tally.labels[point] = center
        cost += weights[point] * distance
        point_assigned(tally.log, point, center, distance, runner_up)
        if halted(tally):
            return
    tally.counts[COST] += cost
    tally.counts[MOVED] += moved
    tally.counts[PAIRS] += (tally.stop - tally.start) * len(centers)
