"""The test inputs for someone's function, and what Lloyd's algorithm gives on each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kmviz.checker.clusters import Outcome, move
from kmviz.checker.moves import Move
from kmviz.checker.tolerance import Tolerance
from kmviz.engine.arrays import Floats, Labels

#: Of the ways to settle a case's ties, this many are tried.
MOST_SETTLEMENTS = 256
#: The slow case takes at least this many iterations, to expose a low limit on them.
SLOW_ITERATIONS = 30
#: As large as a timestamp. Added to the points, it exposes arithmetic that loses digits.
OFFSET = 1e9
#: Squared distances that differ by less than this share are tied. The second is for centers that
#: the code computed itself, and may have rounded.
TIE_RTOL, ROUNDED_TIE_RTOL = 1e-9, 1e-4

ORDINARY = "ordinary points"
EMPTY, TIES, FAR, TINY = "an empty cluster", "ties", "large offsets", "tiny values"
INTEGERS, BYTES, SLOW = "integers", "8-bit data", "a slow run"


@dataclass(frozen=True, eq=False)
class Case:
    #: (n, d) and (k, d), of the type that the function is given.
    points: NDArray[Any]
    start: NDArray[Any]
    #: What it is meant to expose.
    about: str = ORDINARY

    @cached_property
    def values(self) -> Floats:
        return self.points.astype(np.float64)

    @cached_property
    def tolerance(self) -> Tolerance:
        """A tolerance for 32-bit arithmetic, or for rounding to four decimals."""
        extent = np.ptp(self.values, axis=0)
        blur = max(1e-5 * extent.max(), 6e-5 * min(1.0, extent.max()))
        return Tolerance(np.abs(self.values).max(axis=0), extent, blur=blur, weighted=True)

    def move(self, written: Floats, given: Labels | None = None) -> Move:
        before = self.start.astype(np.float64)
        return Move(self.values, None, before, written, self.tolerance, given=given)

    def squares(self, centers: NDArray[Any]) -> Floats:
        """(n, k) squared distances. A center that is no number is infinitely far."""
        squares = ((self.values[:, None] - centers) ** 2).sum(axis=2)
        return np.asarray(np.where(np.isnan(squares), np.inf, squares))

    def nearest(self, centers: NDArray[Any], rtol: float = TIE_RTOL) -> NDArray[np.bool_]:
        """(n, k) whether each center is one of a point's nearest."""
        squares = self.squares(centers)
        return np.asarray(squares <= squares.min(axis=1, keepdims=True) * (1 + rtol))

    def outcomes(self, centers: NDArray[Any], rtol: float = TIE_RTOL) -> Iterator[Outcome]:
        """One iteration, under each way to settle its ties."""
        nearest = self.nearest(centers, rtol)
        tied = np.flatnonzero(nearest.sum(axis=1) > 1)
        ways = product(*(np.flatnonzero(row) for row in nearest[tied]))
        for way in islice(ways, MOST_SETTLEMENTS):
            labels = nearest.argmax(axis=1).astype(np.int32)
            labels[tied] = way
            yield move(self.values, labels, len(centers))

    @cached_property
    def first(self) -> Outcome:
        return next(self.outcomes(self.start))

    @cached_property
    def path(self) -> list[Floats]:
        """The start, and the centers after each iteration that moves them."""
        path = [self.start.astype(np.float64)]
        while len(path) < 500:
            outcome = next(self.outcomes(path[-1]))
            centers = np.where(outcome.sizes[:, None] > 0, outcome.centers, path[-1])
            if np.array_equal(centers, path[-1]):
                break
            path.append(centers)
        return path

    def choices(self, whole: bool) -> set[str]:
        """Which of `TIES` and `EMPTY` occur, in the first iteration or in the `whole` run."""
        found = set()
        for centers in self.path if whole else [self.start]:
            nearest = self.nearest(centers, ROUNDED_TIE_RTOL if whole else TIE_RTOL)
            if nearest.sum() > len(nearest):
                found.add(TIES)
            if not nearest[nearest.sum(axis=1) == 1].any(axis=0).all():
                found.add(EMPTY)
        return found


def _of(points: ArrayLike, start: ArrayLike, about: str, kind: type = np.float64) -> Case:
    return Case(np.array(points, kind), np.array(start, kind), about)


@cache
def cases(whole: bool) -> tuple[Case, ...]:
    """The same inputs every time, the plainest first."""
    random = np.random.default_rng(0)

    def drawn(
        n: int, d: int, k: int, about: str = ORDINARY, low: int = -20, high: int = 80, **how: Any
    ) -> Case:
        """Whole numbers times a `unit`, with nothing left open, and at least `moves` moves."""
        while True:
            points = random.integers(low, high, (n, d)) * how.get("unit", 1)
            start = points[random.permutation(n)[:k]]
            if how.get("anywhere"):
                start = random.integers(low, high, (k, d)) * how.get("unit", 1)
            case = _of(points, start, about, how.get("kind", np.float64))
            moves = len(case.path) - 1 if whole else np.inf
            if not case.choices(whole) and moves >= how.get("moves", 0):
                return case

    made = [drawn(8, 2, 3, anywhere=turn % 2, moves=2 + turn % 3) for turn in range(8)]
    made += [drawn(7, 3, 2, moves=2), drawn(8, 3, 4, moves=2), drawn(8, 2, 5), drawn(8, 4, 3)]
    made += [drawn(5, 2, 1, "k = 1"), drawn(3, 3, 1, "k = 1", anywhere=True)]
    made += [drawn(8, 1, k, "one column", moves=3) for k in (2, 3)]
    made += [drawn(8, 12, 3, "many columns"), drawn(4, 4, 2, "n = d"), drawn(3, 2, 3, "k = n")]
    made += [drawn(8, 2, 3, "fractions", unit=1 / 64, moves=2) for _ in range(3)]
    made += [drawn(48, d, 4, "more points", -999, 3000, unit=1 / 16, moves=4) for d in (2, 3)]
    made += [drawn(300, 2, 2, "more points", 0, 10**5, unit=1 / 1024)]
    made += [drawn(60, 2, 12, "many centers", 0, 1000)]
    twice = drawn(5, 2, 2)
    made += [
        replace(twice, points=twice.points[[0, 1, 1, 2, 3, 3, 3, 4]], about="repeated points"),
        _of([[0, 0], [0, 4], [3, 0], [-3, -4], [9, 8], [12, 0]], [[0, 1], [9, 5]], "zeros"),
        _of([[0, 0], [4, 1], [8, 0], [1, 3], [9, 2]], [[0, 0], [8, 0]], TIES),
        _of([[1, 1], [5, 5], [9, 1], [5, 9], [3, 3], [5, 1]], [[1, 1], [9, 1], [5, 9]], TIES),
    ]
    sides = [[1, 2], [2, 7], [4, 3], [11, 9], [13, 6], [17, 8]]
    made += [_of(sides, np.roll([[60, 70], [2, 7], [13, 6]], j, 0), EMPTY) for j in range(3)]
    line = [[0, 1], [7, 1], [8, 1], [11, 1], [19, 1], [20, 1], [21, 1], [26, 1]]
    made += [_of(line, [[1, 1], [20, 1], [21, 1]], EMPTY)]
    made += [drawn(8, 2, 3, "large values", unit=10**5, moves=2)]
    made += [drawn(8, 2, 3, TINY, unit=2**-16, moves=2)]
    if whole:
        made += _slow(random)
    for _ in range(2):
        near = drawn(8, 2, 3, low=0, high=16, moves=2)
        made += [Case(near.points + OFFSET, near.start + OFFSET, FAR)]
    made += [drawn(8, 2, 3, INTEGERS, kind=np.int64, moves=2) for _ in range(2)]
    made += [drawn(8, 3, k, BYTES, 0, 256, kind=np.uint8) for k in (2, 3, 3)]
    return tuple(made)


def _slow(random: np.random.Generator) -> list[Case]:
    """Centers that start at one end of a line creep along it."""
    short = _of([[x, 0] for x in (0, 30, 41, 50, 58, 67, 80, 82)], [[-1, 0], [20, 0]], SLOW)
    while True:
        places = np.sort(random.integers(0, 4000, 120))
        points = np.column_stack([places, random.integers(0, 9, len(places))])
        case = _of(points, points[:16:2], SLOW)
        if len(case.path) > SLOW_ITERATIONS and not case.choices(whole=True):
            return [short, case]
