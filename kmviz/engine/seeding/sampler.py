"""What k-means++ keeps track of: each point's squared distance to the nearest center so far.

A new center comes nearer to few points. The others are ruled out by the triangle inequality, or a
whole leaf of the kd-tree at a time, and the sums are made as if every point had been measured. So
a seed gives the same draws either way.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.geometry import TINY, add_square, rounding_margin, squared_distance
from kmviz.engine.distances.nearest import SHARD_WORK
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import append_if, inlined, kernel_or_python, signed, unsigned
from kmviz.engine.machine.lanes import (
    WIDE,
    WIDTH,
    Lanes,
    add_to,
    bits,
    fill,
    lane,
    least,
    load,
    minimum,
    multiply_add,
    padded,
    store,
)

#: Odds are summed over blocks of this many points, so that a draw need not scan them all.
BLOCK = 16 * WIDE


class _Field(NamedTuple):
    points: Floats
    weights: Floats
    #: (padded n,) and (n,): the squared distance to the nearest center, and which that is.
    nearest: Floats
    owners: Labels


class _Trials(NamedTuple):
    """Up to `WIDTH` places for the next center, one a lane."""

    #: (d, WIDTH)
    columns: Floats
    #: For each center: no trial can take a point that is within this of it.
    safe: Floats
    #: Results: (WIDTH, blocks) the cost with each, and (n,) a bit for each that a point prefers.
    costs: Floats
    preferred: NDArray[np.uint8]


class Odds:
    """`add` the first center. Then `draw` some points, and `add_best` of them."""

    def __init__(self, data: Dataset, k: int) -> None:
        self.data = data
        self._nearest = np.zeros(padded(data.n))
        self._field = _Field(data.stored, data.weights, self._nearest, np.zeros(data.n, np.int32))
        #: (n,) each point's squared distance to the nearest center.
        self.nearest = self._nearest[: data.n]
        self.nearest[:] = np.inf
        #: (blocks,) sums of weight × `nearest`.
        self._odds = np.zeros(-(-len(self._nearest) // BLOCK))
        self._centers, self._count = np.zeros((k, data.d)), 0

    def draw(self, chances: Floats) -> Ints:
        """Turn numbers in [0, 1) into points, with odds of weight × `nearest`."""
        drawn = np.empty(len(chances), np.int64)
        _draw(self.data.weights, self.nearest, self._odds, chances, drawn)
        return drawn

    def add(self, center: Floats) -> None:
        self.add_best(center[None])

    def add_best(self, trials: Floats) -> int:
        """Make a center of the first trial that leaves the least cost, and return which it is."""
        costs, preferred = self._tried(trials, self._count)
        best = int(costs.sum(axis=1).argmin())
        self._centers[self._count], self._odds = trials[best], costs[best]
        move = partial(_move, self._field, self._centers, self._count, preferred[best // WIDTH])
        spans = parallel.shards(self.data.n, (self._count + 1) * SHARD_WORK // (8 * self.data.d))
        parallel.run(lambda span: move(best % WIDTH, span, np.empty(BLOCK + 1, np.uint32)), spans)
        self._count += 1
        return best

    def costs(self, trials: Floats) -> Floats:
        """The cost of the centers so far, with each of the trials."""
        return self._tried(trials, 0)[0].sum(axis=1)

    def _tried(self, trials: Floats, known: int) -> tuple[Floats, NDArray[np.uint8]]:
        """Costs by trial and block, and who prefers which. The owners are among `known` centers."""
        sets, blocks = -(-len(trials) // WIDTH), len(self._odds)
        costs, preferred = np.empty((sets, WIDTH, blocks)), np.zeros((sets, self.data.n), np.uint8)
        spans = parallel.shards(blocks, SHARD_WORK // (BLOCK * WIDTH * (self.data.d + 4)), most=8)
        for at in range(sets):
            chosen = np.minimum(np.arange(WIDTH) + at * WIDTH, len(trials) - 1)
            safe = np.full(len(self._centers), -1.0)
            some = _Trials(trials[chosen].T.copy(), safe, costs[at], preferred[at])
            _find_safe(self._centers[:known], some)
            parallel.run(partial(_try_span, self._field, some), spans)
        return costs.reshape(-1, blocks)[: len(trials)], preferred


def _try_span(field: _Field, trials: _Trials, span: tuple[int, int]) -> None:
    _try(field, trials, span, np.empty((BLOCK + WIDE, WIDTH)), np.empty(BLOCK + 4, np.int64))


@kernel_or_python
def _find_safe(centers: Floats, trials: _Trials) -> None:
    """A trial that is twice as far from a center as a point is, is farther from the point too."""
    for center in range(len(centers)):
        apart = fill(0.0, WIDTH)
        for axis in range(centers.shape[1]):
            apart = add_square(
                apart, load(trials.columns, (axis, 0), WIDTH) - centers[center, axis]
            )
        trials.safe[center] = least(apart) / 4 * (1 - 4 * rounding_margin(centers.shape[1])) - TINY


@kernel_or_python
def _try(field: _Field, trials: _Trials, span: tuple[int, int], room: Floats, rows: Ints) -> None:
    for block in range(span[0], span[1]):
        start, count = block * BLOCK, 0
        size = max(0, min(BLOCK, len(field.points) - start))
        for i in range(size):
            point = unsigned(start + i)
            store(room, (i, 0), fill(field.nearest[point], WIDTH))
            doubtful = field.nearest[point] > trials.safe[unsigned(field.owners[point])]
            count = append_if(doubtful, rows, count, start + i)
        for spare in range(count, count + 3):
            rows[spare] = rows[0]
        for first in range(0, count, 4):
            _measure_four(field, trials, rows[first:], room, start)
        _add_up(field.weights[start : start + size], room)
        for trial in range(WIDTH):
            trials.costs[trial, block] = lane(load(room, (BLOCK, 0), WIDTH), trial)


@inlined
def _measure_four(field: _Field, trials: _Trials, rows: Ints, room: Floats, start: int) -> None:
    """A distance is a chain of additions, each waiting for the last, so four are made abreast."""
    four = unsigned(rows[0]), unsigned(rows[1]), unsigned(rows[2]), unsigned(rows[3])
    a = b = c = d = fill(0.0, WIDTH)
    for axis in range(field.points.shape[1]):
        places = load(trials.columns, (axis, 0), WIDTH)
        a = add_square(a, places - field.points[four[0], axis])
        b = add_square(b, places - field.points[four[1], axis])
        c = add_square(c, places - field.points[four[2], axis])
        d = add_square(d, places - field.points[four[3], axis])
    _keep(field, trials, four[0], a, room, start)
    _keep(field, trials, four[1], b, room, start)
    _keep(field, trials, four[2], c, room, start)
    _keep(field, trials, four[3], d, room, start)


@inlined
def _keep(
    field: _Field, trials: _Trials, point: int, found: Lanes, room: Floats, start: int
) -> None:
    trials.preferred[point] = bits(found < field.nearest[point])
    store(room, (signed(point) - start, 0), minimum(found, field.nearest[point]))


@inlined
def _add_up(weights: Floats, room: Floats) -> None:
    """Put the weighted sum of a block's rows in the next row, as `WIDE` lanes would add it."""
    for strand in range(WIDE):
        sums = fill(0.0, WIDTH)
        for i in range(strand, len(weights), WIDE):
            sums = multiply_add(weights[unsigned(i)], load(room, (i, 0), WIDTH), sums)
        store(room, (BLOCK + strand, 0), sums)
    half = WIDE // 2
    while half:
        for strand in range(BLOCK, BLOCK + half):
            add_to(room, (strand, 0), load(room, (strand + half, 0), WIDTH))
        half //= 2


@kernel_or_python
def _move(
    field: _Field,
    centers: Floats,
    center: int,
    preferred: NDArray[np.uint8],
    trial: int,
    span: tuple[int, int],
    rows: NDArray[np.uint32],
) -> None:
    for start in range(span[0], span[1], BLOCK):
        count = 0
        for point in range(unsigned(start), unsigned(min(start + BLOCK, span[1]))):
            count = append_if(preferred[point] >> trial & 1, rows, count, point)
        for point in rows[:count]:
            field.nearest[point] = squared_distance(field.points, point, centers, center)
            field.owners[point] = center


@kernel_or_python
def _draw(weights: Floats, nearest: Floats, odds: Floats, chances: Floats, drawn: Ints) -> None:
    whole = 0.0
    for block in range(len(odds)):
        whole += odds[block]
    for trial in range(len(drawn)):
        # If rounding carries a draw past the end, it falls to the last item with any odds.
        rest, found, beyond = chances[trial] * whole, 0, 0.0
        for block in range(len(odds)):
            if rest < 0:
                break
            if odds[block] > 0:
                found, beyond, rest = block, rest, rest - odds[block]
        drawn[trial] = 0
        for point in range(found * BLOCK, min((found + 1) * BLOCK, len(nearest))):
            share = weights[point] * nearest[point]
            if share > 0:
                drawn[trial], beyond = point, beyond - share
                if beyond < 0:
                    break
