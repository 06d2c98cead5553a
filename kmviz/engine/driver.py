"""The one loop that every method runs in: iterate, mend empty clusters, and know when to stop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances import distance_of
from kmviz.engine.empty import EMPTY_RULES
from kmviz.engine.methods import LOCAL_SEARCHES, resolve
from kmviz.engine.options import Options
from kmviz.engine.results import Iteration, Relocation, Work
from kmviz.engine.steps.step import Outcome

#: Called after every iteration. It may raise to cancel the run.
Progress = Callable[[Iteration], None]


@dataclass(frozen=True, eq=False)
class Finish:
    """Where a run ended. `labels` and `outliers` refer to the data's points."""

    centers: Floats
    labels: Labels
    cost: float
    stop_reason: str
    algorithm: str
    outliers: tuple[int, ...]
    #: How many iterations led here, and their records if those were kept.
    count: int
    iterations: tuple[Iteration, ...]
    work: Work


class Run:
    """One method from one start. Iterate over it to drive it, or let `finish` do so."""

    def __init__(
        self,
        data: Dataset,
        options: Options,
        start: Floats,
        progress: Progress | None = None,
        record: bool = False,
    ) -> None:
        self.data, self.options, self.centers = data, options, start
        self.step = resolve(options.algorithm, data, options.k)(data, options)
        self.distance = distance_of(options.algorithm)
        self.stop_reason = ""
        self.count, self.work = 0, Work()
        self._progress, self._record = progress, record
        self._iterations: list[Iteration] = []
        self._last: Outcome | None = None
        self._relocations: tuple[Relocation, ...] = ()

    def __iter__(self) -> Iterator[Iteration]:
        while not self.stop_reason:
            outcome = self.step.iterate(self.centers)
            self.count += 1
            self.work += outcome.work
            iteration = Iteration(
                number=self.count,
                method=outcome.method,
                before=outcome.before,
                centers=outcome.centers,
                assigned_cost=outcome.assigned_cost,
                cost=outcome.cost,
                moved=outcome.moved,
                sizes=outcome.sizes,
                work=outcome.work,
                relocations=self._relocations + outcome.relocations,
                fresh=self.count == 1,
            )
            self.centers, self._relocations = self._mend_empty_clusters(outcome)
            self.stop_reason = self._why_stop(outcome, jumped=bool(iteration.relocations))
            if self.stop_reason:
                self.centers = outcome.centers
            self._last = outcome
            if self._record:
                self._iterations.append(iteration)
            if self._progress:
                self._progress(iteration)
            yield iteration

    def finish(self) -> Finish:
        """Run to the end, and label the points by the last centers."""
        for _ in self:
            pass
        assert self._last is not None
        labels = self.step.final_labels(self._last, self.centers)
        return Finish(
            centers=self.centers,
            labels=labels,
            cost=self.distance.cost(self.data.stored, self.data.weights, self.centers, labels),
            stop_reason=self.stop_reason,
            algorithm=self.step.name,
            outliers=tuple(self.step.outliers()),
            count=self.count,
            iterations=tuple(self._iterations),
            work=self.work,
        )

    def _mend_empty_clusters(self, outcome: Outcome) -> tuple[Floats, tuple[Relocation, ...]]:
        rule, fixed = EMPTY_RULES[self.options.empty], self.options.fixed
        # LKM needs no rule: joining an empty cluster costs nothing, so some point does.
        if rule is None or self.step.name in LOCAL_SEARCHES or outcome.sizes[fixed:].all():
            return outcome.centers, ()
        centers = outcome.centers.copy()
        empty = fixed + np.flatnonzero(outcome.sizes[fixed:] == 0)
        rule(*self.step.assignment(), centers, empty, fixed, self.distance)
        return centers, Relocation.all_between(self.options.empty, outcome.centers, centers)

    def _why_stop(self, outcome: Outcome, jumped: bool) -> str:
        if not self._relocations:
            if outcome.settled:
                return "converged"
            last = self._last.cost if self._last and not jumped else 0.0
            if abs(last - outcome.cost) < self.options.tol * last:
                return "tol"
        return "max_iter" if self.count >= self.options.max_iter else ""


def joined(
    data: Dataset, earlier: Sequence[Iteration], labels: Labels, later: Finish, reason: str
) -> tuple[Iteration, ...]:
    """The iterations of two runs as one list. The earlier run ended with `labels`.

    Centers that the later run started elsewhere are recorded as relocations, for `reason`.
    """
    if not earlier:
        return later.iterations
    opening = later.iterations[0]
    assigned = distance_of(opening.method).nearest(data.stored, opening.before).labels
    opening = replace(
        opening,
        relocations=Relocation.all_between(reason, earlier[-1].centers, opening.before),
        moved=int(np.count_nonzero(assigned != labels)),
    )
    added = (opening, *later.iterations[1:])
    return (*earlier, *(replace(one, number=len(earlier) + one.number) for one in added))
