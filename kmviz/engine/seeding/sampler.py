"""The D² sampling of k-means++: drawing points by their squared distance to the nearest center.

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

#: Costs are summed over blocks of this many points, so that a draw need not scan them all.
BLOCK = 16 * WIDE


class _State(NamedTuple):
    points: Floats
    weights: Floats
    #: (padded n,) and (n,): the squared distance to the nearest center, and that center's number.
    nearest: Floats
    owners: Labels


class _Trials(NamedTuple):
    """Up to `WIDTH` places for the next center, one per SIMD lane."""

    #: (d, WIDTH)
    columns: Floats
    #: For each center: no trial can take a point that is within this of the center.
    safe: Floats
    #: (WIDTH, blocks) each block's cost if a trial became a center.
    costs: Floats
    #: (n,) bit t is set if trial t is nearer to the point than its center is.
    preferred: NDArray[np.uint8]


class Sampler:
    """`add` the first center. Then `draw` some points, and `add_best` of them."""

    def __init__(self, data: Dataset, k: int) -> None:
        self.data = data
        self._nearest = np.zeros(padded(data.n))
        self._state = _State(data.stored, data.weights, self._nearest, np.zeros(data.n, np.int32))
        #: (n,) each point's squared distance to the nearest center.
        self.nearest = self._nearest[: data.n]
        self.nearest[:] = np.inf
        #: (blocks,) sums of weight × `nearest`.
        self._block_costs = np.zeros(-(-len(self._nearest) // BLOCK))
        self._centers, self._count = np.zeros((k, data.d)), 0

    def draw(self, uniforms: Floats) -> Ints:
        """Turn numbers in [0, 1) into points, in proportion to weight × `nearest`."""
        drawn = np.empty(len(uniforms), np.int64)
        _draw(self.data.weights, self.nearest, self._block_costs, uniforms, drawn)
        return drawn

    def add(self, center: Floats) -> None:
        self.add_best(center[None])

    def add_best(self, trials: Floats) -> int:
        """Make a center of the first trial that leaves the least cost, and return which it is."""
        costs, preferred = self._evaluate(trials, self._count)
        best = int(costs.sum(axis=1).argmin())
        self._centers[self._count], self._block_costs = trials[best], costs[best]
        flags = preferred[best // WIDTH]
        move = partial(_reassign, self._state, self._centers, self._count, flags)
        spans = parallel.shards(self.data.n, (self._count + 1) * SHARD_WORK // (8 * self.data.d))
        parallel.run(lambda span: move(best % WIDTH, span, np.empty(BLOCK + 1, np.uint32)), spans)
        self._count += 1
        return best

    def costs(self, trials: Floats) -> Floats:
        """The cost of the centers so far, with each of the trials."""
        return self._evaluate(trials, 0)[0].sum(axis=1)

    def _evaluate(self, trials: Floats, known: int) -> tuple[Floats, NDArray[np.uint8]]:
        """The (trials, blocks) costs, and each point's bits for the trials that it prefers.

        The triangle inequality is used with the first `known` centers.
        """
        sets, blocks = -(-len(trials) // WIDTH), len(self._block_costs)
        costs, preferred = np.empty((sets, WIDTH, blocks)), np.zeros((sets, self.data.n), np.uint8)
        spans = parallel.shards(blocks, SHARD_WORK // (BLOCK * WIDTH * (self.data.d + 4)), most=8)
        for at in range(sets):
            chosen = np.minimum(np.arange(WIDTH) + at * WIDTH, len(trials) - 1)
            safe = np.full(len(self._centers), -1.0)
            some = _Trials(trials[chosen].T.copy(), safe, costs[at], preferred[at])
            _find_safe(self._centers[:known], some)
            parallel.run(partial(_evaluate_span, self._state, some), spans)
        return costs.reshape(-1, blocks)[: len(trials)], preferred


def _evaluate_span(state: _State, trials: _Trials, span: tuple[int, int]) -> None:
    scratch, rows = np.empty((BLOCK + WIDE, WIDTH)), np.empty(BLOCK + 4, np.int64)
    _evaluate_blocks(state, trials, span, scratch, rows)


@kernel_or_python
def _find_safe(centers: Floats, trials: _Trials) -> None:
    """Fill in `trials.safe`, by the triangle inequality.

    If a point is r from its center, a trial more than 2r from that center cannot be nearer to it.
    """
    for center in range(len(centers)):
        apart = fill(0.0, WIDTH)
        for axis in range(centers.shape[1]):
            apart = add_square(
                apart, load(trials.columns, (axis, 0), WIDTH) - centers[center, axis]
            )
        trials.safe[center] = least(apart) / 4 * (1 - 4 * rounding_margin(centers.shape[1])) - TINY


@kernel_or_python
def _evaluate_blocks(
    state: _State, trials: _Trials, span: tuple[int, int], scratch: Floats, rows: Ints
) -> None:
    for block in range(span[0], span[1]):
        start, count = block * BLOCK, 0
        size = max(0, min(BLOCK, len(state.points) - start))
        for i in range(size):
            point = unsigned(start + i)
            store(scratch, (i, 0), fill(state.nearest[point], WIDTH))
            doubtful = state.nearest[point] > trials.safe[unsigned(state.owners[point])]
            count = append_if(doubtful, rows, count, start + i)
        for spare in range(count, count + 3):
            rows[spare] = rows[0]
        for first in range(0, count, 4):
            _measure_four(state, trials, rows[first:], scratch, start)
        _add_up(state.weights[start : start + size], scratch)
        for trial in range(WIDTH):
            trials.costs[trial, block] = lane(load(scratch, (BLOCK, 0), WIDTH), trial)


@inlined
def _measure_four(state: _State, trials: _Trials, rows: Ints, scratch: Floats, start: int) -> None:
    """Measure four points against the trials. Four sums at once hide the time of each addition."""
    four = unsigned(rows[0]), unsigned(rows[1]), unsigned(rows[2]), unsigned(rows[3])
    a = b = c = d = fill(0.0, WIDTH)
    for axis in range(state.points.shape[1]):
        places = load(trials.columns, (axis, 0), WIDTH)
        a = add_square(a, places - state.points[four[0], axis])
        b = add_square(b, places - state.points[four[1], axis])
        c = add_square(c, places - state.points[four[2], axis])
        d = add_square(d, places - state.points[four[3], axis])
    _note_distances(state, trials, four[0], a, scratch, start)
    _note_distances(state, trials, four[1], b, scratch, start)
    _note_distances(state, trials, four[2], c, scratch, start)
    _note_distances(state, trials, four[3], d, scratch, start)


@inlined
def _note_distances(
    state: _State, trials: _Trials, point: int, found: Lanes, scratch: Floats, start: int
) -> None:
    trials.preferred[point] = bits(found < state.nearest[point])
    store(scratch, (signed(point) - start, 0), minimum(found, state.nearest[point]))


@inlined
def _add_up(weights: Floats, scratch: Floats) -> None:
    """Put the weighted sum of a block's rows in the next row, rounded as `TreeSampler` does."""
    for row in range(WIDE):
        sums = fill(0.0, WIDTH)
        for i in range(row, len(weights), WIDE):
            sums = multiply_add(weights[unsigned(i)], load(scratch, (i, 0), WIDTH), sums)
        store(scratch, (BLOCK + row, 0), sums)
    half = WIDE // 2
    while half:
        for row in range(BLOCK, BLOCK + half):
            add_to(scratch, (row, 0), load(scratch, (row + half, 0), WIDTH))
        half //= 2


@kernel_or_python
def _reassign(
    state: _State,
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
            state.nearest[point] = squared_distance(state.points, point, centers, center)
            state.owners[point] = center


@kernel_or_python
def _draw(
    weights: Floats, nearest: Floats, block_costs: Floats, uniforms: Floats, drawn: Ints
) -> None:
    whole = 0.0
    for block in range(len(block_costs)):
        whole += block_costs[block]
    for trial in range(len(drawn)):
        # If rounding carries a draw past the end, it falls to the last item with any cost.
        rest, found, beyond = uniforms[trial] * whole, 0, 0.0
        for block in range(len(block_costs)):
            if rest < 0:
                break
            if block_costs[block] > 0:
                found, beyond, rest = block, rest, rest - block_costs[block]
        drawn[trial] = 0
        for point in range(found * BLOCK, min((found + 1) * BLOCK, len(nearest))):
            share = weights[point] * nearest[point]
            if share > 0:
                drawn[trial], beyond = point, beyond - share
                if beyond < 0:
                    break
