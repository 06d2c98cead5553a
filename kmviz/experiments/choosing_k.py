"""Two rules of thumb for choosing k: the elbow of the cost, and the silhouette."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Labels
from kmviz.engine.dataset import Dataset
from kmviz.experiments.silhouettes import SAMPLE, Silhouettes
from kmviz.experiments.timing import OnProgress, in_turn, reported_fit, unreported
from kmviz.wording import score

RESTARTS = 5
#: An elbow's center must gain this many times as much as any later one.
_SHARP = 2.0


class Silhouette(NamedTuple):
    #: From -1 to 1. None where it is undefined: with one cluster, or one row in each.
    value: float | None
    #: The rows sampled, or None if all were used.
    sampled: int | None = None

    def __str__(self) -> str:
        if self.value is None:
            return "undefined"
        return score(self.value, 3) + (f" (sampled, {self.sampled:,} rows)" if self.sampled else "")


class Trial(NamedTuple):
    k: int
    cost: float
    silhouette: Silhouette


def silhouette(data: Dataset, labels: Labels, seed: int = 0) -> Silhouette:
    """The mean over the rows, for labels of all the rows as given."""
    rows = Silhouettes(data, seed)
    if (found := rows.scores(labels)) is None:
        return Silhouette(None)
    mean = float(np.average(found[1], weights=rows.weights))
    return Silhouette(mean, SAMPLE if rows.sampled else None)


def try_each_k(
    data: Dataset, most: int, seed: int = 0, report: OnProgress = unreported
) -> list[Trial]:
    """The best of a few k-means++ starts for each k from 1 to `most`."""
    trials = []
    for k, part in in_turn(range(1, most + 1), report):
        result = reported_fit(data, part, k=k, seed=seed, restarts=RESTARTS if k > 1 else 1)
        trials.append(Trial(k, result.cost, silhouette(data, result.labels, seed)))
    return trials


def elbow(trials: Sequence[Trial]) -> int | None:
    """The k that lowers the cost by a far larger factor than any later one, if there is one."""
    costs = np.array([trial.cost for trial in trials])
    # A cost of 0 only says that k has reached the number of distinct points.
    gains = -np.diff(np.log(costs[costs > 0]))
    sharpness = [gains[at] / max(gains[at + 1 :].max(), 1e-9) for at in range(len(gains) - 1)]
    if max(sharpness, default=0) < _SHARP:
        return None
    return trials[int(np.argmax(sharpness)) + 1].k


def best_silhouette(trials: Sequence[Trial]) -> Trial | None:
    defined = [trial for trial in trials if trial.silhouette.value is not None]
    return max(defined, key=lambda trial: trial.silhouette.value or 0.0, default=None)
