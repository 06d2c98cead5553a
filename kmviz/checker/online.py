"""Simulations of online k-means, such as MacQueen's, where centers move during assignment."""

import numpy as np

from kmviz.checker.clusters import Outcome, Weights, alive, assign, masses, move, totals, weighted
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.distances.geometry import squared_distance
from kmviz.engine.machine.compiled import kernel


class RunningMeans:
    """Each point pulls its center at once, as in MacQueen's algorithm.

    head_start: how many points the old center counts for when a pass begins.
    forgets: the counts start again in every pass.
    settles: a pass ends by moving each center to the mean of its labels.
    """

    def __init__(
        self, points: Floats, head_start: int, forgets: bool, settles: bool, weights: Weights = None
    ) -> None:
        self.points, self.head_start = points, head_start
        self.weights = np.ones(len(points)) if weights is None else weights
        self.forgets, self.settles = forgets, settles
        self.counts: Floats | None = None

    def __call__(self, before: Floats) -> Outcome:
        if self.counts is None or self.forgets:
            self.counts = np.full(len(before), self.head_start, np.float64)
        centers, labels = before.copy(), np.full(len(self.points), -1, np.int32)
        _pass(self.points, self.weights, centers, self.counts, labels)
        means = move(self.points, labels, len(before), self.weights)
        return means if self.settles else Outcome(labels, centers, means.sizes)


class Transfers:
    """Whenever a point changes cluster, both clusters' means are worked out again.

    first: the labels before the first pass: "none", all "zero", or those of a "plain" iteration,
        which is "unwritten" if the first pass follows it at once.
    by_cost: a point moves if that lowers the cost, as in Hartigan's algorithm, and not if another
        center is nearer, as in MacQueen's.
    """

    def __init__(
        self, points: Floats, first: str, by_cost: bool = False, weights: Weights = None
    ) -> None:
        self.points, self.first, self.by_cost = points, first, by_cost
        self.weights = np.ones(len(points)) if weights is None else weights
        self.labels: Labels | None = None

    def __call__(self, before: Floats) -> Outcome:
        points, k, centers = self.points, len(before), before.copy()
        if self.labels is None and self.first in ("plain", "unwritten"):
            self.labels = assign(points, before)
            plain = move(points, self.labels, k, self.weights)
            if self.first == "plain":
                return plain
            centers = np.where(np.isnan(plain.centers), before, plain.centers)
        if self.labels is None:
            self.labels = np.full(len(points), 0 if self.first == "zero" else -1, np.int32)
        self.labels = self.labels.copy()
        sums, counts = totals(weighted(points, self.weights), self.labels, k)
        held = masses(self.labels, k, self.weights)
        _transfer(points, self.weights, centers, sums, counts, held, self.labels, self.by_cost)
        return move(points, self.labels, k, self.weights)


def center_by_center(points: Floats, before: Floats, weights: Weights = None) -> Outcome:
    """Each center moves in turn, and the points are assigned again before the next one does."""
    centers, labels = before.copy(), np.full(len(points), -1, np.int32)
    sizes = np.zeros(len(before), np.int64)
    for center in alive(before):
        members = assign(points, centers) == center
        labels[members], sizes[center] = center, members.sum()
        if sizes[center]:
            own = None if weights is None else weights[members]
            centers[center] = np.average(points[members], axis=0, weights=own)
    return Outcome(labels, centers, sizes)


@kernel
def _nearest(points: Floats, point: int, centers: Floats) -> int:
    best, least = 0, np.inf
    for center in range(len(centers)):
        distance = squared_distance(points, point, centers, center)
        if distance < least:
            best, least = center, distance
    return best


@kernel
def _cheapest(
    points: Floats, point: int, weight: float, centers: Floats, held: Floats, own: int
) -> int:
    """The cluster where a point adds least to the cost, once the mean has followed it."""
    if held[own] <= weight * (1 + 1e-9):
        return own
    best = own
    least = squared_distance(points, point, centers, own) * held[own] / (held[own] - weight)
    for center in range(len(centers)):
        share = held[center] / (held[center] + weight)
        added = squared_distance(points, point, centers, center) * share
        if center != own and added < least:
            best, least = center, added
    return best


@kernel
def _pass(points: Floats, weights: Floats, centers: Floats, counts: Floats, labels: Labels) -> None:
    for point in range(len(points)):
        center = labels[point] = _nearest(points, point, centers)
        counts[center] += weights[point]
        for axis in range(points.shape[1]):
            pull = weights[point] * (points[point, axis] - centers[center, axis])
            centers[center, axis] += pull / counts[center]


@kernel
def _transfer(
    points: Floats,
    weights: Floats,
    centers: Floats,
    sums: Floats,
    counts: Ints,
    held: Floats,
    labels: Labels,
    by_cost: bool,
) -> None:
    for point in range(len(points)):
        old, new = np.int64(labels[point]), _nearest(points, point, centers)
        if by_cost:
            new = _cheapest(points, point, weights[point], centers, held, int(old))
        if old == new:
            continue
        labels[point] = new
        for center, sign in ((old, -1), (np.int64(new), 1)):
            if center >= 0:
                counts[center] += sign
                held[center] += sign * weights[point]
                for axis in range(points.shape[1]):
                    sums[center, axis] += sign * weights[point] * points[point, axis]
                    if counts[center]:
                        centers[center, axis] = sums[center, axis] / held[center]
