"""Manhattan distance, the sum of the gaps along each axis, and the median that minimizes it."""

import math

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.nearest import LONG_WORK, SHARD_WORK, Nearest
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel

#: Two sums of weights that differ by less than this share are equal but for rounding.
_SAME_WEIGHT = 1e-12


@inlined
def closest_center(points: Floats, point: int, centers: Floats) -> tuple[int, float, float]:
    """The nearest center, its distance and the next nearest's. Ties go to the lowest index."""
    best, least, runner_up = 0, math.inf, math.inf
    for center in range(len(centers)):
        distance = 0.0
        for axis in range(centers.shape[1]):
            distance += abs(points[point, axis] - centers[center, axis])
        runner_up = min(runner_up, max(least, distance))
        if distance < least:
            best, least = center, distance
    return best, least, runner_up


def nearest_centers(points: Floats, centers: Floats) -> Nearest:
    """Label (n, d) points by (k, d) centers."""
    points, centers = (np.require(each, np.float64, ["C", "A", "W"]) for each in (points, centers))
    n, d = points.shape
    if centers.ndim != 2 or centers.shape[1] != d or not len(centers):
        raise ValueError(f"Centers of shape {centers.shape} do not fit points with {d} columns.")
    found = Nearest(np.empty(n, np.int32), np.empty(n), np.empty(n))
    work = 4 * centers.size
    spans = parallel.shards(n, SHARD_WORK // work, parallel.MOST_SHARDS + n * work // LONG_WORK)
    parallel.run(lambda span: _label(points, centers, found, span), spans)
    return found


@kernel
def _label(points: Floats, centers: Floats, found: Nearest, span: tuple[int, int]) -> None:
    for point in range(span[0], span[1]):
        center, distance, runner_up = closest_center(points, point, centers)
        found.labels[point], found.distances[point] = center, distance
        found.runner_up_distances[point] = runner_up


def cost_of(points: Floats, weights: Floats, centers: Floats, labels: Labels) -> float:
    """The weighted sum of each point's distance from its center."""
    distances = np.zeros(len(points))
    for column, places in zip(points.T, centers.T, strict=True):
        distances += np.abs(column - places[labels])
    return float((weights * distances).sum())


def median(points: Floats, weights: Floats) -> Floats:
    """Each column's middle value, or halfway between its two middle ones.

    A point of weight 3 counts as three points.
    """
    if weights.min() == weights.max():
        middle = [(len(points) - 1) // 2, len(points) // 2]
        lower, upper = np.partition(points, middle, axis=0)[middle]
    else:
        order = np.argsort(points, axis=0)
        below = np.cumsum(weights[order], axis=0)
        half, columns = below[-1] / 2, np.arange(points.shape[1])
        lower, upper = (
            points[order[(below >= half * share).argmax(axis=0), columns], columns]
            for share in (1 - _SAME_WEIGHT, 1 + _SAME_WEIGHT)
        )
    return np.asarray((lower + upper) / 2)
