"""Decide whether a log of centers is Lloyd's algorithm, and if not, which bug explains it.

The log is replayed under each rounding tolerance, the narrowest first. A known bug that fits
exactly is preferred to correct code that fits only with close calls, or skipped or repeated
iterations.
"""

from dataclasses import dataclass, replace
from itertools import islice, takewhile

import numpy as np

from kmviz.checker import log_patterns, relations
from kmviz.checker.clusters import Weights
from kmviz.checker.history import History
from kmviz.checker.labels import misplaced
from kmviz.checker.lloyd import Follower, last_move
from kmviz.checker.locating import MOST_JUDGED, by_labels, investigate
from kmviz.checker.mistake_search import Hypothesis, MistakeSearch
from kmviz.checker.moves import Cause, Finding, Move
from kmviz.checker.report import Departure, Report, allowances
from kmviz.checker.tolerance import Tolerance, tolerances
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.errors import InputError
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


def ends_as_usual(points: Floats, path: Floats) -> bool:
    """Whether the (steps, k, d) centers end at the first move that scikit-learn stops at."""
    moves = np.nansum(np.diff(path, axis=0) ** 2, axis=(1, 2))
    small = moves <= USUAL_TOLERANCE * points.var(axis=0).mean()
    return bool(len(small) and small[-1] and not small[:-1].any())


@dataclass(frozen=True, eq=False)
class Diagnosis:
    points: Floats
    history: History
    weights: Weights
    #: The code's assignment in each iteration that logged one.
    labels: dict[int, Labels]
    #: Each point's row among those that were handed in, if any were left out.
    rows: Ints | None = None

    def report(self) -> Report:
        if found := log_patterns.one_array(self.points, self.weights, self.history.centers):
            return Report(self.points, self.history, [], cause=found.cause, stage="log")
        written = self.history.centers
        last = last_move(written)
        tried: list[Follower] = []
        furthest: Follower | None = None
        for tolerance in tolerances(self.points, written, self.weights is not None):
            points = tolerance.seen(self.points)
            lloyd = Follower(points, written, tolerance, weights=self.weights).follow()
            hypotheses = _search(lloyd, written).exact() if last else []
            followed = lloyd.complete or len(lloyd.matches) >= last > 0
            if followed and not (hypotheses and lloyd.excused):
                return self._at_the_end(lloyd, hypotheses)
            if hypotheses:
                # A known mistake fits exactly, and Lloyd's only with allowances, if at all.
                lloyd.matches = list(takewhile(lambda match: not match.excused, lloyd.matches))
                return self._departed(lloyd, tolerance, hypotheses)
            tried.append(lloyd)
            if furthest is None or (_progress(lloyd) > _progress(furthest) and not is_vague(lloyd)):
                furthest = lloyd
        assert furthest is not None
        return self._departed(furthest, _widest(furthest, tried), [])

    def _move(self, lloyd: Follower, tolerance: Tolerance, step: int) -> Move:
        """Iteration `step`. One past the end of the log leaves the centers where they are."""
        known = [lloyd.path[0], *(match.centers for match in lloyd.matches)]
        known += list(lloyd.written[len(known) : step])
        written = lloyd.written[min(step, len(lloyd.written) - 1)]
        before, earlier = known[step - 1], known[: step - 1]
        return Move(lloyd.points, self.weights, before, written, tolerance, earlier, rows=self.rows)

    def _mislabeled(self, lloyd: Follower, tolerance: Tolerance, upto: int) -> Report | None:
        """The first iteration whose logged labels are not those of the nearest centers."""
        if any(match.reordered or match.unwritten or match.repeated for match in lloyd.matches):
            return None
        for step in sorted(step for step in self.labels if step <= upto):
            move, labels = self._move(lloyd, tolerance, step), self.labels[step]
            if len(rows := misplaced(move, labels)):
                if step <= len(lloyd.matches) and lloyd.matches[step - 1].empty_rule:
                    continue
                found = by_labels(move, labels)
                if step <= len(lloyd.matches) and not move.fits(move.means(labels)):
                    evidence = (
                        f"The centers of iteration {self.history.first + step} are Lloyd's, and "
                        f"not the means of its labels, of which {len(rows):,} are wrong."
                    )
                    remedy = "Keep a copy of the labels at each iteration, in the points' order."
                    found = Finding(
                        "log", Cause("labels that the code did not use", evidence, remedy)
                    )
                return self._report(lloyd, step, move, found, [])
        return None

    def _at_the_end(self, lloyd: Follower, hypotheses: list[Hypothesis]) -> Report:
        """The report for a log whose every iteration is Lloyd's. It may still stop too early."""
        if is_vague(lloyd):
            remedy = (
                f"{lloyd.tolerance.note} Write the centers with more digits."
                if lloyd.tolerance.note
                else "Too many points are tied. Start from centers that are all different."
            )
            raise InputError(f"These centers cannot be told from those of faulty code. {remedy}")
        if mislabeled := self._mislabeled(lloyd, lloyd.tolerance, len(lloyd.matches) + 1):
            return mislabeled
        points, written, last = lloyd.points, lloyd.written, last_move(lloyd.written)
        notes = allowances(lloyd, self.history.first)
        following = lloyd.iterate(lloyd.centers)
        rows = np.flatnonzero(following.labels != lloyd.matches[-1].outcome.labels)
        rest = lloyd.match(written[-1])
        # Rounding excuses a last move only if it has mattered before, or could have unseen.
        mattered = any(match.by_rounding for match in lloyd.matches)
        if rest is None or (
            rest.by_rounding and not mattered and len(rows) >= UNSEEN * len(points)
        ):
            moving = replace(lloyd, matches=lloyd.matches[:last])
            if not ends_as_usual(points, np.array(moving.path)):
                return self._stopped(lloyd, rows, hypotheses)
            notes.append(
                "The run ends as scikit-learn's does by default, at the first move under "
                f"{USUAL_TOLERANCE:g} of the variance. {counted(len(rows), 'point')} would still "
                "change cluster."
            )
        if not last:
            notes.append(
                "The centers never move. If that is a surprise, the code may have kept one array "
                "many times over: keep a copy at each iteration."
            )
        else:
            notes += log_patterns.missing_start(self._move(lloyd, lloyd.tolerance, 1))
            if hidden := [one.mistake.name for one in hypotheses if one.mistake.usual]:
                notes.append(
                    f"This run cannot rule out {' or '.join(hidden)}, which would give the same "
                    "centers here. Try other points too, with clusters that overlap."
                )
        gaps = any(match.unwritten or match.repeated for match in lloyd.matches)
        return Report(points, self.history, notes, gaps=gaps)

    def _stopped(self, lloyd: Follower, rows: Ints, hypotheses: list[Hypothesis]) -> Report:
        step, notes = len(lloyd.matches) + 1, []
        move = self._move(lloyd, lloyd.tolerance, step)
        if lloyd.complete:
            found = log_patterns.STOPPED
            finals = np.concatenate([lloyd.written, lloyd.written[-1:]])
            if others := [one for one in _search(lloyd, finals).exact() if one.mistake.usual]:
                notes.append(
                    f"Code with this mistake would also end there: {others[0].mistake.name}."
                )
        elif step in self.labels and len(self.labels) > 1:
            found = relations.unmoved(move) or log_patterns.STOPPED
        else:
            found = log_patterns.repeated_centers(move, hypotheses, len(lloyd.written) - 1)
        report = self._report(lloyd, step, move, found, notes)
        assert report.departure is not None
        if found.stage in ("stop", None) and len(rows):
            departure = replace(report.departure, rows=rows, fate="would still change cluster")
            return replace(report, departure=departure)
        return report

    def _departed(
        self, lloyd: Follower, tolerance: Tolerance, hypotheses: list[Hypothesis]
    ) -> Report:
        """The report for a log that leaves Lloyd's run in the iteration after the last match."""
        step, written = len(lloyd.matches) + 1, lloyd.written
        move, notes = self._move(lloyd, tolerance, step), []
        mislabeled = self._mislabeled(lloyd, tolerance, step)
        if step in self.labels and not mislabeled:
            hypotheses = [one for one in hypotheses if one.stage == "update"]
        weighed = relations.relation(move) if self.weights is not None and not mislabeled else None
        if weighed and weighed.cause and weighed.cause.name == relations.UNWEIGHTED:
            found = weighed
        elif hypotheses and not (mislabeled and hypotheses[0].stage == "update"):
            found = self._named(lloyd, hypotheses[0], step)
            name = hypotheses[0].mistake.name
            if also := [one.mistake.name for one in hypotheses[1:] if name not in one.mistake.name]:
                notes.append(f"These give the same numbers here: {'; '.join(also)}.")
        elif mislabeled:
            return mislabeled
        elif step in self.labels:
            move = replace(move, given=self.labels[step])
            fact = "The labels are right, and the centers are not their means."
            related = relations.relation(move) or relations.unmoved(move)
            found = related or Finding("update", facts=(fact,))
        else:
            judged = range(step + 1, min(step + MOST_JUDGED, len(written)))
            moves = [move, *(self._move(lloyd, tolerance, later) for later in judged)]
            found = investigate(moves)
            if found.stage != "log":
                found = log_patterns.sound_ending(moves, written, found) or found
        if found.cause is None and (close := _search(lloyd, written).closest(step, found.stage)):
            found = replace(found, cause=close.cause(len(written) - 1))
        return self._report(lloyd, step, move, found, notes)

    def _named(self, lloyd: Follower, hypothesis: Hypothesis, step: int) -> Finding:
        replay = _search(lloyd, lloyd.written).replay(hypothesis.simulation)
        labels = next(islice(replay, step - 1, None))[0].labels
        variant = None if hypothesis.stage else hypothesis.mistake.name
        cause = hypothesis.cause(len(lloyd.written) - 1)
        return Finding(hypothesis.stage, cause, labels=labels, variant=variant)

    def _report(
        self, lloyd: Follower, step: int, move: Move, found: Finding, notes: list[str]
    ) -> Report:
        if lloyd.matches or found.cause:
            notes = allowances(lloyd, self.history.first) + notes
        departure = departure_of(replace(move, tolerance=lloyd.tolerance), step, found)
        return Report(
            lloyd.points,
            self.history,
            notes,
            departure,
            found.cause,
            stage=found.stage,
            facts=found.facts,
            variant=found.variant,
        )


def departure_of(move: Move, step: int, found: Finding) -> Departure:
    expected, theirs = move.expected, found.labels
    if theirs is not None and found.stage == "update":
        theirs = np.where(theirs < 0, theirs, expected.labels)
    if theirs is not None and (theirs != expected.labels).any():
        rows = np.flatnonzero(theirs != expected.labels)
        fate = "went to no center" if (theirs[rows] < 0).all() else "went to the wrong center"
        fate = "went elsewhere than in Lloyd's" if found.variant else fate
    else:
        theirs, fate = None, "alone would explain a difference"
        rows = np.zeros(0, np.int64) if found.cause else relations.lone_points(move)
    return Departure(
        step=step,
        before=move.before,
        expected=np.where(expected.sizes[:, None] > 0, expected.centers, move.written),
        written=move.written,
        labels=expected.labels,
        centers=move.wrong,
        rows=rows if len(rows) else np.flatnonzero(np.isin(expected.labels, move.wrong)),
        fate=fate if len(rows) else "",
        their_labels=theirs,
    )


def _search(lloyd: Follower, written: Floats) -> MistakeSearch:
    return MistakeSearch(lloyd.points, written, lloyd.tolerance, lloyd.weights)


def _progress(lloyd: Follower) -> tuple[int, int]:
    """The iterations matched, and the centers that agree in the first one that is not."""
    expected, step = lloyd.iterate(lloyd.centers), len(lloyd.matches) + 1
    agrees = lloyd.tolerance.agrees(lloyd.written[step], expected.centers, expected.sizes)
    return step - 1, int(agrees.sum())


def _widest(furthest: Follower, tried: list[Follower]) -> Tolerance:
    """The largest allowance under which the same iteration still departs."""
    if furthest.tolerance.chopped:
        return furthest.tolerance
    step, sizes = len(furthest.matches), np.ones(furthest.written.shape[1], np.int64)
    alike = [one.tolerance for one in tried if len(one.matches) == step]
    return max(
        (tolerance for tolerance in alike if not tolerance.chopped),
        key=lambda tolerance: np.nansum(tolerance.box(furthest.written[step + 1], sizes)[1]),
    )


def is_vague(lloyd: Follower) -> bool:
    """Whether the allowances that were needed would have let almost anything pass."""
    points = lloyd.points
    if lloyd.doubtful > max(HANDFUL, MOST_DOUBTFUL * len(points)):
        return True
    outcome = lloyd.iterate(lloyd.centers)
    radius = np.sqrt(((points - outcome.centers[outcome.labels]) ** 2).mean())
    half = lloyd.tolerance.box(lloyd.written[len(lloyd.matches)], outcome.sizes)[1]
    return bool(lloyd.tolerance.note and np.sqrt(np.nanmean(half**2)) > COARSE * radius > 0)
