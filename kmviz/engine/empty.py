"""The rules for a center that has no points: it stays, or is moved to where it gets some.

Both relocating rules lower the cost whenever they act, so a run that uses them ends, even on
duplicate points.
"""

from collections.abc import Callable

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances import SQUARED, Distance


def widest_cluster(data: Dataset, labels: Labels, fixed: int = 0) -> int | None:
    """The cluster with the largest sum of squares about its mean, if any can be split."""
    rows = np.flatnonzero(labels >= fixed)
    if not len(rows):
        return None
    own, weights = labels[rows], data.weights[rows]
    # Measured from a member, a cluster of duplicates has a spread of exactly 0.
    member = np.zeros(own.max() + 1, np.int64)
    member[own] = rows
    sizes = np.maximum(np.bincount(own, weights), np.finfo(float).tiny)
    spreads = np.zeros(len(sizes))
    for column in data.points.T:
        values = column[rows] - column[member][own]
        values -= (np.bincount(own, weights * values) / sizes)[own]
        spreads += np.bincount(own, weights * values**2)
    return int(spreads.argmax()) if spreads.max() > 0 else None


def halve(data: Dataset, rows: Ints) -> tuple[Ints, Ints]:
    """Divide points that are not all equal at their mean, along the axis of largest variance."""
    offsets = data.points[rows] - SQUARED.middle(data.points[rows], data.weights[rows])
    variances = _totals(data.weights[rows, None] * offsets**2)
    values = offsets[:, np.where(np.ptp(offsets, axis=0) > 0, variances, -1).argmax()]
    beyond = ((values > 0) & (values > values.min())) | (values == values.max())
    return rows[~beyond], rows[beyond]


def _totals(terms: Floats) -> Floats:
    """Each column's sum. Where variances tie, its rounding picks the axis.

    So the order is fixed, and is the one that version 0.1.0 had for two and three columns.
    """
    paired = len(terms) - len(terms) % 4
    pairs = terms[0:paired:2] + terms[1:paired:2]
    return np.vstack([pairs, terms[paired:]]).cumsum(axis=0)[-1]


def _farthest(
    data: Dataset,
    labels: Labels,
    centers: Floats,
    empty: Ints,
    fixed: int,
    distance: Distance = SQUARED,
) -> None:
    """Each empty cluster's center goes to the point farthest from any center."""
    distances = distance.nearest(data.points, np.delete(centers, empty, axis=0)).distances
    for center in empty:
        if not distances.any():
            break
        centers[center] = data.points[distances.argmax()]
        distances = np.minimum(
            distances, distance.nearest(data.points, centers[[center]]).distances
        )


def _split(
    data: Dataset,
    labels: Labels,
    centers: Floats,
    empty: Ints,
    fixed: int,
    distance: Distance = SQUARED,
) -> None:
    """Each empty cluster takes half of the cluster of largest variance."""
    for center in empty:
        widest = widest_cluster(data, labels, fixed)
        if widest is None:
            break
        stay, leave = halve(data, np.flatnonzero(labels == widest))
        for own, rows in ((widest, stay), (center, leave)):
            centers[own] = distance.middle(data.points[rows], data.weights[rows])
        labels[leave] = center


#: A rule changes `centers` in place. "keep" leaves them where they are.
EMPTY_RULES: dict[str, Callable[..., None] | None] = {
    "keep": None,
    "farthest": _farthest,
    "split": _split,
}
