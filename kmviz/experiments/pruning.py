"""Measure what pruning by a lower bound saves, by running the same restarts with and without."""

from dataclasses import dataclass
from typing import Any

from kmviz.engine.dataset import Dataset
from kmviz.engine.results import Result
from kmviz.experiments.timing import OnProgress, Timed, in_turn, timed_fit, unreported


def iterations_of(result: Result) -> int:
    """Lloyd iterations in all the restarts."""
    return sum(len(restart.costs) for restart in result.restarts)


@dataclass(frozen=True, eq=False)
class PruningComparison:
    """Restarts pruned by the bound named `prune`, beside the same ones run to their ends."""

    prune: str
    plain: Timed
    pruned: Timed

    @classmethod
    def run(
        cls, data: Dataset, prune: str, report: OnProgress = unreported, **options: Any
    ) -> "PruningComparison":
        """`options` are those of `fit`."""
        plain, pruned = (
            timed_fit(data, part, prune=bound, **options)
            for bound, part in in_turn([None, prune], report)
        )
        return cls(prune, plain, pruned)

    @property
    def saved(self) -> int:
        return iterations_of(self.plain.result) - iterations_of(self.pruned.result)

    @property
    def passes(self) -> int:
        """Passes over the data spent on bounds."""
        return sum(restart.bound_passes for restart in self.pruned.result.restarts)

    @property
    def abandoned(self) -> int:
        return sum(restart.abandoned for restart in self.pruned.result.restarts)

    @property
    def time_ratio(self) -> float:
        """Below 1 if pruning paid."""
        return self.pruned.seconds / self.plain.seconds

    @property
    def winner(self) -> int:
        """The first restart that reached the best cost."""
        result = self.pruned.result
        finished = [(one.cost, at) for at, one in enumerate(result.restarts) if not one.abandoned]
        return min(finished)[1]

    def skipped(self, restart: int) -> int:
        """The iterations that one restart was spared."""
        plain, pruned = (run.result.restarts[restart] for run in (self.plain, self.pruned))
        return len(plain.costs) - len(pruned.costs)
