"""Lloyd's algorithm by brute force: every point against every center."""

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.nearest import found_in, new_tile, put_in_tile, search_tile
from kmviz.engine.machine.compiled import kernel_or_python
from kmviz.engine.machine.event_log import point_assigned
from kmviz.engine.machine.lanes import WIDE
from kmviz.engine.steps.step import COST, PAIRS, Step, Tally, give_point, halted


class Lloyd(Step):
    name = "lloyd"

    def assign(self, centers: Floats, tally: Tally) -> None:
        _assign(self.data.stored, self.data.weights, centers, new_tile(centers.shape[1]), tally)


@kernel_or_python
def _assign(points: Floats, weights: Floats, centers: Floats, tile: Floats, tally: Tally) -> None:
    cost = 0.0
    for first in range(tally.start, tally.stop, WIDE):
        count = min(WIDE, tally.stop - first)
        for slot in range(count):
            put_in_tile(tile, slot, points, first + slot)
        search_tile(tile, centers)
        for slot in range(count):
            point = first + slot
            center, distance, runner_up = found_in(tile, slot)
            give_point(tally, points, weights, point, center)
            cost += weights[point] * distance
            point_assigned(tally.log, point, center, distance, runner_up)
        if halted(tally):
            return
    tally.counts[COST] += cost
    tally.counts[PAIRS] += (tally.stop - tally.start) * len(centers)
