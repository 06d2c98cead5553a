"""Marks for one student's iterations.

A step is right if it agrees with the key, or if it follows from the student's own step before it.
One slip therefore costs one mark.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.exercises import answers
from kmviz.exercises.answers import Written, WrongAnswer
from kmviz.exercises.arithmetic import figure
from kmviz.exercises.exercise import Exercise


class Attempt(NamedTuple):
    """One iteration as it was handed in."""

    #: -1 where there is no answer.
    labels: Labels
    #: For each center, its coordinates after the move.
    centers: Sequence[Sequence[Written | None]]


class Mark(NamedTuple):
    step: str
    #: What is wrong; "" if it is right.
    fault: str = ""
    #: It differs from the key, but is right after an earlier slip.
    carried: bool = False


def mark(exercise: Exercise, attempts: Sequence[Attempt], cost: Written | None) -> list[Mark]:
    """One mark for each assignment and each move, one for stopping, and one for the cost."""
    attempts, trace = list(attempts), exercise.trace
    while len(attempts) > 2 and _same(*attempts[-2:]) and _same(*attempts[-3:-1]):
        attempts.pop()
    stopped = len(attempts) > 1 and _same(*attempts[-2:])
    # A student who rounds may go on with the rounded centers or with the exact ones.
    exact = written = exercise.start
    marks, labels = [], np.full(len(exercise.points), -1, np.int32)
    for number, attempt in enumerate(attempts, 1):
        at, labels = min(number, len(trace.iterations)), attempt.labels
        key = trace.iterations[at - 1]
        found = [
            answers.assignment_faults(exercise, one, labels) for one in (key.before, exact, written)
        ]
        marks.append(_best(f"iteration {number}, clusters", found))
        if stopped and number == len(attempts):
            break
        cases = (trace.labels(at), key.before), (labels, written)
        found = [answers.move_faults(exercise, *case, attempt.centers) for case in cases]
        if (labels < 0).all():
            found.pop()
        marks.append(_best(f"iteration {number}, centers", found))
        exact, written = _centers_meant(attempt, answers.middles(exercise, labels, written))
    if not stopped:
        for step in range(len(marks), 2 * len(trace.iterations) - 1):
            part = "centers" if step % 2 else "clusters"
            marks.append(Mark(f"iteration {step // 2 + 1}, {part}", "It is missing."))
    marks.append(_stopping_mark(stopped, marks[::2]))
    own = [answers.cost_terms(exercise, labels, centers).sum() for centers in (exact, written)]
    return [*marks, _cost_mark(cost, trace.result.cost, own if (labels >= 0).all() else [])]


def _same(first: Attempt, second: Attempt) -> bool:
    return bool((first.labels >= 0).any()) and np.array_equal(first.labels, second.labels)


def _best(step: str, found: list[list[WrongAnswer]]) -> Mark:
    """The mark for a step, from its errors against the key and then the student's own work."""
    if all(found):
        return Mark(step, found[-1][0].text)
    return Mark(step, carried=bool(found[0]))


def _centers_meant(attempt: Attempt, true: Floats) -> tuple[Floats, Floats]:
    """The student's centers without their rounding and with it. A blank is taken to be right."""
    exact, written = true.copy(), true.copy()
    for at in np.ndindex(true.shape):
        if (given := attempt.centers[at[0]][at[1]]) is not None:
            written[at] = given.value
            exact[at] = true[at] if given.fits(float(true[at])) else given.value
    return exact, written


def _stopping_mark(stopped: bool, assignments: list[Mark]) -> Mark:
    if not stopped:
        return Mark("stopping", "The work ends before the clusters repeat.")
    guessed = all(one.fault for one in assignments)
    return Mark("stopping", "The clusters repeat, but are never right." if guessed else "")


def _cost_mark(given: Written | None, key: float, own: list[float]) -> Mark:
    if given is None:
        return Mark("cost", "It is missing.")
    if answers.cost_fits(given, key):
        return Mark("cost")
    if any(answers.cost_fits(given, cost) for cost in own):
        return Mark("cost", carried=True)
    return Mark("cost", f"It is {figure(own[0] if own else key)}, not {figure(given.value)}.")
