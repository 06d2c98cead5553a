"""Recognize how someone's code treats an empty cluster. Any rule still counts as Lloyd's."""

from collections.abc import Iterator

import numpy as np

from kmviz.checker.clusters import Outcome, Weights, alive, move
from kmviz.checker.tolerance import Tolerance
from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.empty import EMPTY_RULES

KEPT = "keeps its center"
TO_A_POINT = "has its center moved to one of the points"
SPLIT = "takes a part of another cluster"


def rule_for_empties(
    points: Floats,
    before: Floats,
    outcome: Outcome,
    written: Floats,
    tolerance: Tolerance,
    weights: Weights = None,
) -> tuple[str, Floats] | None:
    """The rule under which an outcome with empty clusters gives `written`, and the true centers."""
    empty = np.flatnonzero(outcome.sizes == 0)
    wrong = ~tolerance.agrees(written, outcome.centers, outcome.sizes) & (outcome.sizes > 0)
    middle, half = tolerance.box(written, outcome.sizes)
    rows = [_point_at(points, middle[center], half[center], outcome) for center in empty]
    centers = outcome.centers.copy()
    centers[empty] = middle[empty]
    kept = tolerance.agrees(written, before, outcome.sizes)[empty]
    for center, row, stays in zip(empty, rows, kept, strict=True):
        if stays or row >= 0:
            centers[center] = before[center] if stays else points[row]
    if not wrong.any():
        if kept.all():
            return KEPT, centers
        if np.isnan(written[empty[~kept]]).all():
            return "gets NaN for a center, and takes no point again", centers
        if not written[empty[~kept]].any():
            return "has its center put at the origin", centers
        on_points = (np.array(rows)[~kept] >= 0).all()
        return (TO_A_POINT if on_points else "has its center put somewhere else"), centers

    # scikit-learn also takes the chosen point out of the mean of its old cluster.
    labels = outcome.labels.copy()
    for center, row in zip(empty, rows, strict=True):
        if row >= 0:
            same = np.flatnonzero((points == points[row]).all(axis=1) & ~np.isin(labels, empty))
            labels[same[:1]] = center
    robbed = move(points, labels, len(written), weights)
    if (tolerance.agrees(written, robbed.centers, outcome.sizes) | (robbed.sizes == 0)).all():
        centers = np.where(robbed.sizes[:, None] > 0, robbed.centers, middle)
        return "takes one point from another cluster", centers
    halves = empty[~kept]
    if wrong.sum() <= len(halves) and all(
        _between(outcome.centers[donor], middle[[donor, *halves]], half[donor])
        for donor in np.flatnonzero(wrong)
    ):
        centers[wrong] = middle[wrong]
        return SPLIT, centers
    return None


def relocated_first(
    points: Floats, before: Floats, last: Outcome, weights: Weights = None
) -> Iterator[tuple[str, Floats]]:
    """Centers to assign to, for code that mends an empty cluster before it writes any centers."""
    empty = np.flatnonzero(last.sizes == 0)
    if not len(empty) or len(alive(before)) < len(before):
        return
    for name, rule in (("farthest", TO_A_POINT), ("split", SPLIT)):
        relocate, centers = EMPTY_RULES[name], before.copy()
        assert relocate is not None
        relocate(Dataset.of(points, weights), last.labels.copy(), centers, empty, 0)
        yield rule, centers


def _point_at(points: Floats, middle: Floats, half: Floats, outcome: Outcome) -> int:
    """The row of a point inside a box, or -1. Of several, the farthest from its cluster's mean."""
    rows = np.flatnonzero((np.abs(points - middle) <= half).all(axis=1))
    distances = ((points[rows] - outcome.centers[outcome.labels[rows]]) ** 2).sum(axis=1)
    return int(rows[distances.argmax()]) if len(rows) else -1


def _between(mean: Floats, parts: Floats, half: Floats) -> bool:
    """Whether a mean is a weighted average of the centers that its cluster was split into."""
    from scipy.optimize import nnls

    if np.isnan(parts).any():
        return False
    size = np.abs(parts - mean).max()
    system = np.vstack([(parts - mean).T, np.full(len(parts), size)])
    shares, miss = nnls(system, np.append(np.zeros(len(mean)), size))
    return bool(shares[0] > 0 and miss <= 2 * np.linalg.norm(half))
