"""Lloyd's algorithm with the two bounds of Hamerly (2010), for data with many columns.

Each point keeps an upper bound on the distance to its center and a lower bound on the distance to
any other. By the triangle inequality, a center's move loosens them by at most its length. While
the upper bound is below the lower one, the point cannot have changed cluster and is skipped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.geometry import EPSILON, TINY, rounding_margin, squared_distance
from kmviz.engine.distances.nearest import found_in, new_tile, put_in_tile, search_tile
from kmviz.engine.machine.compiled import append_if, following, inlined, kernel_or_python
from kmviz.engine.machine.event_log import point_assigned, point_skipped, recording
from kmviz.engine.machine.lanes import WIDE, root
from kmviz.engine.machine.polling import Worker, next_task
from kmviz.engine.options import Options
from kmviz.engine.steps.polling import PollingStep, Shards, tally_at
from kmviz.engine.steps.skipping import SkippingStep
from kmviz.engine.steps.step import COST, PAIRS, Tally, give_point, halted, span_of

#: A tile, and the numbers of the points that wait for it.
Scratch = tuple[Floats, NDArray[np.uint64]]


class Bounds(NamedTuple):
    """Each point's bounds and each center's last move, as plain distances, not squared ones."""

    #: (n,)
    upper: Floats
    lower: Floats
    #: (k + 1,) how far each center just moved, and the farthest that any other center moved. The
    #: first item is for the label -1, unassigned.
    own_move: Floats
    other_move: Floats


class Hamerly(SkippingStep, PollingStep):
    name = "hamerly"

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        n, k = data.n, options.k
        self._bounds = Bounds(np.zeros(n), np.zeros(n), np.zeros(k + 1), np.zeros(k + 1))

    def prepare(self, centers: Floats) -> None:
        if self.last is not None:
            _measure_moves(self.last.before, centers, self._bounds)

    def work(self, centers: Floats, shards: Shards, worker: Worker) -> None:
        scratch = new_tile(centers.shape[1]), np.empty(WIDE, np.uint64)
        _work((self.data.stored, self.data.weights, centers, self._bounds, scratch), shards, worker)


@kernel_or_python
def _measure_moves(before: Floats, after: Floats, bounds: Bounds) -> None:
    margin = 1 + rounding_margin(before.shape[1])
    farthest = runner_up = 0.0
    for center in range(len(before)):
        move = root(squared_distance(before, center, after, center) + TINY) * margin
        bounds.own_move[center + 1] = move
        farthest, runner_up = max(farthest, move), max(runner_up, min(farthest, move))
    for slot in range(1, len(before) + 1):
        bounds.other_move[slot] = runner_up if bounds.own_move[slot] == farthest else farthest


@kernel_or_python
def _work(
    inputs: tuple[Floats, Floats, Floats, Bounds, Scratch], shards: Shards, worker: Worker
) -> None:
    points, weights, centers, bounds, scratch = inputs
    while next_task(worker):
        _assign(points, weights, centers, bounds, scratch, tally_at(shards, worker))


@inlined
def _assign(
    points: Floats, weights: Floats, centers: Floats, bounds: Bounds, scratch: Scratch, tally: Tally
) -> None:
    tile, doubtful = scratch
    # Doubtful points wait until they fill a tile, unless their events must come in row order.
    batch = 1 if recording(tally.log) else WIDE
    point, stop = span_of(tally)
    while point < stop and not halted(tally):
        count = 0
        while point < stop and count < batch:
            center = tally.labels[point]
            upper, lower = _loosen(bounds, point, center)
            count = append_if(not upper < lower, doubtful, count, point)
            if upper < lower:
                point_skipped(tally.log, point, center, upper, lower)
            point = following(point)
        _measure(points, weights, centers, bounds, (tile, doubtful[:count]), tally)


@inlined
def _loosen(bounds: Bounds, point: int, center: int) -> tuple[float, float]:
    """A point's bounds, once they allow for the centers' last moves and for rounding."""
    slot = following(center)
    upper = (bounds.upper[point] + bounds.own_move[slot]) * (1 + 2 * EPSILON)
    lower = (bounds.lower[point] - bounds.other_move[slot]) * (1 - 2 * EPSILON)
    bounds.upper[point], bounds.lower[point] = upper, lower
    return upper, lower


@inlined
def _measure(
    points: Floats, weights: Floats, centers: Floats, bounds: Bounds, scratch: Scratch, tally: Tally
) -> None:
    """Compare the doubtful points with every center, and reset their bounds."""
    tile, doubtful = scratch
    for slot in range(len(doubtful)):
        put_in_tile(tile, slot, points, doubtful[slot])
    search_tile(tile, centers)
    margin = rounding_margin(points.shape[1])
    for slot in range(len(doubtful)):
        point = doubtful[slot]
        center, distance, runner_up = found_in(tile, slot)
        bounds.upper[point] = root(distance + TINY) * (1 + margin)
        bounds.lower[point] = root(runner_up) * (1 - margin)
        previous = tally.labels[point]
        if previous != center:
            was = squared_distance(points, point, centers, previous) if previous >= 0 else 0.0
            tally.counts[COST] += weights[point] * (distance - was)
            give_point(tally, points, weights, point, center)
        point_assigned(tally.log, point, center, distance, runner_up)
    tally.counts[PAIRS] += len(doubtful) * len(centers)
