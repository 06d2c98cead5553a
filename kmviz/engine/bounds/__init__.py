"""Lower bounds on the cost at which a run of Lloyd's algorithm will end."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.bounds.ball import ball_bound
from kmviz.engine.bounds.bevel_trap import beveled_bound
from kmviz.engine.bounds.record import Bound, Labeler
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.engine.options import MOST_CENTERS, one_of

__all__ = ["BOUNDS", "Bound", "first_trap", "lower_bound"]

#: Each takes the data, the centers, their labeler, and the cost to reach or None. Given such a
#: target, it may give up as soon as it falls short.
BOUNDS: dict[str, Callable[[Dataset, Floats, Labeler, float | None], Bound]] = {
    "box": beveled_bound,
    "ball": ball_bound,
}


def lower_bound(points: Any, labels: Any, method: str = "box", weights: Any = None) -> Bound:
    """A lower bound on the cost at which Lloyd's algorithm will end, from the means of `labels`.

    points: (n, d) numbers.
    labels: (n,) whole numbers, 0 or more. There is one center for each label that occurs with
        positive weight, in rising order of label.
    method: "box", or "ball" (Zhang, Dai and Tung 2006), which seldom exists before the last
        iteration.

    The bound holds for that run, with empty clusters keeping their centers. It says nothing of the
    global optimum. Where none is found, its `value` is 0 and its `reason` says why.
    """
    find = BOUNDS[one_of("method", method, BOUNDS)]
    data = Dataset.of(points, weights)
    clusters = _as_clusters(labels, data)
    return find(data, _means(data, clusters), lambda: clusters, None)


def first_trap(data: Dataset, bound: Bound) -> Bound:
    """A `box` bound as it stood when its boxes first trapped the run, before they shrank."""
    return beveled_bound(data, bound.centers, target=0.0)


def _as_clusters(given: Any, data: Dataset) -> Labels:
    """Labels for the rows that count, renumbered from 0 without gaps."""
    n = len(data.all_points)
    try:
        labels = np.asarray(given)
    except ValueError as error:
        raise InputError("The labels must be a flat list. Give one for each point.") from error
    if labels.shape != (n,):
        raise InputError(
            f"There are {n:,} points, but the labels have the shape {labels.shape}. "
            "Give one label for each point."
        )
    if labels.dtype.kind not in "biuf":
        raise InputError("The labels must be whole numbers. Number the clusters from 0.")
    wrong = ~np.isfinite(labels) | (labels < 0) | (labels != np.floor(labels))
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"The label in row {row} (counting from 0) is {labels[row]}. "
            "Labels must be whole numbers, 0 or more."
        )
    names, clusters = np.unique(
        labels if data.rows is None else labels[data.rows], return_inverse=True
    )
    if len(names) > MOST_CENTERS:
        raise InputError(f"The labels name {len(names):,} clusters. Use at most {MOST_CENTERS:,}.")
    return clusters.astype(np.int32)


def _means(data: Dataset, labels: Labels) -> Floats:
    k, d = labels.max() + 1, data.points.shape[1]
    sizes = np.bincount(labels, data.weights)
    centers = np.zeros((k, d))
    # The second round adds what rounding took from the first, far from the origin.
    for _ in range(2):
        for axis in range(d):
            rest = data.points[:, axis] - centers[labels, axis]
            centers[:, axis] += np.bincount(labels, data.weights * rest) / sizes
    return centers
