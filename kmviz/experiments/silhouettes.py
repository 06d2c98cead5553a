"""Rousseeuw's silhouette of each row: (b − a) / max(a, b).

A row's mean distance is a to the rest of its own cluster, and b to the nearest other cluster.
Whole weights count as repeated rows. A row alone in its cluster scores 0.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.dataset import Dataset

#: The silhouette compares every row with every other, so above this many it takes a sample.
SAMPLE = 2_000
#: Rows whose distances are worked out at a time.
_BLOCK = 250


class Silhouettes:
    """Scores any labeling of a data set. With `keep`, distances are cached as 32-bit floats."""

    def __init__(self, data: Dataset, seed: int = 0, keep: bool = False) -> None:
        n = len(data.points)
        self.sampled = n > SAMPLE
        rows, self.weights = np.arange(min(n, SAMPLE)), data.weights
        if self.sampled:
            probabilities = data.weights / data.total_weight if data.weighted else None
            rows = np.random.default_rng(seed).choice(n, SAMPLE, data.weighted, probabilities)
            self.weights = np.ones(SAMPLE)
        self._rows = rows if data.rows is None else data.rows[rows]
        self._points = data.points[rows] - data.points[0]
        self._points /= np.abs(self._points).max() or 1.0
        self._kept = [block.astype(np.float32) for block in self._distances()] if keep else None

    def _distances(self) -> Iterator[Any]:
        for start in range(0, len(self._points), _BLOCK):
            yield cdist(self._points[start : start + _BLOCK], self._points)

    def scores(self, labels: Labels) -> tuple[Labels, Floats] | None:
        """The labels and scores of the rows that are measured, from labels of all rows as given.

        None where it is undefined: with one cluster, or one row in each.
        """
        labels, weights = labels[self._rows], self.weights
        groups = np.unique(labels, return_inverse=True)[1]
        sizes = np.bincount(groups, weights)
        itself = 1.0 if (weights == weights.round()).all() else weights
        companions = sizes[groups] - itself
        if len(sizes) < 2 or not (companions > 0).any():
            return None
        own = np.arange(len(groups)), groups
        shares = np.zeros((len(groups), len(sizes)), np.float32 if self._kept else np.float64)
        shares[own] = weights / sizes[groups]
        means = np.vstack([block @ shares for block in self._kept or self._distances()])
        within = means[own] * sizes[groups] / np.where(companions > 0, companions, 1.0)
        means[own] = np.inf
        between = means.min(axis=1)
        larger = np.maximum(within, between)
        return labels, (between - within) / np.where(larger > 0, larger, 1.0) * (companions > 0)
