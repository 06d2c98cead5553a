"""The two things that a run can minimize: squared distances, or Manhattan ones."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances import manhattan, nearest


class Distance(NamedTuple):
    """A way to measure. A distance here is what a point of weight 1 adds to the cost."""

    #: As in "the sum of all squared distances".
    name: str
    #: The word for the `middle`.
    middle_name: str
    #: What the gap along one axis adds to a distance.
    of_gap: Callable[[Floats], Floats]
    #: (points, centers)
    nearest: Callable[[Floats, Floats], nearest.Nearest]
    #: (points, weights, centers, labels)
    cost: Callable[[Floats, Floats, Floats, Labels], float]
    #: (points, weights): the place that costs a cluster least.
    middle: Callable[[Floats, Floats], Floats]

    def length(self, distance: Any) -> Any:
        """The same distance in the data's own units."""
        return np.sqrt(distance) if self.of_gap is np.square else distance

    def between(self, points: Floats, centers: Floats) -> Floats:
        """All (n, k) distances, for a few points."""
        return np.asarray(self.of_gap(points[:, None] - centers).sum(axis=2))


def _mean(points: Floats, weights: Floats) -> Floats:
    return np.asarray(points[0] + np.average(points - points[0], axis=0, weights=weights))


SQUARED = Distance(
    "squared distance", "mean", np.square, nearest.nearest_centers, nearest.cost_of, _mean
)
MANHATTAN = Distance(
    "Manhattan distance",
    "median",
    np.abs,
    manhattan.nearest_centers,
    manhattan.cost_of,
    manhattan.median,
)


def distance_of(algorithm: str) -> Distance:
    """The distance that a method minimizes."""
    return MANHATTAN if algorithm == "k-medians" else SQUARED
