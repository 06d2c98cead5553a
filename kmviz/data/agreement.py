"""How well clusters agree with known classes."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


class Agreement:
    """Counts the rows in each pair of class and cluster, from any number of chunks."""

    def __init__(self, classes: ArrayLike = (), labels: ArrayLike = ()) -> None:
        self.counts: Counter[tuple[object, int]] = Counter()
        self.add(classes, labels)

    def add(self, classes: ArrayLike, labels: ArrayLike) -> None:
        """Rows whose class is empty text are unknown, and do not count."""
        pairs = zip(np.asarray(classes).tolist(), np.asarray(labels).tolist(), strict=True)
        self.counts.update(pair for pair in pairs if pair[0] != "")

    @property
    def adjusted_rand(self) -> float:
        """Hubert and Arabie's index: 1 for the same grouping, about 0 for an unrelated one."""
        by_class: Counter[object] = Counter()
        by_cluster: Counter[int] = Counter()
        for (known, label), count in self.counts.items():
            by_class[known] += count
            by_cluster[label] += count
        both, classes, clusters = (
            _pairs(counts.values()) for counts in (self.counts, by_class, by_cluster)
        )
        everyone = _pairs([self.counts.total()])
        denominator = everyone * (classes + clusters) - 2 * classes * clusters
        return 2 * (everyone * both - classes * clusters) / denominator if denominator else 1.0

    @property
    def purity(self) -> float:
        """The share of rows that belong to their cluster's commonest class."""
        commonest: Counter[int] = Counter()
        for (_, label), count in self.counts.items():
            commonest[label] = max(commonest[label], count)
        return commonest.total() / max(self.counts.total(), 1)


def _pairs(sizes: Iterable[int]) -> int:
    return sum(size * (size - 1) // 2 for size in sizes)
