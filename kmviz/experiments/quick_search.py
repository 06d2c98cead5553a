"""A quick search for a lower cost than a run ended at: fresh starts, then a few swaps.

Its work is bounded, so finding nothing proves nothing. The same run always gets the same answer.
"""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset, count_distinct, fast_leaf_size
from kmviz.engine.fitting import fit
from kmviz.engine.options import Options
from kmviz.engine.results import Result
from kmviz.engine.search.refine import swaps

#: A cost is clearly lower if it is lower by this share.
CLEAR_GAIN = 0.001
MOST_STARTS = 10
#: Point-center-column triples in one iteration of all the starts together.
_WORK = 40_000_000
_MOST_ROWS, _ROWS_PER_CENTER = 20_000, 40
#: Swaps that may fail in a row.
_PATIENCE = 3
#: Methods whose cost is not the sum of squared distances.
_OTHER_COSTS = ("k-medians",)


class Lower(NamedTuple):
    cost: float
    #: (k, d), each in the place of the run's center that is most like it.
    centers: Floats
    #: This many k-means++ starts from the run's seed end there. None if it took more than that.
    restarts: int | None


def searchable(options: Options, result: Result) -> bool:
    """Whether other clusterings can be lower, and can be compared with this one."""
    free = not options.fixed and result.algorithm not in _OTHER_COSTS
    return free and options.k > 1 and result.cost > 0


def quick_search(data: Dataset, options: Options, result: Result) -> Lower | None:
    """A clustering that costs clearly less than `result`, if one turns up."""
    if not searchable(options, result):
        return None
    k, sample = options.k, _sample(data, options.k)
    starts = good_restarts(sample.points.size, k)
    fresh = _fit(sample, k, seed=options.seed, restarts=starts)
    own = _fit(sample, k, init=result.centers)
    best = _swapped(sample, min(fresh, own, key=lambda one: one.cost), starts)
    if sample is not data:
        best = fit(data, k, init=best.centers, max_iter=1 + 5 * _WORK // (data.points.size * k))
    return lower_at(best.cost, best.centers, result, starts if best is fresh else None)


def lower_at(
    cost: float, centers: Floats, than: Result, restarts: int | None = None
) -> Lower | None:
    """These centers as a `Lower`, or None unless they cost clearly less than `than`."""
    if cost >= than.cost * (1 - CLEAR_GAIN):
        return None
    return Lower(cost, _matched(centers, than.centers), restarts)


def good_restarts(values: int, k: int) -> int:
    """As many starts as are quick on a table of this many values."""
    return int(np.clip(_WORK // (values * k), 2, MOST_STARTS))


def _fit(data: Dataset, k: int, **options: Any) -> Result:
    """`fit` with large leaves, which are quicker on a small table before the kernels compile."""
    return fit(data, k, leaf_size=max(32, fast_leaf_size(data.n)), **options)


def _sample(data: Dataset, k: int) -> Dataset:
    n, d = data.points.shape
    size = max(_ROWS_PER_CENTER * k, min(_MOST_ROWS, _WORK // (MOST_STARTS * k * d)))
    if n <= size:
        return data
    probabilities = data.weights / data.total_weight if data.weighted else None
    points = data.points[np.random.default_rng(0).choice(n, size, data.weighted, probabilities)]
    return Dataset.of(points) if count_distinct(points, k) == k else data


def _swapped(data: Dataset, best: Result, rounds: int) -> Result:
    rng, k = np.random.default_rng(0), len(best.centers)
    for _ in range(rounds):
        starts = islice(swaps(data, best.centers, 0, rng), _PATIENCE if best.cost else 0)
        trials = (_fit(data, k, init=start) for start in starts)
        lower = next((one for one in trials if one.cost < best.cost * (1 - CLEAR_GAIN)), None)
        if lower is None:
            break
        best = lower
    return best


def _matched(found: Floats, earlier: Floats) -> Floats:
    """`found`, in an order that lets the clusters that hardly change keep their numbers."""
    gaps = np.array([np.square(found - center).sum(axis=1) for center in earlier])
    order = np.empty(len(found), np.int64)
    for place in np.argsort(gaps.min(axis=1), kind="stable"):
        order[place] = gaps[place].argmin()
        gaps[:, order[place]] = np.inf
    return found[order]
