"""Where the centers start. Each rule maps (data, k, random generator) to (k, d) centers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmviz.engine.dataset import Dataset, first_occurrences
from kmviz.engine.geometry import add_square
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.engine.machine.lanes import WIDE, Lanes, fill, load, minimum, multiply_add, store, total
from kmviz.engine.nearest import SHARD_WORK, as_columns
from kmviz.engine.results import Floats, Ints

#: Odds are summed over blocks of this many points, so that a draw need not scan them all.
_BLOCK = 16 * WIDE


class _Field(NamedTuple):
    """The points, with each one's squared distance to the nearest center chosen so far."""

    columns: Floats
    #: 0 in the padding.
    weights: Floats
    nearest: Floats


def random_points(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """k points at different places, drawn in proportion to their weights."""
    n = len(data.points)
    if not data.weighted:
        rows = rng.integers(n, size=2 * k + 8)
    else:
        rows = rng.choice(n, size=2 * k + 8, p=data.weights / data.total_weight)
    distinct = first_occurrences(data.points[rows])
    if len(distinct) < k:
        # Too many repeats: put all rows in a weighted random order instead.
        rows = np.argsort(np.log(rng.exponential(size=n)) - np.log(data.weights))
        distinct = first_occurrences(data.points[rows])
    return data.points[rows[distinct[:k]]]


def random_partition(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """The means of k random groups of equal size."""
    labels = rng.permutation(len(data.points)) % k
    origin = data.points[0]
    sums = [np.bincount(labels, data.weights * column) for column in (data.points - origin).T]
    return origin + np.column_stack(sums) / np.bincount(labels, data.weights)[:, None]


def farthest_first(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """A random point, and then each time the point farthest from all chosen so far."""
    field = _new_field(data)
    centers = np.repeat(random_points(data, 1, rng), k, axis=0)
    for center in range(1, k):
        _advance(field, centers[center - 1], centers[:0])
        centers[center] = data.points[field.nearest[: len(data.points)].argmax()]
    return centers


def plus_plus_trials(k: int) -> int:
    """How many points k-means++ draws for each center."""
    return 2 + int(np.log(k))


def plus_plus(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """k-means++ (Arthur and Vassilvitskii 2007), in its greedy form.

    For each center, a few points are drawn with odds of weight × squared distance to the nearest
    center so far. The one that lowers the cost most is kept.
    """
    field = _new_field(data)
    centers = np.repeat(random_points(data, 1, rng), k, axis=0)
    odds = _advance(field, centers[0], centers[:1])[0]
    drawn = np.empty(plus_plus_trials(k), np.int64)
    for center in range(1, k):
        _draw(field, odds, centers[center - 1], rng.random(len(drawn)), drawn)
        trials = data.points[drawn]
        costs = _advance(field, centers[center - 1], trials)
        best = costs.sum(axis=1).argmin()
        centers[center], odds = trials[best], costs[best]
    return centers


STARTS: dict[str, Callable[[Dataset, int, np.random.Generator], Floats]] = {
    "k-means++": plus_plus,
    "random-points": random_points,
    "random-partition": random_partition,
    "farthest-first": farthest_first,
}


def _new_field(data: Dataset) -> _Field:
    columns = as_columns(data.points)
    weights = np.zeros(columns.shape[1])
    weights[: len(data.weights)] = data.weights
    return _Field(columns, weights, np.full(len(weights), np.inf))


def _advance(field: _Field, chosen: Floats, trials: Floats) -> Floats:
    """Take in a chosen center. Returns the (trials, blocks) cost if each trial joined it."""
    d, length = field.columns.shape
    costs = np.empty((len(trials), -(-length // _BLOCK)))
    spans = parallel.shards(costs.shape[1], SHARD_WORK // (_BLOCK * (d + 1) * (len(trials) + 1)))
    parallel.run(lambda span: _try(field, chosen, trials, costs, span), spans)
    return costs


@inlined
def _nearest_with(field: _Field, place: int, center: Floats) -> Lanes:
    distance = fill(0.0, WIDE)
    for axis in range(len(center)):
        distance = add_square(distance, load(field.columns, (axis, place), WIDE) - center[axis])
    return minimum(distance, load(field.nearest, place, WIDE))


@kernel
def _try(
    field: _Field, chosen: Floats, trials: Floats, costs: Floats, span: tuple[int, int]
) -> None:
    for block in range(span[0], span[1]):
        start, stop = block * _BLOCK, min((block + 1) * _BLOCK, len(field.nearest))
        for place in range(start, stop, WIDE):
            store(field.nearest, place, _nearest_with(field, place, chosen))
        for trial in range(len(trials)):
            cost = fill(0.0, WIDE)
            for place in range(start, stop, WIDE):
                nearest = _nearest_with(field, place, trials[trial])
                cost = multiply_add(load(field.weights, place, WIDE), nearest, cost)
            costs[trial, block] = total(cost)


@kernel
def _draw(field: _Field, odds: Floats, chosen: Floats, chances: Floats, drawn: Ints) -> None:
    """Turn numbers in [0, 1) into points. `odds` counts the `chosen` center; `field` not yet."""
    whole = 0.0
    for block in range(len(odds)):
        whole += odds[block]
    for trial in range(len(drawn)):
        # If rounding carries a draw past the end, it falls to the last item with any odds.
        rest, found, beyond = chances[trial] * whole, 0, 0.0
        for block in range(len(odds)):
            if odds[block] > 0 and rest >= 0:
                found, beyond, rest = block, rest, rest - odds[block]
        drawn[trial] = 0
        for point in range(found * _BLOCK, min((found + 1) * _BLOCK, len(field.nearest))):
            distance = 0.0
            for axis in range(len(chosen)):
                distance = add_square(distance, field.columns[axis, point] - chosen[axis])
            share = field.weights[point] * min(distance, field.nearest[point])
            if share > 0:
                drawn[trial], beyond = point, beyond - share
                if beyond < 0:
                    break
