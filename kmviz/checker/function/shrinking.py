"""Make a failing input as small as it can be while it fails in the same way."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from kmviz.checker.function.cases import OFFSET, Case
from kmviz.checker.function.judging import Fault
from kmviz.checker.partition import FEW

#: The budget for shrinking. When it runs out, the smallest input so far is reported.
MOST_SECONDS, MOST_CALLS = 0.8, 1_000


def shrink(fault: Fault, fails: Callable[[Case], Fault | None], whole: bool) -> tuple[Fault, bool]:
    """The smallest fault found, and whether the search ended within its budget."""
    deadline, calls = time.monotonic() + MOST_SECONDS, 0
    changed = True
    while changed:
        changed = False
        for smaller in (_floats, _fewer_points, _fewer_centers, _fewer_columns, _scaled, _nudged):
            candidates = smaller(fault.case)
            while (case := next(candidates, None)) is not None:
                if not _adds_no_difficulty(case, fault.case, whole):
                    continue
                calls += 1
                if calls > MOST_CALLS or time.monotonic() > deadline:
                    return fault, False
                if (found := fails(case)) and _alike(found, fault):
                    fault, changed, candidates = found, True, smaller(case)
    return fault, True


def _alike(new: Fault, old: Fault) -> bool:
    unknown = old.stage is None and len(old.case.points) > FEW
    same_error = type(new.answer.error) is type(old.answer.error)
    return new.kind == old.kind and same_error and (unknown or new.stage == old.stage)


def _adds_no_difficulty(new: Case, old: Case, whole: bool) -> bool:
    """A smaller input must not bring in a second reason to fail, such as a tie or a repeat."""

    def repeats(case: Case) -> int:
        return len(case.points) - len({row.tobytes() for row in case.points})

    least = min(len(new.start) + 1, len(old.points))
    enough = len(new.points) >= least and repeats(new) <= repeats(old)
    return enough and new.choices(whole) <= old.choices(whole)


def _floats(case: Case) -> Iterator[Case]:
    if case.points.dtype != np.float64:
        yield replace(case, points=case.values, start=case.start.astype(np.float64))


def _fewer_points(case: Case) -> Iterator[Case]:
    n = len(case.points)
    size = n // 2
    while size:
        for first in range(0, n, size):
            yield replace(case, points=np.delete(case.points, slice(first, first + size), axis=0))
        size //= 2


def _fewer_centers(case: Case) -> Iterator[Case]:
    for center in range(len(case.start)) if len(case.start) > 1 else ():
        start = np.delete(case.start, center, axis=0)
        yield replace(case, points=case.points[case.first.labels != center], start=start)
        yield replace(case, start=start)


def _fewer_columns(case: Case) -> Iterator[Case]:
    """Down to two: much code is written for the plane, and fails on a line for that alone."""
    d = case.points.shape[1]
    for column in reversed(range(d)) if d > 2 else ():
        points, start = (np.delete(one, column, axis=1) for one in (case.points, case.start))
        yield replace(case, points=points, start=start)


def _parts(case: Case) -> tuple[np.ndarray, float]:
    """The points above the centers, less the large offset if they have one, and that offset."""
    both = np.vstack([case.values, case.start])
    offset = OFFSET if both.min() > OFFSET / 2 else 0.0
    return both - offset, offset


def _with(case: Case, both: np.ndarray, offset: float) -> Case:
    both = (both + offset + 0.0).astype(case.points.dtype)
    return replace(case, points=both[: len(case.points)], start=both[len(case.points) :])


def _complexity(both: np.ndarray) -> tuple[int, float]:
    """What is to be made least: the binary places, and then the sizes. A sign counts too."""
    places = next((places for places in range(40) if not (both * 2**places % 1).any()), 40)
    return places, float(np.abs(both).sum() + 0.5 * (both < 0).sum())


def _scaled(case: Case) -> Iterator[Case]:
    both, offset = _parts(case)
    if offset:
        yield _with(case, both, 0.0)
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in both.T])
    low, span, unit = both - both.min(axis=0), np.ptp(both) or 1.0, 2.0 ** -_complexity(both)[0]
    tries = [np.round(low * size / span) for size in (4, 6, 9, 14, 20, 50)]
    tries += [ranks, np.round(both), both / unit, np.round(both * 2) / 2, low]
    tries += [np.round(both / unit / divisor) * unit for divisor in (10, 2, 1.3)]
    yield from (_with(case, one, offset) for one in tries if _complexity(one) < _complexity(both))


def _nudged(case: Case) -> Iterator[Case]:
    both, offset = _parts(case)
    for cell in np.ndindex(both.shape) if both.size <= 40 else ():
        value = both[cell]
        less = np.trunc(0.8 * value) if abs(value) > 20 else value - np.sign(value)
        steps = 0, np.trunc(value / 10), np.trunc(value / 2), np.trunc(value), less
        for smaller in dict.fromkeys(one for one in steps if abs(one) < abs(value)):
            tried = both.copy()
            tried[cell] = smaller
            yield _with(case, tried, offset)
