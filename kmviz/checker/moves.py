"""The checker's shared types: a logged iteration, and a finding about what went wrong in it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from kmviz.checker.clusters import Outcome, Weights, iterate, move
from kmviz.checker.tolerance import Tolerance
from kmviz.engine.arrays import Floats, Ints, Labels

#: Where a fault lies: in one of the three steps of the algorithm, or in the log itself.
FaultStage = Literal["assign", "update", "stop", "log"]


@dataclass(frozen=True)
class Cause:
    name: str
    evidence: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Finding:
    """What the code did in place of Lloyd's iteration, as far as that is known."""

    stage: FaultStage | None = None
    cause: Cause | None = None
    #: Sentences that hold whatever the cause is called.
    facts: tuple[str, ...] = ()
    #: (n,) the code's own assignment, with -1 for a point that it left out.
    labels: Labels | None = None
    #: The name of a sound algorithm that gives these numbers.
    variant: str | None = None


@dataclass(frozen=True, eq=False)
class Move:
    """One logged iteration, with methods that compare its centers with other centers."""

    points: Floats
    weights: Weights
    #: (k, d) the centers that the iteration started from, and those that it wrote.
    before: Floats
    written: Floats
    tolerance: Tolerance
    #: The centers that each earlier iteration started from.
    earlier: list[Floats] = field(default_factory=list)
    #: The assignment to judge the update by, if it is known to differ from the plain one.
    given: Labels | None = None
    #: Each point's row among those that were handed in, if any were left out.
    rows: Ints | None = None

    @cached_property
    def expected(self) -> Outcome:
        if self.given is not None:
            return self.means(self.given)
        return iterate(self.points, self.before, self.weights)

    @cached_property
    def wrong(self) -> Ints:
        """The centers that have points, and are not at their mean."""
        return np.flatnonzero(~self.at(self.expected.centers) & (self.expected.sizes > 0))

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        return self.tolerance.box(self.written, self.expected.sizes)

    def means(self, labels: Labels) -> Outcome:
        return move(self.points, labels, len(self.before), self.weights)

    def close(self, places: Floats) -> NDArray[np.bool_]:
        """(k, d) whether each written coordinate can be that of `places`."""
        middle, half = self.box
        return np.asarray(np.abs(middle - places) <= half + 1e-12 * np.abs(middle))

    def at(self, places: Floats) -> NDArray[np.bool_]:
        """(k,) whether each written center is at its row of `places`, within the tolerance."""
        return np.asarray(self.close(places).all(axis=1))

    def fits(self, outcome: Outcome) -> bool:
        """Whether these are the written centers. An empty cluster's may be anywhere."""
        agrees = self.tolerance.agrees(self.written, outcome.centers, outcome.sizes)
        return bool(outcome.sizes.any() and (agrees | (outcome.sizes == 0)).all())

    def miss(self, outcome: Outcome) -> float:
        gaps = np.linalg.norm(self.written - outcome.centers, axis=1)
        stayed = np.linalg.norm(self.written - self.before, axis=1)
        return float(np.where(outcome.sizes > 0, gaps, np.nan_to_num(stayed)).sum())

    def row_number(self, point: int) -> int:
        """As a file counts its rows, from 1."""
        return int(point if self.rows is None else self.rows[point]) + 1
