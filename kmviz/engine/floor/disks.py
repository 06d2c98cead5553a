"""Points with budgets, and what a center collects from them.

Give point i, of weight wᵢ, any budget λᵢ: a disk of radius √λᵢ. A center at c collects

    g(c) = Σ wᵢ · max(0, λᵢ − |xᵢ − c|²).

A point's cost is at least its budget less what all k centers collect from it. So any k centers cost
at least Σ wᵢ λᵢ − k · max g, whatever the budgets are.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.kdtree import build_tree
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.engine.machine.lanes import (
    WIDTH,
    Lanes,
    add_to,
    bits,
    fill,
    greatest,
    load,
    lowest_bit,
    maximum,
    multiply_add,
    store,
    total,
    where,
)

#: Neighboring points that a center visits or passes over together.
TILE = 32


class Tiles(NamedTuple):
    """Points in a kd-tree's order. Copies of the last, of weight 0, fill up the last tiles."""

    #: (d, padded n) one row per axis, and the (padded n,) weights.
    columns: Floats
    weights: Floats
    #: (d, tiles) the box around each tile.
    lower: Floats
    upper: Floats
    #: (padded n,) the row that each index holds.
    order: Labels

    @classmethod
    def of(cls, points: Floats, weights: Floats) -> "Tiles":
        n, d = points.shape
        order = build_tree(points, None, "sliding-midpoint", TILE // 2).order
        order = np.pad(order, (0, -n % (TILE * WIDTH)), "edge")
        columns, weights = np.ascontiguousarray(points[order].T), weights[order]
        weights[n:] = 0
        tiled = columns.reshape(d, -1, TILE)
        return cls(columns, weights, tiled.min(axis=2), tiled.max(axis=2), order)


class Coverage(NamedTuple):
    """How some candidate centers, each with a mass, lie in the disks."""

    #: (centers,) what each center collects: g(c).
    collected: Floats
    #: (centers, d) the step to the mean of the points whose disks hold it. g is no lower there.
    shifts: Floats
    #: (padded n,) the mass inside each disk.
    cover: Floats
    #: Point-center pairs that were measured.
    work: int


def collect(tiles: Tiles, budgets: Floats, centers: Floats, masses: Floats) -> Coverage:
    """What each of (m, d) centers collects. `budgets` is (padded n,), in the tiles' order."""
    found = np.empty(len(centers)), np.empty(centers.shape), np.zeros(len(budgets))
    scratch = np.empty(tiles.lower.shape[1]), np.empty((centers.shape[1], TILE))
    return Coverage(*found, _collect(tiles, budgets, (centers, masses), found, scratch))


@kernel
def _collect(
    tiles: Tiles,
    budgets: Floats,
    candidates: tuple[Floats, Floats],
    found: tuple[Floats, Floats, Floats],
    scratch: tuple[Floats, Floats],
) -> int:
    (centers, masses), (collected, shifts, cover), (reach, pulls) = candidates, found, scratch
    d, work = centers.shape[1], 0
    _widest_disks(tiles, budgets, reach)
    for center in range(len(centers)):
        gains = held = fill(0.0, TILE)
        for axis in range(d):
            store(pulls, (axis, 0), gains)
        for first in range(0, len(reach), WIDTH):
            near = bits(_gaps(tiles, first, centers, center) < load(reach, first, WIDTH))
            while near:
                at = (first + lowest_bit(near)) * TILE
                near &= near - 1
                distances = fill(0.0, TILE)
                for axis in range(d):
                    offsets = load(tiles.columns, (axis, at), TILE) - centers[center, axis]
                    distances = add_square(distances, offsets)
                budget = load(budgets, at, TILE)
                inside = distances < budget
                weights = where(inside, load(tiles.weights, at, TILE), 0.0)
                gains, held = multiply_add(weights, budget - distances, gains), held + weights
                add_to(cover, at, where(inside, masses[center], 0.0))
                for axis in range(d):
                    offsets = load(tiles.columns, (axis, at), TILE) - centers[center, axis]
                    add_to(pulls, (axis, 0), weights * offsets)
                work += TILE
        collected[center], weight = total(gains), total(held)
        for axis in range(d):
            shifts[center, axis] = total(load(pulls, (axis, 0), TILE)) / weight if weight else 0.0
    return work + len(centers) * len(reach)


@inlined
def _widest_disks(tiles: Tiles, budgets: Floats, reach: Floats) -> None:
    """Fill `reach` with the largest budget in each tile."""
    for tile in range(len(reach)):
        reach[tile] = 0.0
        if tiles.weights[tile * TILE] > 0:
            reach[tile] = greatest(load(budgets, tile * TILE, TILE))


@inlined
def _gaps(tiles: Tiles, first: int, centers: Floats, center: int) -> Lanes:
    """The squared distances from a center to the boxes of some tiles."""
    gaps = fill(0.0, WIDTH)
    for axis in range(centers.shape[1]):
        below = load(tiles.lower, (axis, first), WIDTH) - centers[center, axis]
        above = centers[center, axis] - load(tiles.upper, (axis, first), WIDTH)
        gaps = add_square(gaps, maximum(maximum(below, above), 0.0))
    return gaps
