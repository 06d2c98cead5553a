"""Brute force: each point against every center, 32 points at a time."""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel_or_python, unsigned, unsigned32
from kmviz.engine.machine.lanes import (
    WIDE,
    Lanes,
    aligned,
    fill,
    load,
    maximum,
    minimum,
    padded,
    store,
    where,
)

#: The last three rows of a tile, after the coordinates of its points.
CENTER, DISTANCE, RUNNER_UP = -3, -2, -1

#: Giving another thread a shard (a span of points) saves time from about this many multiplications.
SHARD_WORK = 1_500_000
#: This many multiplications take about a tenth of a second, the longest that Ctrl-C should wait.
LONG_WORK = 1_000_000_000


class Nearest(NamedTuple):
    """For each point: its center, and squared distances to it and to the next nearest."""

    labels: Labels
    distances: Floats
    runner_up_distances: Floats


def nearest_centers(points: Floats, centers: Floats) -> Nearest:
    """Label (n, d) points by (k, d) centers. Ties go to the lowest index."""
    single = getattr(points, "dtype", None) == np.float32 and points.size > 100_000
    points = np.require(points, np.float32 if single else np.float64, ["C", "A", "W"])
    centers = np.require(centers, np.float64, ["C", "A", "W"])
    n, d = points.shape
    if centers.ndim != 2 or centers.shape[1] != d or not len(centers):
        raise ValueError(f"Centers of shape {centers.shape} do not fit points with {d} columns.")
    found = Nearest(np.empty(n, np.int32), np.empty(n), np.empty(n))
    work = (len(centers) + 8) * (d + 2)
    spans = parallel.shards(n, SHARD_WORK // work, parallel.MOST_SHARDS + n * work // LONG_WORK)
    parallel.run(lambda span: _label(points, centers, new_tile(d), found, span), spans)
    return found


def nearest_labels(points: Floats, centers: Floats) -> Labels:
    return nearest_centers(points, centers).labels


def cost_of(points: Floats, weights: Floats, centers: Floats, labels: Labels) -> float:
    """The weighted sum of squared distances. A point labeled -1 does not count."""
    spans = parallel.shards(len(points), 200_000 // points.shape[1])
    return sum(parallel.run(lambda span: _cost(points, weights, centers, labels, span), spans))


def as_columns(points: Floats) -> Floats:
    """A (d, padded n) copy for SIMD loops over neighboring points. The padding repeats a point."""
    n, d = points.shape
    columns = np.empty((d, padded(n)))
    columns[:, n:] = points[0, :, None]
    parallel.run(lambda span: _transpose(points, columns, span), parallel.shards(n, 100_000 // d))
    return columns


def new_tile(d: int) -> Floats:
    """(d + 3, WIDE) scratch for points, one row per axis, and their results."""
    return aligned((d + 3, WIDE), np.float64)


@inlined
def put_in_tile(tile: Floats, slot: int, points: Floats, point: int) -> None:
    for axis in range(points.shape[1]):
        tile[axis, unsigned(slot)] = points[unsigned(point), axis]


@inlined
def search_tile(tile: Floats, centers: Floats) -> None:
    """Find the nearest center of each point in the tile. Two at a time keep the processor busy."""
    k, d = centers.shape
    best = (fill(0.0, WIDE), fill(np.inf, WIDE), fill(np.inf, WIDE))
    for center in range(0, k, 2):
        following = min(center + 1, k - 1)
        first = second = fill(0.0, WIDE)
        for axis in range(d):
            values = load(tile, (axis, 0), WIDE)
            first = add_square(first, values - centers[unsigned(center), axis])
            second = add_square(second, values - centers[unsigned(following), axis])
        best = _challenge(best, center, first)
        if following > center:
            best = _challenge(best, following, second)
    store(tile, (len(tile) + CENTER, 0), best[0])
    store(tile, (len(tile) + DISTANCE, 0), best[1])
    store(tile, (len(tile) + RUNNER_UP, 0), best[2])


@inlined
def found_in(tile: Floats, slot: int) -> tuple[int, float, float]:
    """A point's nearest center, and its squared distances to that and to the next nearest."""
    return int(tile[CENTER, slot]), tile[DISTANCE, slot], tile[RUNNER_UP, slot]


@inlined
def _challenge(best: tuple[Lanes, Lanes, Lanes], center: int, distance: Lanes) -> Lanes:
    label, nearest, runner_up = best
    return (
        where(distance < nearest, center, label),
        minimum(distance, nearest),
        minimum(maximum(distance, nearest), runner_up),
    )


@kernel_or_python
def _label(
    points: Floats, centers: Floats, tile: Floats, found: Nearest, span: tuple[int, int]
) -> None:
    for first in range(span[0], span[1], WIDE):
        count = min(WIDE, span[1] - first)
        for slot in range(count):
            put_in_tile(tile, slot, points, first + slot)
        search_tile(tile, centers)
        for slot in range(count):
            found.labels[first + slot] = tile[CENTER, slot]
            found.distances[first + slot] = tile[DISTANCE, slot]
            found.runner_up_distances[first + slot] = tile[RUNNER_UP, slot]


@kernel_or_python
def _cost(
    points: Floats, weights: Floats, centers: Floats, labels: Labels, span: tuple[int, int]
) -> float:
    """The cost of a span of points. Four are summed at once, since each sum is a serial chain."""
    cost, last = 0.0, span[1] - 1
    for first in range(span[0], span[1], 4):
        rows = first, min(first + 1, last), min(first + 2, last), min(first + 3, last)
        a = b = c = d = 0.0
        for axis in range(points.shape[1]):
            a = add_square(a, _offset(points, centers, labels, rows[0], axis))
            b = add_square(b, _offset(points, centers, labels, rows[1], axis))
            c = add_square(c, _offset(points, centers, labels, rows[2], axis))
            d = add_square(d, _offset(points, centers, labels, rows[3], axis))
        for i, distance in enumerate((a, b, c, d)):
            if first + i <= last and labels[unsigned(first + i)] >= 0:
                cost += weights[unsigned(first + i)] * distance
    return cost


@inlined
def _offset(points: Floats, centers: Floats, labels: Labels, point: int, axis: int) -> float:
    center = unsigned32(max(labels[unsigned(point)], 0))
    return points[unsigned(point), axis] - centers[center, axis]


@kernel_or_python
def _transpose(points: Floats, columns: Floats, span: tuple[int, int]) -> None:
    for first in range(span[0], span[1], 256):
        for axis in range(points.shape[1]):
            for point in range(unsigned(first), unsigned(min(first + 256, span[1]))):
                columns[axis, point] = points[point, axis]
