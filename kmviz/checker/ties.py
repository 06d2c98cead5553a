"""Close calls: points that may rightly go to more than one center.

A point is a close call when it is tied, or when the centers are known only to a few digits and it
lies that near a border. Any way of settling them is still Lloyd's algorithm.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kmviz.checker.clusters import Weights, alive, masses, totals, weighted
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.distances.nearest import nearest_centers

#: Limits on the search for a way to settle close calls.
MOST_CHOICES = 20_000
MOST_BRANCHES = 300
MOST_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class CloseCalls:
    #: (m,) rows of the points, and (m, k) the centers that each may go to.
    rows: Ints
    candidates: NDArray[np.bool_]

    @classmethod
    def among(cls, points: Floats, centers: Floats, half: Floats) -> "CloseCalls":
        """For centers that are each anywhere within `half`, (k, d), of where they are given."""
        present = alive(centers)
        if len(present) < 2:
            return cls(np.zeros(0, np.int64), np.zeros((0, len(centers)), bool))
        nearest = nearest_centers(points, centers[present])
        margins = np.sqrt(nearest.runner_up_distances) - np.sqrt(nearest.distances)
        rows = np.flatnonzero(margins <= 2 * np.linalg.norm(half[present], axis=1).max())
        least, greatest = np.full((2, len(rows), len(centers)), np.inf)
        for center in present:
            offsets = np.abs(points[rows] - centers[center])
            least[:, center] = (np.maximum(offsets - half[center], 0) ** 2).sum(axis=1)
            greatest[:, center] = ((offsets + half[center]) ** 2).sum(axis=1)
        candidates = least <= greatest.min(axis=1, keepdims=True)
        close = candidates.sum(axis=1) > 1
        return cls(rows[close], candidates[close])

    def by_rule(self, labels: Labels, earlier: Labels | None) -> Iterator[tuple[str, Labels]]:
        """The labels under each common tie rule, and what the rule does with a tied point."""
        if not len(self.rows):
            return
        lowest = self.candidates.argmax(axis=1)
        highest = self.candidates.shape[1] - 1 - self.candidates[:, ::-1].argmax(axis=1)
        rules = {"": lowest, "goes to the last of the nearest centers": highest}
        if earlier is not None:
            own = earlier[self.rows]
            may_stay = self.candidates[np.arange(len(own)), own]
            rules["stays in its cluster"] = np.where(may_stay, own, lowest)
        for rule, chosen in rules.items():
            settled = labels.copy()
            settled[self.rows] = chosen
            yield rule, settled

    def search(
        self,
        points: Floats,
        labels: Labels,
        middle: Floats,
        half: Floats,
        integral: bool = True,
        weights: Weights = None,
        counts: Ints | None = None,
        seconds: float = MOST_SECONDS,
    ) -> tuple[Labels | None, bool]:
        """Labels whose means lie within `half` of `middle`, and whether any can exist.

        The mean of a cluster is at most m + h exactly when Σ w (x − m − h) ≤ 0 over its points,
        which is linear in who belongs to it. So this is an integer program. Without `integral`, or
        if it runs too long, only its relaxation is solved, which can only rule labels out.
        With `counts`, the clusters have those sizes and as few labels as can be are changed. The
        relaxation is then often whole already, and is returned rounded.
        """
        from scipy import optimize, sparse

        k, d = middle.shape
        point, center = np.nonzero(self.candidates)
        if len(point) > MOST_CHOICES:
            return None, True
        sure = labels.copy()
        sure[self.rows] = -1
        lost = np.asarray(np.isnan(middle).any(axis=1))
        middle, half = np.nan_to_num(middle), np.nan_to_num(half)
        shares = np.ones(len(points)) if weights is None else weights / weights.mean()
        sums = totals(weighted(points - middle[labels], shares), sure, k)[0]
        sizes = masses(sure, k, shares)
        offsets = points[self.rows[point]] - middle[center]
        # The solver's own tolerance is absolute, so the rows are scaled to a useful size.
        unit = 1e-2 * np.maximum(np.abs(offsets).max(axis=0), half.max(axis=0)) + 1e-300
        choices = np.arange(len(point))
        cells = (center[:, None] * d + np.arange(d)).ravel(), choices.repeat(d)
        once = sparse.csr_array((np.ones(len(point)), (point, choices)))
        constraints = [optimize.LinearConstraint(once, 1, 1)]
        for sign in (1, -1):
            excess = (sign * offsets - half[center]) / unit
            terms = weighted(excess, shares[self.rows[point]]).ravel()
            limits = ((half * sizes[:, None] - sign * sums) / unit).ravel()
            matrix = sparse.csr_array((terms, cells), shape=(k * d, len(point)))
            constraints.append(optimize.LinearConstraint(matrix, ub=limits))
        if sizes[lost].any():
            return None, False
        changes = np.zeros(len(point))
        if counts is not None:
            changes += center != labels[self.rows[point]]
            joining = sparse.csr_array(
                (shares[self.rows[point]], (center, choices)), (k, len(point))
            )
            lacking = counts * shares.sum() / counts.sum() - sizes
            constraints.append(optimize.LinearConstraint(joining, lacking, lacking))
        found = optimize.milp(
            changes,
            constraints=constraints,
            integrality=np.full(len(point), int(integral)),
            bounds=optimize.Bounds(0, np.where(lost[center], 0, 1)),
            options={"node_limit": MOST_BRANCHES, "time_limit": seconds, "presolve": False},
        )
        if found.x is None or (not integral and counts is None):
            return None, found.status != 2
        chosen = found.x > 0.5
        sure[self.rows] = labels[self.rows]
        sure[self.rows[point[chosen]]] = center[chosen]
        return sure, True
