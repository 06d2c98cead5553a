"""What the checker found, and the same in plain sentences."""

from dataclasses import dataclass

import numpy as np

from kmviz.checker.empties import KEPT
from kmviz.checker.history import History
from kmviz.checker.lloyd import OTHER_TIE_RULE, Follower
from kmviz.checker.suspects import Suspect
from kmviz.engine.results import Floats, Ints, Labels
from kmviz.wording import capitalized, centers_named, counted, listing, number

MOST_COORDINATES = 6


@dataclass(frozen=True, eq=False)
class Departure:
    """The first iteration that is not Lloyd's."""

    #: Its place in the history, where the start is 0. For an early stop it may be past the end.
    step: int
    #: (k, d) the centers that it started from, Lloyd's next centers, and the code's.
    before: Floats
    expected: Floats
    written: Floats
    #: (n,) Lloyd's assignment.
    labels: Labels
    #: The centers that differ.
    centers: Ints
    #: The points involved, from 0, and what happened to them. With no `fate`, they are simply the
    #: points of those centers.
    rows: Ints
    fate: str

    def places(self, center: int) -> tuple[str, str]:
        """The code's center and Lloyd's, with enough digits to tell them apart."""
        written, expected = self.written[center], self.expected[center]
        gaps = np.nan_to_num(np.abs(written - expected))
        axes = np.sort(np.argsort(-gaps, kind="stable")[:MOST_COORDINATES])
        ratio = np.abs(expected[axes]).max() / gaps.max() if gaps.any() else 1
        digits = int(np.clip(np.log10(max(ratio, 1)) + 3, 4, 17))
        shown = [
            [
                (f"[{axis}] " if len(axes) < len(gaps) else "")
                + number(place[axis], digits).replace(",", "")
                for axis in axes
            ]
            for place in (written, expected)
        ]
        return f"({', '.join(shown[0])})", f"({', '.join(shown[1])})"


@dataclass(frozen=True)
class Cause:
    name: str
    evidence: str
    remedy: str

    @classmethod
    def of(cls, suspect: Suspect, iterations: int) -> "Cause":
        every = f"all {iterations:,} iterations" if iterations > 1 else "this iteration"
        outcome = (
            f"gives the same centers in {every}"
            if suspect.exact
            else "comes far closer than Lloyd's algorithm, though something else differs too"
        )
        evidence = f"Suppose that {suspect.spelling.detail}. That {outcome}."
        return cls(suspect.mistake.name, evidence, suspect.mistake.remedy)


@dataclass(frozen=True, eq=False)
class Report:
    points: Floats
    history: History
    #: Differences that are no bug, and limits of the finding.
    notes: list[str]
    departure: Departure | None = None
    #: None when it is Lloyd's algorithm, or when none of the usual mistakes fits.
    cause: Cause | None = None
    #: (n,) the weights that were given, if any.
    weights: Floats | None = None

    @property
    def is_lloyd(self) -> bool:
        return self.departure is None

    @property
    def iteration(self) -> int | None:
        """The departing iteration, as the file numbers it."""
        return self.history.first + self.departure.step if self.departure else None

    @property
    def verdict(self) -> str:
        if self.departure is None:
            count = len(self.history.centers) - 1
            every = f"all {count:,} iterations" if count > 1 else "its one iteration"
            return f"This is Lloyd's algorithm, in {every}."
        return f"This is not Lloyd's algorithm: it departs at iteration {self.iteration}."

    @property
    def explanation(self) -> list[str]:
        """The cause, the evidence for it, and the remedy."""
        if self.departure is None:
            return []
        if self.cause is None:
            return [
                "None of the usual mistakes gives these numbers.",
                "Check that these are the very points that the code clustered, scaled and "
                "weighted the same way, and that the centers are written once an iteration, after "
                "they move.",
            ]
        return [f"Likely cause: {self.cause.name}.", self.cause.evidence, self.cause.remedy]

    def involved(self, rows: Ints | None = None) -> str:
        """The points involved. `rows` gives each point's row in its file, if any were left out."""
        assert self.departure is not None
        found, fate = self.departure.rows, self.departure.fate
        numbers = (found if rows is None else rows[found]) + 1
        where = f"data row{'s' * (len(found) != 1)} {listing(numbers.tolist(), 9)}"
        if fate:
            return f"{counted(len(found), 'point')} {fate}: {where}."
        named = centers_named(self.departure.centers.tolist())
        return f"Lloyd's algorithm gives {counted(len(found), 'point')} to {named}: {where}."


def allowances(lloyd: Follower, first: int) -> list[str]:
    """A sentence for each way in which the matched iterations differ from kmviz's own."""
    found: dict[str, int] = {}
    tie_rules = [match.tie_rule for match in lloyd.matches if match.tie_rule]
    for at, match in enumerate(lloyd.matches, first + 1):
        if match.tie_rule:
            # One rule may look like another in an iteration with few ties.
            rule = OTHER_TIE_RULE if len(set(tie_rules)) > 1 else match.tie_rule
            found.setdefault(f"A different tie rule: a tied point {rule}", at)
        if match.empty_rule:
            kind = "an" if match.empty_rule == KEPT else "a different empty-cluster rule: an"
            found.setdefault(capitalized(f"{kind} empty cluster {match.empty_rule}"), at)
        if match.reordered:
            found.setdefault("The centers change their order", at)
    notes = [f"{text} (first in iteration {at}). That is no bug." for text, at in found.items()]
    if lloyd.tolerance.note:
        notes.append(f"{lloyd.tolerance.note} That is no bug.")
    if lloyd.doubtful:
        notes.append(
            f"In one iteration, {counted(lloyd.doubtful, 'point')} lay too near a border to call "
            "at this precision, and either side was accepted."
        )
    return notes
