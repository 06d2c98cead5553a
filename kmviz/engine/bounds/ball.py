"""The lower bound of Zhang, Dai and Tung (2006).

Lloyd's iteration never raises the cost, not even part of the way along a move. So if every
placement with some center exactly Δ from where it is now, and none farther, costs more than the
present one, no center ever gets that far. f(Δ) is a lower bound on that extra cost. Where it is
positive, the run ends at a cost of at least cost − n·Δ².
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.bounds.record import Bound, Labeler
from kmviz.engine.bounds.rounding import CLOSE_CALL, SUM_ERROR, mean_error
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.nearest import nearest_centers

#: What a point may do while every center stays within Δ. The paper's P3, P2 and P1.
SAFE, AT_RISK, SWITCHING = range(3)


@dataclass(frozen=True, slots=True, eq=False)
class Margins:
    """Each point's distances to its own center and to the next, which the bound is made from."""

    #: (n,) each point's distance to its own center, and to the nearest other: d and e.
    own: Floats
    other: Floats
    weights: Floats
    #: The weight of the lightest cluster: what it costs, times Δ², to move a center by Δ.
    lightest: float
    #: The cost with every point at its nearest center, rounded down.
    cost: float
    #: How far rounding may put a center from the true mean.
    error: float

    @classmethod
    def of(cls, data: Dataset, centers: Floats, labels: Labels) -> "Margins":
        """Measure the points against `centers`, which are the means of `labels`."""
        points, weights = data.points, data.weights
        nearest, own, other = nearest_centers(points, centers)
        rows = np.flatnonzero(nearest != labels)
        other[rows] = own[rows]
        own[rows] = np.square(points[rows] - centers[labels[rows]]).sum(axis=1)
        own, other = np.sqrt(own), np.sqrt(other)
        # Every doubt about the last digits counts against the bound.
        error = math.hypot(*mean_error(np.abs(centers).max(axis=0), own.max()))
        nearest_distances = np.maximum(np.minimum(own, other) - error, 0.0)
        return cls(
            own=own * (1 + CLOSE_CALL) + error,
            other=np.maximum(other - error, 0.0),
            weights=weights,
            lightest=float(np.bincount(labels, weights, len(centers)).min()),
            cost=float((weights * nearest_distances**2).sum()) * (1 - SUM_ERROR),
            error=error,
        )

    def kinds(self, radius: float) -> NDArray[np.int8]:
        """(n,) `SAFE`, `AT_RISK` or `SWITCHING` for each point, when centers may move `radius`."""
        kinds = np.where(self.other - self.own <= 2 * radius, AT_RISK, SAFE).astype(np.int8)
        kinds[self.other < self.own] = SWITCHING
        return kinds

    def increment(self, radii: Floats) -> Floats:
        """The paper's f(Δ) at each of `radii`."""
        starts, a, b, c = self._pieces(0.0, float(radii.max()))
        piece = np.searchsorted(starts, radii, side="right") - 1
        return a[piece] * radii**2 - 2 * b[piece] * radii - c[piece]

    def window(self, target: float = 0.0) -> tuple[float, float]:
        """The range of Δ worth scanning (Lemma 6).

        Below it f is not positive, and above it the bound is less than `target`.
        """
        switching = self.other < self.own
        pull = float(((self.own + self.other) * self.weights)[switching].sum())
        least = 2 * pull / self.lightest if self.lightest else math.inf
        return least, math.sqrt(max(self.cost - target, 0.0) / self.weights.sum())

    def smallest_radius(self, least: float, most: float) -> float | None:
        """Algorithm 3's scan: where f first turns positive between two radii, if it does."""
        if least > most:
            return None
        starts, a, b, c = self._pieces(least, most)
        ends = np.append(starts[1:], most)
        # A only falls, and once it is gone f cannot recover.
        alive = np.count_nonzero(a > 0)
        starts, ends, half, rest = starts[:alive], ends[:alive], b[:alive], c[:alive]
        half, rest = half / a[:alive], rest / a[:alive]
        with np.errstate(over="ignore"):
            roots = np.maximum(half + np.sqrt(np.maximum(half**2 + rest, 0.0)), starts)
        crossings = np.flatnonzero(roots < ends)
        return float(roots[crossings[0]]) if len(crossings) else None

    def _pieces(self, least: float, most: float) -> tuple[Floats, Floats, Floats, Floats]:
        """f between two radii as pieces A·Δ² − 2B·Δ − C: where each starts, and its A, B and C."""
        exposed = self.other - self.own <= 2 * most
        d, e, weights = self.own[exposed], self.other[exposed], self.weights[exposed]
        none = np.zeros(len(d))
        # From (e − d)/2 on, a point may be won by the other center; from e on, that center may
        # stand right on it. The columns are Δ and the changes to A, B and C.
        at_risk = [np.maximum(e - d, 0) / 2, none, d + e, np.minimum(d - e, 0) * (d + e)]
        reached = [e, none - 1, -e, e**2]
        events = np.hstack([at_risk, reached])
        events[1:] *= np.tile(weights, 2)

        # Lemma 6 again: events before the window need no sorting, and those after it no reading.
        first = events[:, events[0] <= least].sum(axis=1)
        first[0], first[1] = least, first[1] + self.lightest
        inside = events[:, (events[0] > least) & (events[0] <= most)]
        events = np.column_stack([first, inside[:, np.argsort(inside[0])]])
        a, b, c = np.cumsum(events[1:], axis=1)
        return events[0], a, b, c


def ball_bound(
    data: Dataset, centers: Floats, labels: Labeler, target: float | None = None
) -> Bound:
    """The bound for `centers`, the means of `labels()`. None below `target` is sought."""
    margins = Margins.of(data, centers, labels())
    least, most = margins.window(target or 0.0)
    radius = margins.smallest_radius(least, most)
    if radius is None:
        return Bound.missing("ball", centers, _why_none(margins, least, most), passes=1)
    value = margins.cost - float(data.weights.sum()) * radius**2
    radius += margins.error if radius else 0.0
    return Bound("ball", max(value, 0.0), True, "", 1, centers, radius=radius)


def _why_none(margins: Margins, least: float, most: float) -> str:
    if not margins.lightest:
        return "A cluster is empty, so moving its center costs nothing and no ball holds it."
    if not most:
        return "The cost is already so low that no ball would give a useful bound."
    kinds = margins.kinds(most)
    if least > most:
        switching = margins.weights[kinds == SWITCHING].sum()
        return (
            f"Points about to switch (weight {switching:,.6g}) need balls wider than Δ = "
            f"{least:.3g}, and only those up to {most:.3g} give a useful bound."
        )
    exposed = margins.weights[kinds != SAFE].sum()
    return (
        f"f(Δ) is never positive up to Δ = {most:.3g}: points near the borders (weight "
        f"{exposed:,.6g}) outweigh the smallest cluster (weight {margins.lightest:,.6g})."
    )
