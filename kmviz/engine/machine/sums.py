"""Weighted sums that do not depend on the order of their terms.

The methods add points in different orders: one by one, a box at a time, or as changes since the
last iteration. In plain float64 their centers would differ in the last bit, and on data with ties
that sends runs apart. So each sum is a pair (high, low) worth about 106 bits, and only the mean is
rounded. This also does the job of centering the data.

A table of sums has the shape (rows, 2, d + 1): high and low parts of Σ w·x, and then of Σ w.
"""

from functools import cache
from weakref import WeakValueDictionary

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import Lanes, multiply_add, padded

HIGH, LOW = 0, 1

_many_ones: WeakValueDictionary[int, Floats] = WeakValueDictionary()


def new_sums(rows: int, d: int) -> Floats:
    return np.zeros((rows, 2, d + 1))


def unit_weights(count: int) -> Floats:
    """Weights of 1, which must not be changed. They are shared: new memory is slow to touch."""
    if padded(count) <= 2**20:
        return _ones()[:count]
    # A larger array lives only while it is in use, and has room for a tree's padding too.
    ones = next((held for held in _many_ones.copy().values() if len(held) >= count), None)
    if ones is None:
        ones = _many_ones[count] = np.ones(padded(count))
    return ones[:count]


@cache
def _ones() -> Floats:
    return np.ones(2**20)


@inlined
def two_sum(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """The rounded sum, and exactly what the rounding lost (Knuth)."""
    rounded = a + b
    b_part = rounded - a
    return rounded, (a - (rounded - b_part)) + (b - b_part)


@inlined
def two_product(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """The rounded product, and exactly what the rounding lost."""
    rounded = a * b
    return rounded, multiply_add(a, b, 0.0 - rounded)


@inlined
def add(sums: Floats, row: int, column: int, high: float, low: float) -> None:
    rounded, lost = two_sum(sums[row, HIGH, column], high)
    sums[row, HIGH, column] = rounded
    sums[row, LOW, column] += lost + low


@inlined
def add_point(sums: Floats, row: int, points: Floats, point: int, weight: float) -> None:
    """Add a point to a row of sums. A negative weight takes it out again."""
    d = points.shape[1]
    for axis in range(d):
        high, low = two_product(weight, points[point, axis])
        add(sums, row, axis, high, low)
    add(sums, row, d, weight, 0.0)


@inlined
def add_row(sums: Floats, row: int, others: Floats, other: int, sign: float) -> None:
    for column in range(sums.shape[2]):
        add(
            sums, row, column, sign * others[other, HIGH, column], sign * others[other, LOW, column]
        )


@inlined
def weight_of(sums: Floats, row: int) -> float:
    last = sums.shape[2] - 1
    return sums[row, HIGH, last] + sums[row, LOW, last]


@inlined
def mean_from(sums: Floats, row: int, axis: int, origin: float) -> float:
    """A row's mean minus `origin`, accurate however close the two are."""
    last = sums.shape[2] - 1
    high = multiply_add(-origin, sums[row, HIGH, last], sums[row, HIGH, axis])
    return (high + (sums[row, LOW, axis] - origin * sums[row, LOW, last])) / weight_of(sums, row)


@inlined
def mean_of(sums: Floats, row: int, axis: int) -> float:
    """A row's mean, rounded once."""
    rough = (sums[row, HIGH, axis] + sums[row, LOW, axis]) / weight_of(sums, row)
    rest = mean_from(sums, row, axis, rough)
    # Keep the top 24 bits of the rest. A mean that lies halfway between two floats then rounds the
    # same way whatever noise the order of the terms left in the low parts.
    scaled = rest * (2.0**29 + 1.0)
    return rough + (scaled - (scaled - rest))
