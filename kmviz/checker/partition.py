"""Search for an assignment whose means are the logged centers, and describe its wrong labels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kmviz.checker.clusters import assign, masses
from kmviz.checker.counts import Counts, whole_counts
from kmviz.checker.moves import Cause, Move
from kmviz.checker.ties import CloseCalls
from kmviz.checker.tolerance import SLACK
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.wording import centers_named, counted

#: Up to this many points, every subset is tried.
FEW = 12
#: Limits that keep each linear program quick: its time, and its pairs of a point and a center.
MOST_SECONDS = 0.4
MOST_CHOICES = 8_000

SKIPPED = Cause(
    "points that are passed over",
    "Every misplaced point is still in the cluster that it had an iteration before.",
    "Measure every point against the new centers. If bounds skip points, keep them as distances: "
    "the triangle inequality does not hold for squares. Reset each point's best distance too.",
)


def counts_of(move: Move) -> Counts:
    """Cluster sizes that fit the written centers. A correct center keeps Lloyd's points."""
    middle, half = move.box
    if not move.tolerance.note:
        # The fewer digits are given away, the more centers can be told apart from chance.
        sharp = _counts(move, middle, half - 0.9999 * SLACK * move.tolerance.extent)
        if sharp.sizes is not None:
            return sharp
    return _counts(move, middle, half)


def _counts(move: Move, middle: Floats, half: Floats) -> Counts:
    expected = move.expected
    settled = move.at(expected.centers)
    rest = ~settled[expected.labels]
    if settled.any() and rest.any() and move.weights is None:
        found = whole_counts(
            move.points[rest], None, np.where(settled[:, None], np.nan, middle), half
        )
        if found.sizes is not None:
            return Counts(found.sizes + settled * expected.sizes, found.p_value)
    return whole_counts(move.points, move.weights, middle, half)


@dataclass(frozen=True, eq=False)
class SearchResult:
    labels: Labels | None
    #: False when no assignment can give the centers.
    possible: bool = True


def search(move: Move, sizes: Ints | None) -> SearchResult:
    """Find an assignment with these cluster sizes. Without sizes, only test whether one can exist.

    If straight borders separate the clusters, no other assignment has the same sums, even a
    fractional one. So a linear program finds it, also with a few stray points.
    """
    labels, n, k = move.expected.labels, len(move.points), len(move.before)
    middle, half = move.box
    inside = (np.abs(middle - move.points[0]) <= move.tolerance.extent + half).all(axis=1)
    used = inside if sizes is None else sizes > 0
    options = (move.points, labels, np.where(used[:, None], middle, np.nan), half)
    tries = []
    if move.earlier and sizes is not None:
        stale = assign(move.points, move.earlier[-1])
        rows = np.flatnonzero(stale != labels)
        either = np.eye(k, dtype=bool)[labels[rows]] | np.eye(k, dtype=bool)[stale[rows]]
        tries.append((CloseCalls(rows, either), True))
    tries.append((CloseCalls(np.arange(n), np.ones((n, k), bool)), False))
    for calls, integral in tries:
        possible = True
        if 0 < calls.candidates.sum() <= MOST_CHOICES:
            found, possible = calls.search(*options, integral, move.weights, sizes, MOST_SECONDS)
            if found is not None and move.fits(move.means(found)):
                return SearchResult(found)
    return SearchResult(None, possible)


def among_few(move: Move) -> Labels | None:
    """The assignment most like Lloyd's that gives the centers, from all subsets of the points."""
    points, n = move.points, len(move.points)
    middle, half = move.box
    members = (np.arange(1, 2**n)[:, None] >> np.arange(n)) & 1
    shares = members * (1.0 if move.weights is None else move.weights)
    means = points[0] + shares @ (points - points[0]) / shares.sum(axis=1, keepdims=True)
    # For each set of points that the centers so far can cover: the strays, and who takes what.
    covers: dict[int, tuple[int, list[int]]] = {0: (0, [])}
    for center in range(len(middle)):
        fitting = np.flatnonzero((np.abs(means - middle[center]) <= half[center]).all(axis=1))
        strays = members[fitting] @ (move.expected.labels != center)
        choices = [*zip((fitting + 1).tolist(), strays.tolist(), strict=True)][:200]
        grown: dict[int, tuple[int, list[int]]] = {}
        for covered, (cost, taken) in covers.items():
            for subset, more in [(0, 0), *choices]:
                both = covered | subset
                if not covered & subset and cost + more < grown.get(both, (n + 1,))[0]:
                    grown[both] = cost + more, [*taken, subset]
        covers = grown
    if 2**n - 1 not in covers:
        return None
    subsets = np.array(covers[2**n - 1][1])
    return np.asarray(((subsets[:, None] >> np.arange(n)) & 1).argmax(axis=0), np.int32)


def passed_over(move: Move, labels: Labels) -> bool:
    """Whether the misplaced points all kept the cluster of the iteration before."""
    rows = np.flatnonzero(labels != move.expected.labels)
    if not move.earlier or not len(rows):
        return False
    return bool((assign(move.points[rows], move.earlier[-1]) == labels[rows]).all())


def patterns(move: Move, labels: Labels) -> Iterator[str]:
    """What the misplaced points have in common."""
    right, k = move.expected.labels, len(move.before)
    rows = np.flatnonzero(labels != right)
    starved = np.setdiff1d(right, labels)
    if len(starved):
        yield f"No point goes to {centers_named(starved.tolist())}."
    if len(rows) < 3:
        return
    went = labels[rows]
    if went.min() < 0:
        yield f"{counted(int((went < 0).sum()), 'point has', 'points have')} no center's label."
    elif k > 2 and (went == went[0]).all():
        yield f"Every misplaced point goes to center {went[0]}."
    elif len(rows) > 6 and ((went > right[rows]).all() or (went < right[rows]).all()):
        side = "later" if went[0] > right[rows[0]] else "earlier"
        yield f"Every misplaced point goes to a center {side} in the list than its nearest."
    if (np.ptp(rows) / len(labels)) ** (len(rows) - 2) < 1e-4 and np.ptp(rows) < 0.7 * len(labels):
        first, last = move.row_number(rows[0]), move.row_number(rows[-1])
        yield f"They all lie in data rows {first:,} to {last:,}."


def closeness_p_value(move: Move) -> float:
    """The chance that centers pass the test of counts merely by being close to Lloyd's."""
    middle, half = move.box
    held = masses(move.expected.labels, len(middle), move.weights)
    shifts = held @ np.nan_to_num(np.abs(middle - move.expected.centers))
    return float(np.prod(np.fmin(1, held @ np.nan_to_num(half) / shifts)))
