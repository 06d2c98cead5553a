"""Two rules of thumb for choosing k: the elbow of the cost, and the silhouette."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from kmviz.engine.dataset import Dataset
from kmviz.engine.results import Floats, Labels
from kmviz.experiments.timing import Report, in_turn, reported_fit, unreported

#: The silhouette compares every row with every other, so above this many it takes a sample.
SAMPLE = 2_000
#: Rows whose distances are held at a time.
_BLOCK = 250
RESTARTS = 5
#: An elbow's center must gain this many times as much as any later one.
_SHARP = 2.0


class Silhouette(NamedTuple):
    #: From -1 to 1. None where it is undefined: with one cluster, or one row in each.
    value: float | None
    #: The rows sampled, or None if all were used.
    sampled: int | None = None

    def __str__(self) -> str:
        if self.value is None:
            return "undefined"
        return f"{self.value:.3f}" + (f" (sampled, {self.sampled:,} rows)" if self.sampled else "")


class Trial(NamedTuple):
    k: int
    cost: float
    silhouette: Silhouette


def silhouette(data: Dataset, labels: Labels, seed: int = 0) -> Silhouette:
    """Rousseeuw's mean of (b − a) / max(a, b), for labels of all the rows as given.

    A row's mean distance is a to the rest of its own cluster, and b to the nearest other cluster.
    Whole weights count as repeated rows. A row alone in its cluster scores 0.
    """
    points, weights, sampled = data.points, data.weights, None
    labels = labels if data.rows is None else labels[data.rows]
    if len(points) > SAMPLE:
        odds = weights / data.total_weight if data.weighted else None
        rows = np.random.default_rng(seed).choice(len(points), SAMPLE, odds is not None, odds)
        points, labels, weights, sampled = points[rows], labels[rows], np.ones(SAMPLE), SAMPLE
    labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
    sizes = np.bincount(labels, weights)
    itself = 1.0 if (weights == weights.round()).all() else weights
    companions = sizes[labels] - itself
    if len(sizes) < 2 or not (companions > 0).any():
        return Silhouette(None)

    totals = _distance_totals(points, weights, labels)
    own = np.arange(len(points)), labels
    within = totals[own] / np.where(companions > 0, companions, 1.0)
    totals[own] = np.inf
    between = (totals / sizes).min(axis=1)
    larger = np.maximum(within, between)
    scores = (between - within) / np.where(larger > 0, larger, 1.0) * (companions > 0)
    return Silhouette(float(np.average(scores, weights=weights)), sampled)


def _distance_totals(points: Floats, weights: Floats, labels: Labels) -> Floats:
    """(n, k) each row's weighted sum of distances to each cluster."""
    order = np.argsort(labels, kind="stable")
    firsts = np.unique(labels[order], return_index=True)[1]
    others, theirs = points[order], weights[order]
    blocks = np.array_split(points, -(-len(points) // _BLOCK))
    return np.vstack([np.add.reduceat(cdist(rows, others) * theirs, firsts, 1) for rows in blocks])


def try_each_k(data: Dataset, most: int, seed: int = 0, report: Report = unreported) -> list[Trial]:
    """The best of a few k-means++ starts for each k from 1 to `most`."""
    trials = []
    for k, part in in_turn(range(1, most + 1), report):
        result = reported_fit(data, part, k=k, seed=seed, restarts=RESTARTS if k > 1 else 1)
        trials.append(Trial(k, result.cost, silhouette(data, result.labels, seed)))
    return trials


def elbow(trials: Sequence[Trial]) -> int | None:
    """The k that lowers the cost by a far larger factor than any later one, if there is one."""
    costs = np.array([trial.cost for trial in trials])
    # A cost of 0 only says that k has reached the number of distinct points.
    gains = -np.diff(np.log(costs[costs > 0]))
    sharpness = [gains[at] / max(gains[at + 1 :].max(), 1e-9) for at in range(len(gains) - 1)]
    if max(sharpness, default=0) < _SHARP:
        return None
    return trials[int(np.argmax(sharpness)) + 1].k


def best_silhouette(trials: Sequence[Trial]) -> Trial | None:
    defined = [trial for trial in trials if trial.silhouette.value is not None]
    return max(defined, key=lambda trial: trial.silhouette.value or 0.0, default=None)
