"""Lloyd's algorithm by brute force: every point against every center."""

from kmviz.engine.compiled import kernel
from kmviz.engine.lanes import WIDE
from kmviz.engine.nearest import CENTER, DISTANCE, RUNNER_UP, new_tile, put_in_tile, search_tile
from kmviz.engine.recorder import POINT_ASSIGNED, recording, write_fields
from kmviz.engine.records import Floats
from kmviz.engine.steps.step import COST, PAIRS, Step, Tally, give_point


class Lloyd(Step):
    name = "lloyd"

    def assign(self, centers: Floats, tally: Tally) -> None:
        _assign(self.data.points, self.data.weights, centers, new_tile(centers.shape[1]), tally)


@kernel
def _assign(points: Floats, weights: Floats, centers: Floats, tile: Floats, tally: Tally) -> None:
    cost = 0.0
    for first in range(tally.start, tally.stop, WIDE):
        count = min(WIDE, tally.stop - first)
        for slot in range(count):
            put_in_tile(tile, slot, points, first + slot)
        search_tile(tile, centers)
        for slot in range(count):
            point, center, distance = first + slot, tile[CENTER, slot], tile[DISTANCE, slot]
            give_point(tally, points, weights, point, int(center))
            cost += weights[point] * distance
            if recording(tally.log):
                write_fields(tally.log, (float(POINT_ASSIGNED), float(point), center))
                write_fields(tally.log, (distance, tile[RUNNER_UP, slot]))
    tally.counts[COST] += cost
    tally.counts[PAIRS] += (tally.stop - tally.start) * len(centers)
