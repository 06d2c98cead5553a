"""What a floor says of a result. Every number is rounded toward the weaker claim."""

import math
from collections.abc import Callable

from kmviz.experiments.floors import Standing
from kmviz.experiments.quick_search import CLEAR_GAIN
from kmviz.wording import apart, number

PROVING = "Proving how low a cost can be…"
#: A result that is this share above the floor, or less, is said to be near the best.
NEAR = 0.05
#: The floor allows for rounding, so it stays a little below even a cost that it proves.
_MET = 1e-7


def rounded(value: float, digits: int, way: Callable[[float], int] = math.floor) -> str:
    if value <= 0:
        return "0"
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return number(way(value / unit) * unit, digits + 1)


def is_met(floor: float, cost: float) -> bool:
    return cost <= floor * (1 + _MET)


def floor_text(floor: float) -> str:
    return f"No clustering of these points costs less than {rounded(floor, 4)}."


def verdict(floor: float, cost: float, lower_found: bool = False, name: str = "This one") -> str:
    """For a result of this cost, once the work on the floor is done."""
    if is_met(floor, cost):
        return f"No clustering of these points costs less. {name} is the best possible."
    if not floor:
        return "" if lower_found else "No lower cost was found, but none is ruled out."
    if cost <= floor * (1 + NEAR):
        within = rounded(max(100 * (cost / floor - 1), 0.01), 2, math.ceil)
        near = f" {name} is within {within}% of the best possible."
        return floor_text(floor) + near * (not lower_found)
    gap = rounded(100 * (1 - floor / cost), 2, math.ceil)
    unproved = f" The {gap}% between is unproved: no lower cost was found."
    return floor_text(floor) + unproved * (not lower_found)


def best_verdict(floor: Standing, cost: float, name: str) -> str:
    """For the best of several runs."""
    if not floor.done:
        return PROVING
    lower = bool(floor.cost < cost * (1 - CLEAR_GAIN))
    found = f"A longer search found a cost of {apart(floor.cost, cost)[0]}. " * lower
    return found + verdict(floor.value, cost, lower, name)


def decibels(cost: float, lower: float, way: Callable[[float], int] = math.ceil) -> str:
    return f"{way(1000 * math.log10(cost / lower)) / 100:.2f} dB"
