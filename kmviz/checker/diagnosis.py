"""The verdict. Of the explanations that fit, the one that needs the fewest excuses wins."""

from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from kmviz.checker.clusters import Outcome, Weights, assign, masses
from kmviz.checker.history import History
from kmviz.checker.lloyd import Follower
from kmviz.checker.report import Cause, Departure, Report, allowances
from kmviz.checker.suspects import Lineup, Suspect
from kmviz.checker.tolerance import tolerances
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.engine.results import Floats, Ints
from kmviz.wording import counted

#: Nothing is proved when rounding is this large beside the clusters' radius, or when more than this
#: share of the points (and more than a handful) could have gone either way.
COARSE = 0.25
MOST_DOUBTFUL = 0.05
HANDFUL = 5
#: This share of the points can change cluster and hardly show in rounded centers.
UNSEEN = 0.001
#: scikit-learn's default: stop once the centers' squared moves are this share of the variance.
USUAL_TOLERANCE = 1e-4


def check(
    points: ArrayLike, history: History | ArrayLike, weights: ArrayLike | None = None
) -> Report:
    """Compare (steps, k, d) centers, the starting ones first, with Lloyd's algorithm.

    With (n,) `weights`, each center is a weighted mean, and a point of weight 0 is absent.
    """
    data = Dataset.of(points, weights)
    d = data.points.shape[1]
    history = history if isinstance(history, History) else History.of(history)
    if history.centers.shape[2] != d:
        raise InputError(
            f"The centers have {counted(history.centers.shape[2], 'coordinate')}, but the points "
            f"have {d}. Choose the columns that were clustered."
        )
    # Faulty code produces wild numbers, and the comparisons are written to expect NaN.
    with np.errstate(all="ignore"):
        report = _judged(data.points, history, None if weights is None else data.weights)
    return _by_given_rows(report, data)


def _by_given_rows(report: Report, data: Dataset) -> Report:
    """Put back the rows of weight 0, so that the report numbers the points as they were given."""
    report = replace(report, weights=data.all_weights)
    if data.rows is None:
        return report
    if departure := report.departure:
        labels = assign(data.all_points, departure.before)
        departure = replace(departure, labels=labels, rows=data.rows[departure.rows])
    return replace(report, points=data.all_points, departure=departure)


def _judged(given: Floats, history: History, weights: Weights) -> Report:
    written = history.centers
    last_move = _last_move(written)
    furthest: Follower | None = None
    for tolerance in tolerances(given, written, weights is not None):
        points = tolerance.seen(given)
        lloyd = Follower(points, written, tolerance, weights=weights).follow()
        suspects = _lineup(lloyd, written).exact()
        if lloyd.complete and not (suspects and lloyd.doubtful):
            return _at_the_end(history, lloyd, suspects)
        if suspects:
            if lloyd.complete:
                # Lloyd's algorithm fits only if close calls fall its way. The mistake just fits.
                sure = next(at for at, match in enumerate(lloyd.matches) if match.doubtful)
                del lloyd.matches[sure:]
            return _departed(history, lloyd, suspects)
        if len(lloyd.matches) >= last_move > 0:
            return _at_the_end(history, lloyd, [])
        if furthest is None or (_progress(lloyd) > _progress(furthest) and not _vague(lloyd)):
            furthest = lloyd
    assert furthest is not None
    closest = _lineup(furthest, written).closest(len(furthest.matches) + 1)
    return _departed(history, furthest, [closest] if closest else [])


def _lineup(lloyd: Follower, written: Floats) -> Lineup:
    return Lineup(lloyd.points, written, lloyd.tolerance, lloyd.weights)


def _progress(lloyd: Follower) -> tuple[int, int]:
    """The iterations matched, and the centers that agree in the first one that is not."""
    expected, step = lloyd.iterate(lloyd.centers), len(lloyd.matches) + 1
    agrees = lloyd.tolerance.agrees(lloyd.written[step], expected.centers, expected.sizes)
    return step - 1, int(agrees.sum())


def _last_move(written: Floats) -> int:
    """The last iteration whose centers are not a mere repeat."""
    same = (written[1:] == written[:-1]) | (np.isnan(written[1:]) & np.isnan(written[:-1]))
    moves = np.flatnonzero(~same.all(axis=(1, 2)))
    return int(moves[-1]) + 1 if len(moves) else 0


def _vague(lloyd: Follower) -> bool:
    """Whether the allowances that were needed would have let almost anything pass."""
    points = lloyd.points
    if lloyd.doubtful > max(HANDFUL, MOST_DOUBTFUL * len(points)):
        return True
    outcome = lloyd.iterate(lloyd.centers)
    radius = np.sqrt(((points - outcome.centers[outcome.labels]) ** 2).mean())
    half = lloyd.tolerance.box(lloyd.written[len(lloyd.matches)], outcome.sizes)[1]
    return bool(lloyd.tolerance.note and np.sqrt(np.nanmean(half**2)) > COARSE * radius > 0)


def _at_the_end(history: History, lloyd: Follower, suspects: list[Suspect]) -> Report:
    """Every move is Lloyd's. Is there none left to make?"""
    if _vague(lloyd):
        remedy = (
            f"{lloyd.tolerance.note} Write the centers with more digits."
            if lloyd.tolerance.note
            else "Too many points are tied. Start from centers that are all different."
        )
        raise InputError(f"These centers cannot be told from those of faulty code. {remedy}")
    points, written, last = lloyd.points, lloyd.written, _last_move(lloyd.written)
    notes = allowances(lloyd, history.first)
    following = lloyd.iterate(lloyd.centers)
    rows = np.flatnonzero(following.labels != lloyd.matches[-1].outcome.labels)
    rest = lloyd.match(written[-1])
    # Rounding excuses a last move only if it has mattered before, or could have unseen.
    excusable = any(match.by_rounding for match in lloyd.matches) or len(rows) < UNSEEN * len(
        points
    )
    if rest is None or (rest.by_rounding and not excusable):
        moves = np.nansum(np.diff(written[: last + 1], axis=0) ** 2, axis=(1, 2))
        small = moves <= USUAL_TOLERANCE * points.var(axis=0).mean()
        if not last or not small[-1] or small[:-1].any():
            return _stopped(history, lloyd, following, rows, notes)
        notes.append(
            "The run ends as scikit-learn's does by default, at the first move under "
            f"{USUAL_TOLERANCE:g} of the variance. {counted(len(rows), 'point')} would still "
            "change cluster."
        )
    if not last:
        notes.append(
            "The centers never move. If that is a surprise, the code may have kept one array many "
            "times over: keep a copy at each iteration."
        )
    elif hidden := [one.mistake.name for one in suspects if one.mistake.usual]:
        notes.append(
            f"This run cannot rule out {' or '.join(hidden)}, which would give the same centers "
            "here. Try other points too, with clusters that overlap."
        )
    return Report(points, history, notes)


def _stopped(
    history: History, lloyd: Follower, following: Outcome, rows: Ints, notes: list[str]
) -> Report:
    step = len(lloyd.matches) + 1
    finals = np.concatenate([lloyd.written, lloyd.written[-1:]])
    cause = Cause(
        "stopping early",
        "Every move is Lloyd's, but the last centers are not yet the means of their points.",
        "Go on until an assignment changes no point's cluster. Check the iteration limit, the "
        "tolerance, and that the test looks at every center.",
    )
    others = _lineup(lloyd, finals).exact()
    if others:
        notes.append(f"Code with this mistake would also end there: {others[0].mistake.name}.")
    departure = _departure(lloyd, step, finals[step], following, rows, "would still change cluster")
    return Report(lloyd.points, history, notes, departure, cause)


def _departed(history: History, lloyd: Follower, suspects: list[Suspect]) -> Report:
    points, step = lloyd.points, len(lloyd.matches) + 1
    written, expected = lloyd.written[step], lloyd.iterate(lloyd.centers)
    notes = allowances(lloyd, history.first)
    cause, labels = None, expected.labels
    if suspects:
        lineup = _lineup(lloyd, lloyd.written)
        labels = next(islice(lineup.replay(suspects[0].spelling), step - 1, None))[0].labels
        cause = Cause.of(suspects[0], len(lloyd.written) - 1)
        if also := [one.mistake.name for one in suspects[1:] if cause.name not in one.mistake.name]:
            notes.append(f"These give the same numbers here: {'; '.join(also)}.")
    else:
        notes = notes if lloyd.matches else []
    rows, fate = np.flatnonzero(labels != expected.labels), "went to the wrong center"
    if len(rows) and (labels[rows] < 0).all():
        fate = "went to no center"
    if not suspects:
        rows, fate = _lone_points(lloyd, expected, written), "alone would explain a difference"
    departure = _departure(lloyd, step, written, expected, rows, fate)
    return Report(points, history, notes, departure, cause)


def _departure(
    lloyd: Follower, step: int, written: Floats, expected: Outcome, rows: Ints, fate: str
) -> Departure:
    agrees = lloyd.tolerance.agrees(written, expected.centers, expected.sizes)
    wrong = np.flatnonzero(~agrees & (expected.sizes > 0))
    return Departure(
        step=step,
        before=lloyd.centers,
        expected=np.where(expected.sizes[:, None] > 0, expected.centers, written),
        written=written,
        labels=expected.labels,
        centers=wrong,
        rows=rows if len(rows) else np.flatnonzero(np.isin(expected.labels, wrong)),
        fate=fate if len(rows) else "",
    )


def _lone_points(lloyd: Follower, expected: Outcome, written: Floats) -> Ints:
    """Points whose leaving or joining a cluster would turn its mean into the written center."""
    middle, half = lloyd.tolerance.box(written, expected.sizes)
    agrees = lloyd.tolerance.agrees(written, expected.centers, expected.sizes)
    held = masses(expected.labels, len(written), lloyd.weights)
    own = 1.0 if lloyd.weights is None else lloyd.weights[:, None]
    rows: list[int] = []
    for center in np.flatnonzero(~agrees & (expected.sizes > 0)):
        # The cluster's weight, counted in points like the one that is tried.
        size, mean = held[center] / own, expected.centers[center]
        for change in (-1, 1):
            place = mean + change * (size + change) * (middle[center] - mean)
            there = (np.abs(lloyd.points - place) <= (size + 1) * half[center]).all(axis=1)
            found = np.flatnonzero(there & ((expected.labels == center) == (change < 0)))
            if len(found) and (lloyd.points[found] == lloyd.points[found[0]]).all():
                rows.append(int(found[0]))
    return np.unique(np.array(rows, np.int64))
