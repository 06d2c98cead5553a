"""What a run reports: its work, its iterations and its result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kmviz.engine.arrays import Floats as Floats
from kmviz.engine.arrays import Ints as Ints
from kmviz.engine.arrays import Labels as Labels
from kmviz.engine.work import Work as Work


class Relocation(NamedTuple):
    """A center's jump between two iterations.

    `reason` is "farthest" or "split" (an empty-cluster rule), "outlier" (`lkm` dropped a lone
    point's cluster), "swap" (`refine`) or "placed" (the user put it there).
    """

    center: int
    reason: str
    source: tuple[float, ...]
    target: tuple[float, ...]

    @classmethod
    def between(cls, center: int, reason: str, before: Floats, after: Floats) -> "Relocation":
        return cls(center, reason, tuple(before[center].tolist()), tuple(after[center].tolist()))

    @classmethod
    def all_between(cls, reason: str, before: Floats, after: Floats) -> tuple["Relocation", ...]:
        """One for each center that differs."""
        jumped = np.flatnonzero((before != after).any(axis=1)).tolist()
        return tuple(cls.between(center, reason, before, after) for center in jumped)


@dataclass(frozen=True, slots=True, eq=False)
class Iteration:
    """An assignment and then a move; for `lkm`, one cycle through the points."""

    #: Counts from 1.
    number: int
    #: The method that ran, never "auto". `lkm` opens with one plain assignment, named "lloyd".
    method: str
    #: (k, d) centers that the points were assigned to.
    before: Floats
    #: (k, d) centers after the move.
    centers: Floats
    #: Cost after the assignment, and after the move.
    assigned_cost: float
    cost: float
    #: Points that changed cluster. All of them in the first iteration.
    moved: int
    #: (k,) weight of each cluster; 0 for an empty one.
    sizes: Floats
    work: Work
    #: The jumps that lead from the last iteration's `centers` to this one's `before`.
    relocations: tuple[Relocation, ...] = ()
    #: True if the method started afresh here: at the start, after a swap, or after a user's edit.
    fresh: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Restart:
    """One of a fit's restarts."""

    #: (k, d) centers that it started from, and where it ended or was abandoned.
    start: Floats
    centers: Floats
    #: The cost after each of its iterations, and the best bound known by then (0 for none).
    costs: tuple[float, ...]
    bounds: tuple[float, ...]
    #: The cost to beat when it began; infinite for the first.
    best_before: float
    #: The cost of `centers`.
    cost: float
    abandoned: bool
    #: Passes over the data spent on bounds.
    bound_passes: int


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """The best clustering found. `labels` and `cost` belong to `centers`."""

    centers: Floats
    labels: Labels
    cost: float
    #: Iterations of the run that is returned.
    iterations: int
    #: "converged", "tol" or "max_iter".
    stop_reason: str
    #: The work of all iterations, in every restart.
    work: Work
    #: The method that ran, never "auto".
    algorithm: str
    #: Centers that end with no point.
    empty_clusters: tuple[int, ...] = ()
    #: Rows that `lkm` left alone in their cluster for a whole cycle.
    outliers: tuple[int, ...] = ()
    restarts: tuple[Restart, ...] = ()

    def predict(self, points: ArrayLike) -> Labels:
        """The nearest center to each of (n, d) points, by the distance that the method uses.

        Ties go to the lowest number. Bad input raises `InputError`.
        """
        # These load the compiler, which a module that only names a result should not wait for.
        from kmviz.engine.dataset import Dataset
        from kmviz.engine.distances import distance_of

        table = Dataset.for_centers(self.centers, points).given
        return distance_of(self.algorithm).nearest(table, self.centers).labels
