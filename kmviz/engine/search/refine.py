"""The search past a local optimum.

A swap takes a center from where it helps least to where the error is greatest, and Lloyd's
algorithm then settles the others. The swap is kept if the cost ends lower. The most promising
swaps are tried first and random ones after them, until enough have failed in a row. LKM ends it.

For `k-medians`, its own iterations settle the centers, and there is no LKM.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances import SQUARED, distance_of
from kmviz.engine.distances.nearest import Nearest, nearest_centers
from kmviz.engine.driver import Finish, Progress, Run, joined
from kmviz.engine.methods import resolve
from kmviz.engine.options import Options
from kmviz.engine.results import Work

#: A trial stops when an iteration gains less than this share of one cluster's average cost.
_TRIAL_TOL = 1e-3
#: A trial is given up if this many more iterations like its last would not reach the best cost.
_LOOKAHEAD = 10
#: A swap must gain this share of the cost, or it has only found the same clustering again.
_REAL_GAIN = 1e-6
#: Up to this many values, single points matter, so every trial also ends with LKM.
_SMALL = 4_000
#: The swaps that are tried in order of promise, before the random ones.
_PROMISING = 6
#: The search ends after `_PATIENCE_WORK` / (n·√k) failures in a row, so later where a trial is
#: cheap. The upper limit is for each of up to ten centers. All three are heuristic.
_PATIENCE_WORK, _LEAST_PATIENCE, _MOST_PATIENCE = 2e6, 12, 100


def refine(
    data: Dataset,
    options: Options,
    found: Finish,
    progress: Progress | None,
    record: bool,
    most_trials: float = np.inf,
) -> Finish:
    """The best result of swapping centers from `found`, in at most `most_trials` trials."""
    search = _SwapSearch(data, options, progress, record)
    best = search.then(found, found.centers, search.lkm) if search.small else found
    rng = np.random.default_rng([options.seed, 2**32])
    while options.k - options.fixed > 1 and best.cost > 0:
        patience = int(min(search.patience, most_trials - search.trials))
        trials = islice(swaps(data, best.centers, options.fixed, rng), patience)
        better = next(filter(None, (search.attempt(best, start) for start in trials)), None)
        if better is None:
            break
        best = better
    if not search.small:
        best = search.then(best, best.centers, search.lloyd)
    if search.squared and (best.algorithm != "lkm" or best.stop_reason != "converged"):
        best = search.then(best, best.centers, search.lkm)
    return replace(best, algorithm=found.algorithm, work=found.work + search.work)


class _SwapSearch:
    """Runs the trials, counts their work, and strings the successful ones together."""

    def __init__(
        self, data: Dataset, options: Options, progress: Progress | None, record: bool
    ) -> None:
        self.data, self.progress, self.record = data, progress, record
        self.work, self.trials = Work(), 0
        self.squared = distance_of(options.algorithm) is SQUARED
        self.small = self.squared and data.points.size <= _SMALL
        patience = _PATIENCE_WORK / (len(data.points) * options.k**0.5)
        self.patience = int(np.clip(patience, _LEAST_PATIENCE, _MOST_PATIENCE * min(options.k, 10)))
        own = resolve(options.algorithm, data, options.k).exact or not self.squared
        self.lloyd = replace(options, algorithm=options.algorithm if own else "auto", tol=0.0)
        self.trial = replace(self.lloyd, tol=_TRIAL_TOL / options.k)
        self.lkm = replace(options, algorithm="lkm", tol=0.0, outliers="keep")

    def attempt(self, best: Finish, start: Floats) -> Finish | None:
        """`best` continued from `start`, if that ends lower."""
        self.trials += 1
        trial, last = Run(self.data, self.trial, start, self.progress, self.record), np.inf
        for iteration in trial:
            if not self.small and iteration.cost - best.cost > _LOOKAHEAD * (last - iteration.cost):
                self.work += trial.work
                return None
            last = iteration.cost
        runs = [trial.finish()]
        self.work += trial.work
        if self.small:
            runs.append(self._run(runs[0].centers, self.lkm))
        if runs[-1].cost >= best.cost * (1 - _REAL_GAIN):
            return None
        for run in runs:
            best = self._join(best, run)
        return best

    def then(self, earlier: Finish, start: Floats, options: Options) -> Finish:
        """`earlier`, continued by a run from `start`."""
        return self._join(earlier, self._run(start, options))

    def _run(self, start: Floats, options: Options) -> Finish:
        finish = Run(self.data, options, start, self.progress, self.record).finish()
        self.work += finish.work
        return finish

    def _join(self, earlier: Finish, later: Finish) -> Finish:
        iterations = joined(self.data, earlier.iterations, earlier.labels, later, "swap")
        return replace(later, count=earlier.count + later.count, iterations=iterations)


def swaps(data: Dataset, centers: Floats, fixed: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Endless new starts, each with a center or a few taken elsewhere."""
    k = len(centers)
    nearest = nearest_centers(data.points, centers)
    # What a center is worth: the cost of sending its points to their next nearest.
    extra = data.weights * (nearest.runner_up_distances - nearest.distances)
    removal_costs = np.bincount(nearest.labels, extra, k)
    least_useful = fixed + np.argsort(removal_costs[fixed:], kind="stable")
    gains, halves = _best_cuts(data, centers, nearest)
    most_gain = fixed + np.argsort(-gains[fixed:], kind="stable")
    ranks = [(a, total - a) for total in range(4) for a in range(total + 1)]
    pairs = [(least_useful[a], most_gain[b]) for a, b in ranks if max(a, b) < k - fixed]
    for removed, divided in [pair for pair in pairs if pair[0] != pair[1]][:_PROMISING]:
        start = centers.copy()
        start[divided], start[removed] = halves[:, divided]
        yield start
    errors = np.cumsum(data.weights * nearest.distances)
    bias = 1 / np.arange(2, len(least_useful) + 2)
    while True:
        start = centers.copy()
        # Some optima are left only by several centers at once.
        for removed in rng.choice(least_useful, rng.geometric(0.5), p=bias / bias.sum()):
            start[removed] = data.points[np.searchsorted(errors, rng.random() * errors[-1])]
        yield start


def _best_cuts(data: Dataset, centers: Floats, nearest: Nearest) -> tuple[Floats, Floats]:
    """What cutting each cluster across its longest direction saves, and the (2, k, d) halves."""
    k, labels = len(centers), nearest.labels
    offsets = data.points - centers[labels]

    def sums(groups: np.ndarray, weights: Floats, count: int) -> Floats:
        return np.column_stack([np.bincount(groups, weights * x, count) for x in offsets.T])

    # Start toward a cluster's farthest point. A few power iterations turn that to its long axis.
    farthest = np.zeros(k)
    np.maximum.at(farthest, labels, nearest.distances)
    tips = np.flatnonzero(nearest.distances == farthest[labels])
    directions = np.zeros_like(centers)
    directions[labels[tips]] = offsets[tips]
    for turn in range(3):
        directions /= np.maximum(np.abs(directions).max(axis=1, keepdims=True), 1e-300)
        along = np.einsum("ij,ij->i", offsets, directions[labels])
        if turn < 2:
            directions = sums(labels, data.weights * along, k)
    sides = labels + k * (along > 0)
    sizes = np.bincount(sides, data.weights, 2 * k)
    shifts = sums(sides, data.weights, 2 * k) / np.maximum(sizes, 1e-300)[:, None]
    gains = (sizes * (shifts**2).sum(axis=1)).reshape(2, k).sum(axis=0)
    return gains, centers + shifts.reshape(2, k, -1)
