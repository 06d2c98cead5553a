"""Read a student's numbers, and explain what is wrong in one step of their work."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances import MANHATTAN, SQUARED
from kmviz.exercises.arithmetic import distance_sum, figure, middle_sum, place
from kmviz.exercises.exercise import Exercise
from kmviz.wording import listing

AXES = "xy"
#: A cost is a sum of rounded terms, so it may be off by this share.
COST_SLACK = 0.01
_EPSILON = 1e-9


class Written(NamedTuple):
    """A number as a student wrote it, with how many decimals they gave."""

    value: float
    #: None for a fraction, which is exact.
    decimals: int | None

    def fits(self, true: float) -> bool:
        """It is `true` rounded to one decimal or more, or cut off after two or more."""
        if self.decimals is None:
            return abs(self.value - true) <= _EPSILON
        unit, short = 10.0 ** -max(1, self.decimals), abs(true) - abs(self.value)
        cut_off = self.decimals >= 2 and self.value * true >= 0 and 0 <= short < unit - _EPSILON
        return cut_off or abs(self.value - true) <= unit / 2 + _EPSILON


def read_number(text: str) -> Written | None:
    """From "3.67", "3,67", "11/3" or "3 2/3". None if it is no number."""
    text = text.strip(" \t'=≈~…").replace("−", "-").replace(",", ".")[:40]
    if found := re.fullmatch(r"(-?)(?:(\d+)\s+)?(\d+)\s*/\s*(0*[1-9]\d*)", text):
        value = int(found[2] or 0) + int(found[3]) / int(found[4])
        return Written(-value if found[1] else value, None)
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):
        return Written(float(text), len(text.partition(".")[2].rstrip("0")))
    return None


def read_cluster(text: str, k: int) -> int:
    """From "2" or "c2". -1 if it is none of the k."""
    found = re.fullmatch(r"(?:c|center|cluster)?\s*(\d{1,3})(?:\.0)?", text.strip(), re.IGNORECASE)
    return int(found[1]) if found and int(found[1]) < k else -1


class WrongAnswer(NamedTuple):
    #: The point or the center that is wrong.
    subject: int
    text: str


def assignment_faults(exercise: Exercise, centers: Floats, labels: Labels) -> list[WrongAnswer]:
    """The points that are not with a nearest one of these centers."""
    distance, faults = exercise.distance, []
    distances = distance.between(exercise.points, centers)
    for row, (name, point) in enumerate(zip(exercise.names, exercise.points, strict=True)):
        given, best = labels[row], int(distances[row].argmin())
        if given < 0:
            faults.append(WrongAnswer(row, f"{name} has no cluster."))
        elif distances[row, given] > distances[row, best] + _EPSILON:
            sums = [distance_sum(distance, point, centers[center]) for center in (given, best)]
            text = (
                f"{name} belongs with c{best}, not c{given}. Its {distance.name} to c{given} is"
                f" {sums[0]}, but to c{best} it is {sums[1]}."
            )
            faults.append(WrongAnswer(row, text))
    return faults


def middles(exercise: Exercise, labels: Labels, before: Floats) -> Floats:
    """Where the centers go with these clusters. That of an empty one stays."""
    after = before.copy()
    for center in np.unique(labels[labels >= 0]):
        members = exercise.points[labels == center]
        after[center] = exercise.distance.middle(members, np.ones(len(members)))
    return after


def move_faults(
    exercise: Exercise,
    labels: Labels,
    before: Floats,
    written: Sequence[Sequence[Written | None]],
) -> list[WrongAnswer]:
    """The centers that are not in the middle of these clusters."""
    faults = []
    for center, true in enumerate(middles(exercise, labels, before)):
        for axis, given in enumerate(written[center]):
            if given is None:
                faults.append(WrongAnswer(center, f"c{center} has no number for {AXES[axis]}."))
                break
            if not given.fits(true[axis]):
                text = _wrong_middle(exercise, labels == center, before[center], axis, given)
                faults.append(WrongAnswer(center, f"The {AXES[axis]} of c{center} is not {text}"))
                break
    return faults


def _wrong_middle(
    exercise: Exercise, own: np.ndarray, before: Floats, axis: int, given: Written
) -> str:
    distance, members = exercise.distance, exercise.points[own]
    if not len(members):
        return f"{figure(given.value)}. With no points, it stays at {place(before)}."
    values, ones = members[:, axis], np.ones(len(members))
    true = distance.middle(members, ones)[axis]
    other = MANHATTAN if distance is SQUARED else SQUARED
    slips = {
        "That is where it was before.": before[axis],
        "That is the sum, not yet divided.": values.sum(),
        f"That is the {other.middle_name}.": other.middle(members, ones)[axis],
        "The old center does not count as a point.": np.append(values, before[axis]).mean(),
    }
    slip = next((f" {words}" for words, value in slips.items() if given.fits(value)), "")
    if not slip and abs(given.value - true) < 0.5 and given.decimals == 0:
        slip = " Give at least one decimal."
    names = listing(np.array(exercise.names)[own], len(own))
    return (
        f"{figure(given.value)}.{slip} Its cluster holds {names}, so {AXES[axis]} is"
        f" {middle_sum(distance, values, true)}."
    )


def cost_terms(exercise: Exercise, labels: Labels, centers: Floats) -> Floats:
    """What each point that has a cluster adds to the cost."""
    rows = np.flatnonzero(labels >= 0)
    return np.asarray(exercise.distance.between(exercise.points, centers)[rows, labels[rows]])


def cost_fits(given: Written | None, cost: float) -> bool:
    return given is not None and (given.fits(cost) or abs(given.value - cost) <= COST_SLACK * cost)
