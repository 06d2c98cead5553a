"""Decide whether a function's answer to one test input is right, and classify it if not."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kmviz.checker.clusters import Outcome
from kmviz.checker.diagnosis import ends_as_usual
from kmviz.checker.function.calling import Answer, TimeIsUp
from kmviz.checker.function.cases import EMPTY, ROUNDED_TIE_RTOL, Case
from kmviz.checker.moves import FaultStage
from kmviz.checker.partition import FEW, among_few
from kmviz.engine.arrays import Floats, Ints

#: "elsewhere" is a whole run that ends at a fixed point, but not at Lloyd's.
Kind = Literal["changes", "wrong", "shape", "raises", "endless", "elsewhere"]


@dataclass(frozen=True, eq=False)
class Fault:
    case: Case
    answer: Answer
    kind: Kind
    #: As far as the answer alone tells.
    stage: FaultStage | None = None
    #: For a run that stops early, the iterations that it made.
    made: int | None = None


@dataclass(frozen=True)
class Judge:
    """Called with a test input and an answer, it returns the `Fault`, or None if it is right."""

    whole: bool
    #: Whether the centers may come in another order than they were given in.
    any_order: bool = True

    def __call__(self, case: Case, answer: Answer) -> Fault | None:
        if answer.error is not None:
            timed_out = isinstance(answer.error, TimeIsUp)
            return Fault(case, answer, "endless" if timed_out else "raises")
        if answer.changed_points:
            return Fault(case, answer, "changes")
        centers, (k, d) = answer.centers, case.start.shape
        if centers is None or centers.shape[1:] != (d,) or not 0 < len(centers) <= k:
            return Fault(case, answer, "shape")
        open_ = case.choices(self.whole)
        if self._run(case, centers, open_) if self.whole else self._step(case, centers, open_):
            return None
        if len(centers) < k:
            return Fault(case, answer, "shape")
        if self.whole and not open_:
            for made, earlier in enumerate(case.path):
                if case.move(centers).at(earlier).all():
                    return Fault(case, answer, "wrong", "stop", made)
            if self._rests(case, centers) and self.order(case, centers, case.path[-1]) is None:
                return Fault(case, answer, "elsewhere")
        if len(case.points) > FEW:
            return Fault(case, answer, "wrong")
        means = among_few(case.move(centers)) is not None
        return Fault(case, answer, "wrong", "assign" if means else "update")

    def order(self, case: Case, centers: Floats, means: Floats) -> Ints | None:
        """The row of `centers` that is at each of `means`, those of empty clusters aside."""
        means = means[np.isfinite(means).all(axis=1)]
        atol = case.tolerance.noise(np.full(len(centers), len(case.points)))
        there = np.asarray((np.abs(means[:, None] - centers) <= atol).all(axis=2))
        rows = there.argmax(axis=1)
        return rows if there.any(axis=1).all() and len(set(rows)) == len(rows) else None

    def _has(self, case: Case, centers: Floats, means: Floats) -> bool:
        rows = self.order(case, centers, means)
        return rows is not None and (self.any_order or (np.diff(rows) > 0).all().item())

    def _step(self, case: Case, centers: Floats, open_: set[str]) -> bool:
        if any(self._has(case, centers, one.centers) for one in case.outcomes(case.start)):
            return True
        return EMPTY in open_ and _refilled(case, centers, case.first)

    def _run(self, case: Case, centers: Floats, open_: set[str]) -> bool:
        if open_:
            return self._rests(case, centers)
        path = np.array(case.path)
        return self._has(case, centers, path[-1]) or any(
            self._has(case, centers, path[end]) and ends_as_usual(case.values, path[: end + 1])
            for end in range(1, len(path))
        )

    def _rests(self, case: Case, centers: Floats) -> bool:
        """Whether the centers are a fixed point: another iteration would not move them."""
        if not np.isfinite(centers).all(axis=1).any():
            return False
        outcomes = case.outcomes(centers, ROUNDED_TIE_RTOL)
        return any(self.order(case, centers, one.centers) is not None for one in outcomes)


def _refilled(case: Case, centers: Floats, plain: Outcome) -> bool:
    """Whether the empty clusters took points from the others, and all are then at their means."""
    if len(case.points) > FEW or len(centers) < len(case.start):
        return False
    labels = among_few(case.move(centers))
    return labels is not None and not plain.sizes[labels[labels != plain.labels]].any()
