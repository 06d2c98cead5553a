"""Sentences on what a floor proves about a result."""

from kmviz.experiments.floors import FloorProgress
from kmviz.experiments.quick_search import CLEAR_GAIN
from kmviz.wording import apart, at_least, gap_at_most

PROVING = "Proving how low a cost can be…"
#: A result that is this share above the floor, or less, is said to be near the best.
NEAR = 0.05
#: The floor allows for rounding, so it stays a little below even a cost that it proves.
_MET = 1e-7


def is_met(floor: float, cost: float) -> bool:
    return cost <= floor * (1 + _MET)


def floor_text(floor: float) -> str:
    return f"No clustering of these points costs less than {at_least(floor)}."


def verdict(floor: float, cost: float, lower_found: bool = False, name: str = "This one") -> str:
    """How good a result of this cost is known to be, once the floor is final.

    With `lower_found`, the caller names a cheaper clustering, and only the floor is stated.
    """
    if is_met(floor, cost):
        return f"No clustering of these points costs less. {name} is the best possible."
    if lower_found:
        return floor_text(floor) if floor else ""
    if not floor:
        return "No clearly lower cost was found, but none is ruled out."
    if cost <= floor * (1 + NEAR):
        above = gap_at_most(cost, floor)
        near = f"{name}, at {above.value}, is within {above.percent} of the best possible."
        return f"{floor_text(floor)} {near}"
    return f"{floor_text(floor)} {name} may not be the best, but no clearly lower cost was found."


def best_verdict(floor: FloorProgress, cost: float, name: str) -> str:
    """The verdict on the best of several runs, after any lower cost that the proof came across."""
    if not floor.done:
        return PROVING
    if floor.cost >= cost * (1 - CLEAR_GAIN):
        return verdict(floor.value, cost, name=name)
    found = f"A longer search found a cost of {apart(floor.cost, cost)[0]}."
    return f"{found} {verdict(floor.value, cost, lower_found=True)}".strip()
