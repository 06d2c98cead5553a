"""A catalog of common k-means bugs and of sound variants, each with code that simulates it.

Many carry state between iterations, so `mistake_search` replays the whole run with each.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from kmviz.checker.clusters import (
    Outcome,
    Weights,
    assign,
    divided,
    iterate,
    masses,
    move,
    totals,
    weighted,
)
from kmviz.checker.moves import FaultStage
from kmviz.checker.online import RunningMeans, Transfers, center_by_center
from kmviz.checker.rules import BY_MANHATTAN, least, manhattan
from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances.nearest import nearest_centers

Iterate = Callable[[Floats], Outcome]
Assign = Callable[[Floats, Floats], Labels]
Rounding = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Simulation:
    """One way to make a mistake. `make(points, weights)` returns a function for an iteration."""

    #: Completes "Suppose that …".
    detail: str
    make: Callable[[Floats, Weights], Iterate]
    #: Set only if it differs from the stage of its `Mistake`.
    stage: FaultStage | None = None


@dataclass(frozen=True)
class Mistake:
    name: str
    #: None for a sound variant.
    stage: FaultStage | None
    remedy: str
    simulations: tuple[Simulation, ...]
    #: Worth a warning when a run happens not to expose it.
    usual: bool = True


def _plain(detail: str, step: Callable[..., Outcome], **options: object) -> Simulation:
    """A simulation that keeps no state between iterations."""
    return Simulation(
        detail, lambda points, weights: partial(step, points, weights=weights, **options)
    )


def _remembering(detail: str, kind: Callable[..., Iterate], **options: object) -> Simulation:
    return Simulation(detail, lambda points, weights: kind(points, weights=weights, **options))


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


def _median_simulations(prefix: str = "", nearest: Assign = assign) -> list[Simulation]:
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


def _carried(detail: str, sums: bool, counts: bool) -> Simulation:
    def make(points: Floats, weights: Weights) -> Iterate:
        last: list[Any] = [0, 0]

        def step(centers: Floats) -> Outcome:
            labels = assign(points, centers)
            total, size = totals(weighted(points, weights), labels, len(centers))
            total = total + (last[0] if sums else 0)
            count = masses(labels, len(centers), weights) + (last[1] if counts else 0)
            last[:] = total, count
            return Outcome(labels, divided(total, count), size)

        return step

    return Simulation(detail, make)


def _sharing_rows(points: Floats, weights: Weights, at_once: bool) -> Iterate:
    """The centers are rows of the points, not copies. They are stored `at_once`, or one by one."""
    points, rows = points.copy(), list[int]()

    def step(centers: Floats) -> Outcome:
        if not rows:
            rows.extend(assign(centers, points).tolist())
        labels = assign(points, centers)
        outcome = move(points, labels, len(centers), weights)
        for center in np.flatnonzero(outcome.sizes):
            if not at_once:
                members = labels == center
                own = None if weights is None else weights[members]
                outcome.centers[center] = np.average(points[members], axis=0, weights=own)
            points[rows[center]] = outcome.centers[center]
        return outcome

    return step


def _bounds_on_squares(points: Floats, weights: Weights, gaps: float) -> Iterate:
    """Hamerly's bounds, with squared distances where the triangle inequality needs distances.

    A point is also skipped within the share `gaps` of the way to its center's nearest neighbor.
    """
    kept: list[Any] = []

    def step(centers: Floats) -> Outcome:
        if len(centers) < 2 or np.isnan(centers).any():
            return iterate(points, centers, weights)
        labels, upper, lower = nearest_centers(points, centers)[:3]
        if kept:
            old, own, above, below = kept
            moves = ((centers - old) ** 2).sum(axis=1)
            above, below = above + moves[own], below - moves.max()
            apart = nearest_centers(centers, centers).runner_up_distances
            skipped = above <= np.maximum(below, gaps * apart[own])
            labels = np.where(skipped, own, labels)
            upper, lower = np.where(skipped, above, upper), np.where(skipped, below, lower)
        kept[:] = centers, labels, upper, lower
        return move(points, labels, len(centers), weights)

    return step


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


def _unassigned(which: str, row: int, so: str, fate: str) -> Simulation:
    detail = f"{which} point is never assigned, and {so}"
    return replace(_plain(detail, _dropping, row=row, fate=fate), stage="assign")


def _variant(name: str, detail: str, by_cost: bool) -> Mistake:
    firsts = ("plain", "unwritten")
    simulations = (_remembering(detail, Transfers, first=one, by_cost=by_cost) for one in firsts)
    remedy = "Nothing needs mending, unless Lloyd's algorithm was asked for."
    return Mistake(name, None, remedy, tuple(simulations), usual=False)


_PULLS = "each point pulls its center toward it as soon as it is assigned"

MISTAKES = (
    _variant("MacQueen's algorithm", "both means follow as soon as a point changes cluster", False),
    _variant("Hartigan's algorithm", "each point in turn moves where the cost falls most", True),
    Mistake(
        "Manhattan distance",
        "assign",
        "Square each difference before adding them up.",
        tuple(
            _plain(BY_MANHATTAN, _means, nearest=partial(least, manhattan, last=last))
            for last in (False, True)
        ),
    ),
    Mistake(
        "median for mean",
        "update",
        "Move each center to its points' sum divided by their count.",
        tuple(_median_simulations()),
    ),
    Mistake(
        "integer truncation",
        "update",
        "Keep centers, sums and distances in floating point. An array copied from integer points "
        "holds integers too.",
        (
            _plain("each mean loses its fraction", _cut, mean=np.trunc),
            _plain("each mean is rounded down, as by //", _cut, mean=np.floor),
            *(
                _plain("the sums are kept in integers", _cut, mean=mean, term=term)
                for mean, term in product((np.asarray, np.trunc, np.floor), (np.trunc, np.floor))
            ),
            Simulation("each mean loses its fraction when it is written out", _cut_when_written),
            Simulation(
                "the points are read as integers",
                lambda points, weights: partial(_cut, np.trunc(points), weights=weights),
            ),
        ),
    ),
    Mistake(
        "sums not reset",
        "update",
        "Set every sum and count to zero, or empty every list, at the start of each iteration.",
        (
            _carried("sums and counts carry over from earlier iterations", True, True),
            _carried("the counts start from zero, but the sums carry over", True, False),
            _carried("the sums start from zero, but the counts carry over", False, True),
        ),
    ),
    Mistake(
        "centers updated during assignment",
        "assign",
        "Assign every point first, and move the centers only then. Moving them at once is "
        "MacQueen's online method, which is sound if it is what was meant.",
        (
            *(
                _remembering(_PULLS, RunningMeans, head_start=head, forgets=forgets, settles=s)
                for head, forgets, s in product((0, 1), (True, False), (False, True))
            ),
            *(
                _remembering(
                    "the means change as soon as a point changes cluster", Transfers, first=first
                )
                for first in ("none", "zero")
            ),
            _plain("each center moves before the next one's points are found", center_by_center),
        ),
    ),
    Mistake(
        "a dropped last point",
        "update",
        "Check the ends of the loops over the points, and that the file's last line is read.",
        (
            _plain("the last point is in no cluster", _dropping, row=-1),
            _unassigned("the last", -1, "stays in cluster 0", "in the first"),
            _unassigned("the last", -1, "its label of −1 means the last cluster", "in the last"),
            _plain("the last point is counted but not summed", _dropping, row=-1, fate="counted"),
            _plain("the last point is summed but not counted", _dropping, row=-1, fate="summed"),
            *(
                _plain("each cluster's last point is left out", _dropping_in_each, counted=counted)
                for counted in (False, True)
            ),
        ),
    ),
    Mistake(
        "a dropped first point",
        "update",
        "Check that the loops start at the first point, and that it is not read as a header.",
        (
            _plain("the first point is in no cluster", _dropping, row=0),
            _unassigned("the first", 0, "stays in cluster 0", "in the first"),
        ),
    ),
    Mistake(
        "Manhattan distance and median for mean",
        "assign",
        "That is k-medians. Square each difference, and move each center to its points' mean.",
        tuple(_median_simulations(f"{BY_MANHATTAN}, and ", partial(least, manhattan))),
        usual=False,
    ),
    Mistake(
        "centers that are a view of the data",
        "update",
        "Copy the rows that the centers start from, as in points[:k].copy().",
        tuple(
            _remembering(
                "moving a center overwrites the row it began as", _sharing_rows, at_once=once
            )
            for once in (True, False)
        ),
        usual=False,
    ),
    Mistake(
        "bounds on squared distances",
        "assign",
        "The triangle inequality holds for distances, not for their squares. Take square roots.",
        tuple(
            _remembering("points are skipped by bounds on squares", _bounds_on_squares, gaps=gaps)
            for gaps in (0, 0.25, 0.5)
        ),
        usual=False,
    ),
)
