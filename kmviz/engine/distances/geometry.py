"""Distances between points, centers and boxes.

Every distance is squared, and is summed from differences, axis by axis, with the same operations
here and in the SIMD loops. So all methods see bit-identical distances and break ties alike, and
data far from the origin loses nothing.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import Lanes, maximum, minimum, multiply_add

EPSILON = float(np.finfo(np.float64).eps)
#: Below this, a squared distance has underflowed and its relative error is unbounded.
TINY = 1e-305


@inlined
def add_square(distance: Lanes, difference: Lanes) -> Lanes:
    return multiply_add(difference, difference, distance)


@inlined
def rounding_margin(d: int) -> float:
    """More than twice the relative error of a squared distance in d dimensions."""
    return 4 * (d + 2) * EPSILON


@inlined
def squared_distance(points: Floats, point: int, centers: Floats, center: int) -> float:
    distance = 0.0
    for axis in range(points.shape[1]):
        distance = add_square(distance, points[point, axis] - centers[center, axis])
    return distance


@inlined
def closest_in_box(value: float, lower: float, upper: float) -> float:
    """One coordinate of the box's point that is closest to a given point."""
    return minimum(maximum(value, lower), upper)


@inlined
def distance_to_box(points: Floats, point: int, lower: Floats, upper: Floats, box: int) -> float:
    distance = 0.0
    for axis in range(points.shape[1]):
        value = points[point, axis]
        closest = closest_in_box(value, lower[box, axis], upper[box, axis])
        distance = add_square(distance, value - closest)
    return distance
