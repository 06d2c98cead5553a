"""The checker's own assignment and update steps, which allow for centers that are NaN."""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.distances.nearest import nearest_labels

#: (n,) all positive, or None if every point counts once.
Weights = Floats | None


class Outcome(NamedTuple):
    """What one iteration gives."""

    #: (n,) each point's cluster, or -1 for a point that was left out.
    labels: Labels
    #: (k, d), with NaN for an empty cluster, and (k,) the points in each.
    centers: Floats
    sizes: Ints


def alive(centers: Floats) -> Ints:
    """The indexes of the centers that are finite. The others take no point."""
    return np.flatnonzero(np.isfinite(centers).all(axis=1))


def assign(points: Floats, centers: Floats) -> Labels:
    present = alive(centers)
    if not len(present):
        return np.zeros(len(points), np.int32)
    return present.astype(np.int32)[nearest_labels(points, centers[present])]


def weighted(points: Floats, weights: Weights) -> Floats:
    return points if weights is None else points * weights[:, None]


def masses(labels: Labels, k: int, weights: Weights) -> Floats:
    """Each cluster's total weight."""
    return np.bincount(labels + 1, weights, k + 1)[1:].astype(np.float64)


def totals(points: Floats, labels: Labels, k: int) -> tuple[Floats, Ints]:
    """Each cluster's sum and size."""
    sums = [np.bincount(labels + 1, column, k + 1)[1:] for column in points.T]
    return np.column_stack(sums), np.bincount(labels + 1, minlength=k + 1)[1:]


def divided(sums: Floats, sizes: Ints | Floats) -> Floats:
    return sums / np.where(sizes > 0, sizes, np.nan)[:, None]


def move(points: Floats, labels: Labels, k: int, weights: Weights = None) -> Outcome:
    """The update step: each of the k clusters' mean and size."""
    # Sums about a point of the data keep their digits when all points are far from the origin.
    sums, sizes = totals(weighted(points - points[0], weights), labels, k)
    return Outcome(labels, points[0] + divided(sums, masses(labels, k, weights)), sizes)


def iterate(points: Floats, centers: Floats, weights: Weights = None) -> Outcome:
    return move(points, assign(points, centers), len(centers), weights)


def single_moves(points: Floats, weights: Weights, labels: Labels) -> tuple[Labels, Floats]:
    """Each point's best other cluster, and what moving there saves once both means follow it."""
    k = int(labels.max()) + 1
    means, held = move(points, labels, k, weights).centers, masses(labels, k, weights)
    own = np.ones(len(points)) if weights is None else weights
    rest = held[labels] - own
    distances = ((points - means[labels]) ** 2).sum(axis=1)
    alone = rest <= 1e-9 * held[labels]
    freed = np.where(alone, 0, distances * held[labels] / np.where(alone, 1, rest))
    targets, least = labels.copy(), np.full(len(points), np.inf)
    for center in alive(means):
        added = ((points - means[center]) ** 2).sum(axis=1) * held[center] / (held[center] + own)
        better = (added < least) & (labels != center)
        targets[better], least[better] = center, added[better]
    return targets, np.where(least < freed * (1 - 1e-9), own * (freed - least), 0.0)
