"""Quick estimates of distances, with proved errors. They settle all but the close calls.

**The screen** rules centers out in float32, by |y − z|² = |y|² + |z|² − 2 y·z, which takes one
multiply-add per axis on twice as many SIMD lanes. y and z are a point and a center, less an origin
among the centers and scaled by a power of two. With u = 2⁻²⁴, rounding them to float32 moves 2 y·z
by at most about 2u·(|y|² + |z|²), and its d roundings by at most ((1 + u)ᵈ − 1)·(|y|² + |z|²),
since 2 |y||z| ≤ |y|² + |z|². So the sum is a lower bound once both squares are shrunk by that
share, and `_UNDERFLOW` is taken off for each axis.

**A quick distance** is `geometry.squared_distance` with its terms added in another order, which
suits SIMD. The two differ by less than `rounding_margin`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.geometry import TINY, add_square, rounding_margin, squared_distance
from kmviz.engine.machine.compiled import inlined, kernel_or_python, unsigned
from kmviz.engine.machine.lanes import (
    WIDE,
    WIDTH,
    Lanes,
    aligned,
    as_single,
    fill,
    load,
    load_single,
    multiply_add,
    store,
    total,
)

Singles = NDArray[np.float32]

#: A panel of this many centers is screened at once, against a batch of this many points. That
#: many running sums fit the registers of any recent processor.
PANEL, BATCH = 16, 6

#: The largest coordinate is scaled to about 2 ** `_TOP`. Squares are then far from overflow,
#: and what underflow can lose on one axis is far below `_UNDERFLOW`.
_TOP, _UNDERFLOW = 40, 2.0**-100


class Screen(NamedTuple):
    origin: Floats
    scale: float
    #: The share of |y|² + |z|² that is sure to be left after rounding.
    trusted: float
    #: (panels × PANEL,) the center in each slot, or -1.
    slot_centers: Ints
    #: (panels, d, PANEL) −2z, and (panels × PANEL,) the trusted |z|², infinite for an empty slot.
    panels: Singles
    squares: Floats


def new_screen(centers: Floats, slot_centers: Ints, largest: float) -> Screen:
    """An empty screen for these centers and later ones. No coordinate is beyond ± `largest`."""
    d = centers.shape[1]
    exponent = np.frexp(max(largest, np.abs(centers).max()))[1]
    return Screen(
        origin=np.median(centers, axis=0),
        scale=2.0 ** min(_TOP - int(exponent), 500),
        trusted=1 - 1.01 * math.expm1((d + 4) * 2.0**-24),
        slot_centers=slot_centers,
        panels=aligned((len(slot_centers) // PANEL, d, PANEL), np.float32),
        squares=np.full(len(slot_centers), np.inf),
    )


@kernel_or_python
def pack_centers(screen: Screen, centers: Floats) -> None:
    """Write each center's −2z and |z|² into its slot."""
    for slot in range(len(screen.slot_centers)):
        center, square = screen.slot_centers[slot], 0.0
        if center < 0:
            continue
        for axis in range(centers.shape[1]):
            z = (centers[center, axis] - screen.origin[axis]) * screen.scale
            screen.panels[slot // PANEL, axis, slot % PANEL] = -2 * z
            square += z * z
        screen.squares[slot] = screen.trusted * square


@inlined
def pack_point(screen: Screen, points: Floats, point: int, rows: Singles, row: int) -> float:
    """Write a point's y to a row, and return what it adds to each of its lower bounds."""
    d = points.shape[1]
    squares, whole = fill(0.0, WIDTH), d - d % WIDTH
    for axis in range(0, whole, WIDTH):
        y = (load(points, (point, axis), WIDTH) - load(screen.origin, axis, WIDTH)) * screen.scale
        store(rows, (row, axis), as_single(y))
        squares = add_square(squares, y)
    square = total(squares)
    for axis in range(unsigned(whole), unsigned(d)):
        last = (points[point, axis] - screen.origin[axis]) * screen.scale
        rows[row, axis] = last
        square = add_square(square, last)
    return screen.trusted * square - d * _UNDERFLOW


@inlined
def multiply(screen: Screen, panel: int, rows: Singles, batch: Ints, products: Singles) -> None:
    """−2 y·z for a panel's centers and the first `BATCH` rows that `batch` lists."""
    r0, r1, r2 = unsigned(batch[0]), unsigned(batch[1]), unsigned(batch[2])
    r3, r4, r5 = unsigned(batch[3]), unsigned(batch[4]), unsigned(batch[5])
    s0 = s1 = s2 = s3 = s4 = s5 = as_single(fill(0.0, PANEL))
    for axis in range(screen.panels.shape[1]):
        z = load_single(screen.panels, (panel, axis, 0), PANEL)
        s0, s1 = multiply_add(z, rows[r0, axis], s0), multiply_add(z, rows[r1, axis], s1)
        s2, s3 = multiply_add(z, rows[r2, axis], s2), multiply_add(z, rows[r3, axis], s3)
        s4, s5 = multiply_add(z, rows[r4, axis], s4), multiply_add(z, rows[r5, axis], s5)
    slot = panel * PANEL
    store(products, (r0, slot), s0)
    store(products, (r1, slot), s1)
    store(products, (r2, slot), s2)
    store(products, (r3, slot), s3)
    store(products, (r4, slot), s4)
    store(products, (r5, slot), s5)


@inlined
def lower_bounds(screen: Screen, panel: int, products: Singles, row: int) -> Lanes:
    """Lower bounds on a row's scaled squared distances to a panel, less `pack_point`'s term."""
    slot = panel * PANEL
    return load(products, (row, slot), PANEL) + load(screen.squares, slot, PANEL)


@inlined
def quick_distance(points: Floats, point: int, centers: Floats, center: int) -> float:
    d = points.shape[1]
    wide, whole, distance = d - d % WIDE, d - d % WIDTH, 0.0
    if wide:
        many = fill(0.0, WIDE)
        for axis in range(0, wide, WIDE):
            apart = load(points, (point, axis), WIDE) - load(centers, (center, axis), WIDE)
            many = add_square(many, apart)
        distance = total(many)
    few = fill(0.0, WIDTH)
    for axis in range(wide, whole, WIDTH):
        gap = load(points, (point, axis), WIDTH) - load(centers, (center, axis), WIDTH)
        few = add_square(few, gap)
    for axis in range(unsigned(whole), unsigned(d)):
        distance = add_square(distance, points[point, axis] - centers[center, axis])
    return distance + total(few)


@inlined
def is_nearer(
    points: Floats, point: int, centers: Floats, rival: tuple[int, float], best: tuple[int, float]
) -> bool:
    """Of two (center, quick distance) pairs, whether brute force would prefer the first."""
    margin = 1 + 2 * rounding_margin(points.shape[1])
    if rival[1] * margin + TINY < best[1]:
        return True
    if best[1] * margin + TINY < rival[1]:
        return False
    theirs = squared_distance(points, point, centers, rival[0])
    ours = squared_distance(points, point, centers, best[0])
    return theirs < ours or (theirs == ours and rival[0] < best[0])
