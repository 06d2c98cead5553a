"""Replay Lloyd's algorithm beside the logged (`written`) centers, for as long as they agree.

Once an iteration is matched its labels are known, and so are its exact means. The next iteration
starts from those, so rounding in the file does not build up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from kmviz.checker.clusters import Outcome, Weights, alive, iterate, move
from kmviz.checker.empties import KEPT, relocated_first, rule_for_empties
from kmviz.checker.ties import CloseCalls
from kmviz.checker.tolerance import DOUBLE, Tolerance
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.distances.nearest import nearest_labels

OTHER_TIE_RULE = "does not always go to the first of the nearest centers"
#: How far Lloyd's run is followed in search of written centers: iterations, and values visited.
MOST_UNWRITTEN = 1000
MOST_WORK = 3e7


@dataclass(frozen=True, eq=False)
class Match:
    """One logged iteration that agrees with Lloyd's, and the allowances that this took."""

    #: (k, d) the centers with all their digits, in the written order.
    centers: Floats
    outcome: Outcome
    tie_rule: str = ""
    empty_rule: str = ""
    reordered: bool = False
    #: Close calls that were given the benefit of the doubt.
    doubtful: int = 0
    #: True if the search for the labels gave up, having failed to rule them out.
    unsettled: bool = False
    #: True if it follows from centers within rounding of the last ones, but not from exact means.
    by_rounding: bool = False
    #: True if the previous centers were written again, and the run goes on from them.
    repeated: bool = False
    #: The centers of the iterations that went unwritten before this one.
    unwritten: tuple[Floats, ...] = ()

    @property
    def excused(self) -> bool:
        """Whether it agrees only by allowing close calls, or skipped or repeated iterations."""
        return bool(self.doubtful or self.unwritten or self.repeated)


@dataclass(eq=False)
class Follower:
    """Lloyd's run beside a log. `follow` fills `matches`, up to the first disagreement."""

    points: Floats
    #: (steps, k, d) as written.
    written: Floats
    tolerance: Tolerance
    #: One for each iteration, up to the first that is not Lloyd's.
    matches: list[Match] = field(default_factory=list)
    weights: Weights = None

    def follow(self) -> "Follower":
        last = last_move(self.written)
        for step, written in enumerate(self.written[1:], 1):
            if step < last and np.array_equal(written, self.written[step - 1], equal_nan=True):
                outcome = self.matches[-1].outcome if self.matches else self.iterate(self.centers)
                match: Match | None = Match(self.centers, outcome, repeated=True)
            else:
                match = self.match(written) or self._further_on(written)
            if match is None:
                break
            self.matches.append(match)
        return self

    @property
    def complete(self) -> bool:
        return len(self.matches) == len(self.written) - 1

    @property
    def doubtful(self) -> int:
        return max((match.doubtful for match in self.matches), default=0)

    @property
    def excused(self) -> bool:
        return any(match.excused for match in self.matches)

    @property
    def path(self) -> list[Floats]:
        """The start and the centers of each iteration matched, written or not."""
        path = [unrounded_start(self.points, self.written[0], self.tolerance)]
        for match in self.matches:
            path += [] if match.repeated else [*match.unwritten, match.centers]
        return path

    @property
    def centers(self) -> Floats:
        """The best knowledge of the centers after the iterations matched so far."""
        if self.matches:
            return self.matches[-1].centers
        return unrounded_start(self.points, self.written[0], self.tolerance)

    def iterate(self, centers: Floats) -> Outcome:
        return iterate(self.points, centers, self.weights)

    def match(self, written: Floats) -> Match | None:
        """Explain `written` as the next iteration, in the plainest way that works."""
        before = self.centers
        plain = self.iterate(before)
        if found := self._fit(before, plain, written):
            return found
        ties = CloseCalls.among(self.points, before, self.tolerance.noise(plain.sizes))
        earlier = self.matches[-1].outcome.labels if self.matches else None
        for rule, labels in ties.by_rule(plain.labels, earlier):
            if found := self._fit(before, self._move(labels), written, tie_rule=rule):
                return found
        if self.tolerance.digits:
            # The code itself may go on from its rounded centers.
            rounded = self.written[len(self.matches)]
            if found := self._fit(rounded, self.iterate(rounded), written):
                return replace(found, by_rounding=True)
        for rule, start in self._relocations(before, plain):
            if found := self._fit(start, self.iterate(start), written, empty_rule=rule):
                return found
        return self._reordered(plain, written) or self._searched(before, plain, ties, written)

    def _further_on(self, written: Floats) -> Match | None:
        """Explain `written` as a later iteration, for a log that leaves some out."""
        path = [self.centers]
        for _ in range(int(np.clip(MOST_WORK / self.points.size, 10, MOST_UNWRITTEN))):
            outcome = self.iterate(path[-1])
            eligible = len(path) > 1 and outcome.sizes.all()
            if eligible and (found := self._fit(path[-1], outcome, written)):
                return replace(found, unwritten=tuple(path[1:]))
            path.append(np.where(np.isnan(outcome.centers), path[-1], outcome.centers))
            if np.array_equal(path[-1], path[-2], equal_nan=True):
                break
        return None

    def _move(self, labels: Labels) -> Outcome:
        return move(self.points, labels, self.written.shape[1], self.weights)

    def _fit(
        self,
        before: Floats,
        outcome: Outcome,
        written: Floats,
        tie_rule: str = "",
        empty_rule: str = "",
        doubtful: int = 0,
    ) -> Match | None:
        if outcome.sizes.all():
            if not self.tolerance.agrees(written, outcome.centers, outcome.sizes).all():
                return None
            return Match(outcome.centers, outcome, tie_rule, empty_rule, doubtful=doubtful)
        found = rule_for_empties(
            self.points, before, outcome, written, self.tolerance, self.weights
        )
        if found:
            rule = empty_rule if empty_rule and found[0] == KEPT else found[0]
            return Match(found[1], outcome, tie_rule, rule, doubtful=doubtful)
        return None

    def _relocations(self, before: Floats, plain: Outcome) -> Iterator[tuple[str, Floats]]:
        yield from relocated_first(self.points, before, plain, self.weights)
        if self.matches:
            yield from relocated_first(self.points, before, self.matches[-1].outcome, self.weights)

    def _reordered(self, plain: Outcome, written: Floats) -> Match | None:
        """The right centers in another order, as code that keeps clusters in a dict lists them."""
        if not plain.sizes.all() or len(alive(written)) < len(written):
            return None
        order: Ints = nearest_labels(written, plain.centers).astype(np.int64)
        centers, sizes = plain.centers[order], plain.sizes[order]
        if len(set(order)) < len(order) or not self.tolerance.agrees(written, centers, sizes).all():
            return None
        labels: Labels = order.argsort().astype(np.int32)[plain.labels]
        return Match(centers, Outcome(labels, centers, sizes), reordered=True)

    def _searched(
        self, before: Floats, plain: Outcome, ties: CloseCalls, written: Floats
    ) -> Match | None:
        """Look for any way to settle the ties, and then the close calls that rounding makes."""
        rounds = [(ties, OTHER_TIE_RULE)]
        if self.tolerance.note:
            middle, half = self.tolerance.box(self.written[len(self.matches)], plain.sizes)
            rounds.append((CloseCalls.among(self.points, middle, half + self.tolerance.blur), ""))
        middle, half = self.tolerance.box(written, plain.sizes)
        # A search that gave up once will again, and each costs seconds.
        integral = not any(match.unsettled for match in self.matches)
        for calls, rule in rounds:
            count = len(calls.rows)
            if not count:
                continue
            labels, possible = calls.search(
                self.points, plain.labels, middle, half, integral, self.weights
            )
            if labels is None and possible:
                return Match(
                    middle, plain, rule, doubtful=count, unsettled=True, by_rounding=not rule
                )
            if labels is not None:
                outcome = self._move(labels)
                # Single precision turns near ties into ties, which is no rule of the code's.
                exact = bool(rule) and self.tolerance.epsilon == DOUBLE
                tie_rule, doubtful = (rule, 0) if exact else ("", count)
                if found := self._fit(before, outcome, written, tie_rule, doubtful=doubtful):
                    return replace(found, by_rounding=not rule)
        return None


def unrounded_start(points: Floats, start: Floats, tolerance: Tolerance) -> Floats:
    """The starting centers, with each that is a rounded data point replaced by that point."""
    if not tolerance.digits:
        return start
    middle, half = tolerance.box(start, np.ones(len(start), np.int64))
    centers = start.copy()
    for center in range(len(start)):
        inside = points[(np.abs(points - middle[center]) <= half[center]).all(axis=1)]
        if len(inside) and (inside == inside[0]).all():
            centers[center] = inside[0]
    return centers


def last_move(written: Floats) -> int:
    """The last iteration whose centers are not a mere repeat."""
    same = (written[1:] == written[:-1]) | (np.isnan(written[1:]) & np.isnan(written[:-1]))
    moves = np.flatnonzero(~same.all(axis=(1, 2)))
    return int(moves[-1]) + 1 if len(moves) else 0
