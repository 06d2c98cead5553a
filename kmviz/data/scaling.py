"""Standardizing columns, so that their units do not decide the clusters."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats

#: What follows a column's name once it is standardized.
STANDARDIZED = " (standardized)"


class Scaling(NamedTuple):
    #: (d,) each column's weighted mean and standard deviation; 1 for a constant column.
    means: Floats
    deviations: Floats

    @classmethod
    def of(cls, chunks: Iterable[tuple[Floats, Floats]]) -> "Scaling":
        """From chunks of (points, positive weights), merged as Chan, Golub and LeVeque do."""
        total = 0.0
        origin: Any = None
        means: Any = 0.0
        spreads: Any = 0.0
        for points, weights in chunks:
            # Measured from one of the points, a constant column has no spread at all.
            origin = points[0].copy() if origin is None else origin
            offsets, weight = points - origin, float(weights.sum())
            mean = weights @ offsets / weight
            offsets -= mean
            share = weight / (total + weight)
            spreads += weights @ np.square(offsets, out=offsets)
            spreads += total * share * (mean - means) ** 2
            means, total = means + share * (mean - means), total + weight
        return cls(origin + means, np.where(spreads > 0, np.sqrt(spreads / total), 1.0))

    @classmethod
    def of_all(cls, points: Floats, weights: Floats) -> "Scaling":
        """From points of positive weight, in pieces that stay in the processor's cache."""
        step = 1 + 100_000 // points.shape[1]
        starts = range(0, len(points), step)
        return cls.of((points[at : at + step], weights[at : at + step]) for at in starts)

    def apply(self, points: Floats) -> Floats:
        return (points - self.means) / self.deviations

    def undo(self, points: Floats) -> Floats:
        return points * self.deviations + self.means

    def restore(self, points: Floats) -> Floats:
        """`undo`, without the last bits that scaling there and back may change."""
        sizes = (np.abs(self.means) + self.deviations).clip(1e-280)
        places = 13 - np.floor(np.log10(sizes)).astype(int)
        columns = zip(self.undo(points).T, places, strict=True)
        return np.array([column.round(digits) + 0.0 for column, digits in columns]).T
