"""The usual mistakes, each in the several ways that people write it.

A spelling is made from the points and weights, and is then called with each iteration's centers in
turn, so it may remember earlier ones. To add a mistake, add an entry to `MISTAKES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from kmviz.checker.clusters import (
    Outcome,
    Weights,
    alive,
    assign,
    divided,
    iterate,
    masses,
    move,
    totals,
    weighted,
)
from kmviz.checker.online import RunningMeans, Transfers, center_by_center
from kmviz.engine.results import Floats, Labels

Iterate = Callable[[Floats], Outcome]
Assign = Callable[[Floats, Floats], Labels]
Rounding = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Spelling:
    #: Completes "Suppose that …".
    detail: str
    make: Callable[[Floats, Weights], Iterate]


@dataclass(frozen=True)
class Mistake:
    name: str
    remedy: str
    spellings: tuple[Spelling, ...]
    #: Worth a warning when a run happens not to expose it.
    usual: bool = True


def _plain(detail: str, step: Callable[..., Outcome], **options: object) -> Spelling:
    """A spelling that remembers nothing."""
    return Spelling(
        detail, lambda points, weights: partial(step, points, weights=weights, **options)
    )


def _remembering(detail: str, kind: Callable[..., Iterate], **options: object) -> Spelling:
    return Spelling(detail, lambda points, weights: kind(points, weights=weights, **options))


def _nearest_by(measure: Callable[[Floats], Floats], last: bool = False) -> Assign:
    """Assignment by a measure of the (n, d) offsets. Ties go to the first center, or the last."""

    def nearest(points: Floats, centers: Floats) -> Labels:
        labels, least = np.zeros(len(points), np.int32), np.full(len(points), np.inf)
        for center in alive(centers):
            distances = measure(points - centers[center])
            labels[distances <= least if last else distances < least] = center
            least = np.minimum(least, distances)
        return labels

    return nearest


def _manhattan(offsets: Floats) -> Floats:
    return np.asarray(np.abs(offsets).sum(axis=1))


def _squares(offsets: Floats) -> Floats:
    return np.asarray((offsets**2).sum(axis=1))


def _means(points: Floats, centers: Floats, weights: Weights, nearest: Assign) -> Outcome:
    return move(points, nearest(points, centers), len(centers), weights)


def _medians(
    points: Floats, centers: Floats, weights: Weights, method: str, nearest: Assign = assign
) -> Outcome:
    outcome = _means(points, centers, weights, nearest)
    for center in np.flatnonzero(outcome.sizes):
        members = points[outcome.labels == center]
        outcome.centers[center] = np.quantile(members, 0.5, axis=0, method=method)  # type: ignore[call-overload]
    return outcome


def _median_spellings(prefix: str = "", nearest: Assign = assign) -> list[Spelling]:
    middles = {"linear": "median", "higher": "upper middle value", "lower": "lower middle value"}
    return [
        _plain(f"{prefix}each coordinate of a center is its points' {middle}", _medians, **options)
        for method, middle in middles.items()
        for options in [{"method": method, "nearest": nearest}]
    ]


def _cut(
    points: Floats,
    centers: Floats,
    weights: Weights,
    mean: Rounding = np.asarray,
    term: Rounding = np.asarray,
) -> Outcome:
    labels = assign(points, centers)
    sums, sizes = totals(term(weighted(points, weights)), labels, len(centers))
    return Outcome(labels, mean(divided(sums, masses(labels, len(centers), weights))), sizes)


def _cut_when_written(points: Floats, weights: Weights) -> Iterate:
    whole: list[Floats] = []

    def step(centers: Floats) -> Outcome:
        before = whole.pop() if whole else centers
        outcome = iterate(points, before, weights)
        whole.append(np.where(np.isnan(outcome.centers), before, outcome.centers))
        return outcome._replace(centers=np.trunc(outcome.centers))

    return step


def _carried(detail: str, sums: str, counts: str) -> Spelling:
    """Sums start from "zero", the "last" or the "center"; counts from "zero", "last" or "one"."""

    def make(points: Floats, weights: Weights) -> Iterate:
        last: list[Any] = [0, 0]

        def step(centers: Floats) -> Outcome:
            labels = assign(points, centers)
            total, size = totals(weighted(points, weights), labels, len(centers))
            total = total + {"zero": 0, "last": last[0], "center": centers}[sums]
            count = masses(labels, len(centers), weights)
            count = count + {"zero": 0, "last": last[1], "one": 1}[counts]
            last[:] = total, count
            return Outcome(labels, divided(total, count), size)

        return step

    return Spelling(detail, make)


def _dropping(
    points: Floats, centers: Floats, weights: Weights, row: int, fate: str = "absent"
) -> Outcome:
    k, full = len(centers), assign(points, centers)
    labels = full.copy()
    labels[row] = {"in the first": 0, "in the last": k - 1}.get(fate, -1)
    summed, counted = (full if fate == done else labels for done in ("summed", "counted"))
    sums = totals(weighted(points, weights), summed, k)[0]
    sizes = np.bincount(counted + 1, minlength=k + 1)[1:]
    return Outcome(labels, divided(sums, masses(counted, k, weights)), sizes)


def _dropping_in_each(points: Floats, centers: Floats, weights: Weights, counted: bool) -> Outcome:
    k, full = len(centers), assign(points, centers)
    labels = full.copy()
    labels[len(labels) - 1 - np.unique(labels[::-1], return_index=True)[1]] = -1
    sums, sizes = totals(weighted(points, weights), labels, k)
    return Outcome(labels, divided(sums, masses(full if counted else labels, k, weights)), sizes)


def _misweighed(
    points: Floats, centers: Floats, weights: Weights, summed: bool, counted: bool
) -> Outcome:
    """The weights enter the sums only if `summed`, and the divisors only if `counted`."""
    k, labels = len(centers), assign(points, centers)
    sums, sizes = totals(weighted(points, weights if summed else None), labels, k)
    return Outcome(labels, divided(sums, masses(labels, k, weights if counted else None)), sizes)


def _nan_wins(points: Floats, centers: Floats) -> Labels:
    lost = np.isnan(centers).any(axis=1)
    return np.full(len(points), lost.argmax(), np.int32) if lost.any() else assign(points, centers)


_BY_MANHATTAN = "points go to the center with the least sum of absolute differences"
_PULLS = "each point pulls its center toward it as soon as it is assigned"

MISTAKES = (
    Mistake(
        "Manhattan distance",
        "Square each difference before adding them up.",
        tuple(
            _plain(_BY_MANHATTAN, _means, nearest=_nearest_by(_manhattan, last))
            for last in (False, True)
        ),
    ),
    Mistake(
        "median for mean",
        "Move each center to its points' sum divided by their count.",
        tuple(_median_spellings()),
    ),
    Mistake(
        "integer truncation",
        "Keep centers, sums and distances in floating point. An array copied from integer points "
        "holds integers too.",
        (
            _plain("each mean loses its fraction", _cut, mean=np.trunc),
            _plain("each mean is rounded down, as by //", _cut, mean=np.floor),
            *(
                _plain("the sums are kept in integers", _cut, mean=mean, term=term)
                for mean, term in product((np.asarray, np.trunc, np.floor), (np.trunc, np.floor))
            ),
            Spelling("each mean loses its fraction when it is written out", _cut_when_written),
            *(
                _plain("distances lose their fractions", _means, nearest=_nearest_by(measure))
                for measure in (
                    lambda offsets: np.floor(_squares(offsets)),
                    lambda offsets: np.floor(np.sqrt(_squares(offsets))),
                    lambda offsets: _squares(np.trunc(offsets)),
                )
            ),
            Spelling(
                "the points are read as integers",
                lambda points, weights: partial(_cut, np.trunc(points), weights=weights),
            ),
        ),
    ),
    Mistake(
        "sums not reset",
        "Set every sum and count to zero, or empty every list, at the start of each iteration.",
        (
            _carried("sums and counts carry over from earlier iterations", "last", "last"),
            _carried("the counts start from zero, but the sums carry over", "last", "zero"),
            _carried("the sums start from zero, but the counts carry over", "zero", "last"),
            _carried("the points are added onto the old center", "center", "zero"),
            _carried("the old center counts as one of the points", "center", "one"),
        ),
    ),
    Mistake(
        "centers updated during assignment",
        "Assign every point first, and move the centers only then.",
        (
            *(
                _remembering(_PULLS, RunningMeans, head_start=head, forgets=forgets, settles=s)
                for head, forgets, s in product((0, 1), (True, False), (False, True))
            ),
            *(
                _remembering(
                    "the means change as soon as a point changes cluster", Transfers, first=first
                )
                for first in ("none", "zero", "plain")
            ),
            _plain("each center moves before the next one's points are found", center_by_center),
        ),
    ),
    Mistake(
        "a dropped last point",
        "Check the ends of the loops over the points, and that the file's last line is read.",
        (
            _plain("the last point is in no cluster", _dropping, row=-1),
            *(
                _plain(f"the last point is {how}", _dropping, row=-1, fate=fate)
                for fate, how in {
                    "in the first": "never assigned, and stays in cluster 0",
                    "in the last": "never assigned, and its label of −1 means the last cluster",
                    "counted": "counted but not added to the sum",
                    "summed": "added to the sum but not counted",
                }.items()
            ),
            *(
                _plain("each cluster's last point is left out", _dropping_in_each, counted=counted)
                for counted in (False, True)
            ),
        ),
    ),
    Mistake(
        "a dropped first point",
        "Check that the loops start at the first point, and that it is not read as a header.",
        (_plain("the first point is in no cluster", _dropping, row=0),),
    ),
    Mistake(
        "Manhattan distance and median for mean",
        "That is k-medians. Square each difference, and move each center to its points' mean.",
        tuple(_median_spellings(f"{_BY_MANHATTAN}, and ", _nearest_by(_manhattan))),
        usual=False,
    ),
    Mistake(
        "division by an empty cluster's size",
        "When a cluster is empty, leave its center where it is or move it to a point.",
        (_plain("a center that became NaN takes every point", _means, nearest=_nan_wins),),
        usual=False,
    ),
)

#: Tried only when there are weights.
WEIGHT_MISTAKES = (
    Mistake(
        "weights left out",
        "Add up each point times its weight, and divide by the sum of those weights.",
        tuple(
            _plain(detail, _misweighed, summed=summed, counted=counted)
            for detail, summed, counted in (
                ("every point counts once, whatever its weight", False, False),
                ("the weighted sum is divided by the number of points", True, False),
                ("the plain sum is divided by the total weight", False, True),
            )
        ),
    ),
)
