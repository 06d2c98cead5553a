"""From many dimensions to the few that the search can afford.

Cost adds up over orthogonal axes, so floors do. An axis can even be shared: with s² + t² = 1, the
cost along x is the cost along s·x plus that along t·x. The search gets a share of the first
principal axes: the projection. For the remainder there is the spectral floor: k means span k − 1
dimensions, so the scatter matrix's eigenvalues beyond the k − 1 largest remain as cost.

That floor gives up the largest eigenvalues whatever their size. So the remainder keeps of each axis
only as much as the largest eigenvalue that counts, and the projection has all that is above it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.geometry import EPSILON

#: An axis with less than this share of the scatter is rounding: the points lie in a subspace.
_FLAT = 1e-13


class Projection(NamedTuple):
    #: (n, few) the points that the search sees.
    points: Floats
    #: The floor of what was left out, to add to theirs. It allows for rounding, so may be negative.
    remainder: float
    #: True if only constant columns were left out.
    lossless: bool
    #: Maps (m, d) places, such as centers, to (m, few).
    project: Callable[[Floats], Floats]


class Spectrum:
    """The principal axes of (n, d) weighted points, and the scatter along each."""

    def __init__(self, points: Floats, weights: Floats) -> None:
        self._points, self._varying = points, points.min(axis=0) < points.max(axis=0)
        n, d = len(points), int(self._varying.sum())
        # The first subtraction takes off a large offset, which would spoil the mean.
        self._origin = points[weights.argmax()]
        offsets = (points - self._origin)[:, self._varying]
        self._mean = np.einsum("i,ij->j", weights / weights.sum(), offsets)
        rooted = (offsets - self._mean) * np.sqrt(weights)[:, None]
        if d > n:
            _, singular, axes = np.linalg.svd(rooted, full_matrices=False)
            self._values, self._axes = singular**2, axes.T
        else:
            values, axes = np.linalg.eigh(rooted.T @ rooted)
            self._values, self._axes = np.maximum(values[::-1], 0), axes[:, ::-1]
        self._scatter = float(self._values.sum())
        self._rounding = 8 * EPSILON * (n + 8 * d) * min(n, d) * self._scatter

    def floor(self, k: int) -> float:
        """The spectral floor of the points themselves."""
        return max(float(self._values[k - 1 :].sum()) - self._rounding, 0.0)

    def projection(self, k: int, most: int, cost: float) -> Projection:
        """The points on at most `most` axes, for k-clusterings of about this `cost`."""
        d, values = len(self._mean), self._values
        rank = int((values > _FLAT * self._scatter).sum())
        # Turning the points rounds them by a share of their scatter, which can dwarf the cost.
        if d == 1 or (d <= most and (rank == d or self._rounding > 1e-6 * cost)):
            return Projection(self._trimmed(self._points), 0.0, True, self._trimmed)
        few = max(min(most, rank), 1)
        counted = max(few, k - 1)
        kept = float(values[counted]) if counted < len(values) else 0.0
        axes = self._axes[:, :few] * np.sqrt(1 - kept / values[:few])

        def project(places: Floats) -> Floats:
            return np.einsum("ij,jk->ik", self._trimmed(places - self._origin) - self._mean, axes)

        others = np.sort(np.concatenate([np.full(few, kept), values[few:]]))[::-1]
        remainder = float(others[k - 1 :].sum()) - 2 * self._rounding
        return Projection(np.ascontiguousarray(project(self._points)), remainder, False, project)

    def _trimmed(self, places: Floats) -> Floats:
        return places if self._varying.all() else np.ascontiguousarray(places[:, self._varying])
