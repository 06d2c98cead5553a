"""Find the known mistakes whose simulations reproduce the logged centers."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

import numpy as np

from kmviz.checker.clusters import Outcome, Weights, iterate
from kmviz.checker.lloyd import unrounded_start
from kmviz.checker.mistakes import MISTAKES, Mistake, Simulation
from kmviz.checker.moves import Cause, FaultStage
from kmviz.checker.tolerance import Tolerance
from kmviz.engine.arrays import Floats

#: A mistake that does not give the very numbers is judged on this many iterations, and is named if
#: it misses them by less than this share of what Lloyd's algorithm does.
JUDGED = 6
CLOSE = 0.2
MOST_SECONDS = 1.0

_LLOYD = Simulation("", lambda points, weights: partial(iterate, points, weights=weights))


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A known mistake, in one of its simulations, as an explanation of the log."""

    mistake: Mistake
    simulation: Simulation
    #: It gives every written iteration. Otherwise it only comes much closer than Lloyd does.
    exact: bool

    @property
    def stage(self) -> FaultStage | None:
        return self.simulation.stage or self.mistake.stage

    def cause(self, iterations: int) -> Cause:
        every = f"all {iterations:,} iterations" if iterations > 1 else "this iteration"
        outcome = (
            f"gives the same centers in {every}"
            if self.exact
            else "comes far closer than Lloyd's algorithm, though something else differs too"
        )
        evidence = f"Suppose that {self.simulation.detail}. That {outcome}."
        return Cause(self.mistake.name, evidence, self.mistake.remedy)


@dataclass(frozen=True, eq=False)
class MistakeSearch:
    points: Floats
    written: Floats
    tolerance: Tolerance
    weights: Weights = None

    def exact(self) -> list[Hypothesis]:
        """Each mistake that gives all the written centers, with its first simulation that does."""
        found = []
        for mistake in MISTAKES:
            for simulation in mistake.simulations:
                if not any(miss for _, miss in self.replay(simulation)):
                    found.append(Hypothesis(mistake, simulation, True))
                    break
        return found

    def closest(self, departure: int, stage: FaultStage | None) -> Hypothesis | None:
        """The mistake that best explains the iterations from a departure on, if one does well."""
        lloyd = self._misses(_LLOYD, departure)
        if not lloyd.any():
            return None
        best, least, deadline = None, CLOSE, time.monotonic() + MOST_SECONDS
        for mistake in MISTAKES:
            for simulation in mistake.simulations:
                own = simulation.stage or mistake.stage
                if own is None or stage not in (None, own) or time.monotonic() > deadline:
                    continue
                misses = self._misses(simulation, departure)
                # Where Lloyd is right a mistake earns nothing, and where both are lost neither.
                shares = np.nan_to_num(misses[lloyd > 0] / lloyd[lloyd > 0], nan=1.0)
                share = float(np.minimum(shares, 1).mean())
                if share < least:
                    best, least = Hypothesis(mistake, simulation, False), share
        return best

    def replay(self, simulation: Simulation) -> Iterator[tuple[Outcome, float]]:
        """Yield each simulated iteration, and its distance from the log: 0 where they agree."""
        step = simulation.make(self.points, self.weights)
        before = self._start
        for written in self.written[1:]:
            outcome = step(before)
            agrees = self.tolerance.agrees(written, outcome.centers, outcome.sizes)
            # An empty cluster's center may be anywhere.
            wrong = ~agrees & (outcome.sizes > 0)
            gaps = np.linalg.norm(written[wrong] - outcome.centers[wrong], axis=1)
            yield outcome, float(np.where(np.isnan(gaps), np.inf, gaps).sum())
            before = np.where(agrees[:, None], outcome.centers, written)

    @cached_property
    def _start(self) -> Floats:
        return unrounded_start(self.points, self.written[0], self.tolerance)

    def _misses(self, simulation: Simulation, departure: int) -> Floats:
        judged = islice(self.replay(simulation), departure - 1, departure - 1 + JUDGED)
        return np.array([miss for _, miss in judged])
