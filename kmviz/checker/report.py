"""What the checker found, and the same in plain sentences."""

from dataclasses import dataclass

import numpy as np

from kmviz.checker.empties import KEPT
from kmviz.checker.history import History
from kmviz.checker.lloyd import OTHER_TIE_RULE, Follower
from kmviz.checker.moves import Cause, FaultStage, Finding
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.wording import capitalized, centers_named, counted, listing, number

MOST_COORDINATES = 6
MOST_LISTED = 8

STAGES: dict[FaultStage | None, str] = {
    "assign": "The fault is in the assignment: points do not go to their nearest centers.",
    "update": "The fault is in the update: centers do not go to the means of their points.",
    "stop": "The fault is in the test for stopping.",
    "log": "The fault is in what was handed in, so nothing can be told about the code.",
    None: "Whether the assignment or the update is at fault is not known.",
}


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
    #: (n,) the code's own assignment, if it is known and differs. -1 is for a point left out.
    their_labels: Labels | None = None

    def places(self, center: int) -> tuple[str, str]:
        """The code's center and Lloyd's, with enough digits to tell them apart."""
        written, expected = self.written[center], self.expected[center]
        gaps = np.nan_to_num(np.abs(written - expected))
        axes = np.sort(np.argsort(-gaps, kind="stable")[:MOST_COORDINATES])
        ratio = np.abs(expected[axes]).max() / gaps.max() if gaps.any() else 1
        digits = int(np.clip(np.log10(max(ratio, 1)) + 3, 4, 17))
        prefixes = {axis: f"[{axis}] " if len(axes) < len(gaps) else "" for axis in axes}
        shown = [
            [prefixes[axis] + number(place[axis], digits).replace(",", "") for axis in axes]
            for place in (written, expected)
        ]
        return f"({', '.join(shown[0])})", f"({', '.join(shown[1])})"


@dataclass(frozen=True, eq=False)
class Report:
    points: Floats
    history: History
    #: Differences that are no bug, and limits of the finding.
    notes: list[str]
    departure: Departure | None = None
    #: None when it is Lloyd's algorithm, or when what the code did has no name.
    cause: Cause | None = None
    #: (n,) the weights that were given, if any.
    weights: Floats | None = None
    #: Where the fault is. None when there is none, or when that is not known.
    stage: FaultStage | None = None
    #: What the code was found to do, whatever that is called.
    facts: tuple[str, ...] = ()
    #: The name of the sound algorithm that it is, if that is not Lloyd's.
    variant: str | None = None
    #: The log repeats some iterations or leaves some out.
    gaps: bool = False

    @property
    def is_lloyd(self) -> bool:
        return self.departure is None and self.stage is None

    @property
    def start(self) -> Floats:
        return np.asarray(self.history.centers[0])

    @property
    def iteration(self) -> int | None:
        """The departing iteration, as the file numbers it."""
        return self.history.first + self.departure.step if self.departure else None

    @property
    def verdict(self) -> str:
        if self.stage == "log":
            return "These centers cannot be checked."
        if self.variant:
            return f"This is {self.variant}: a sound variant of k-means, but not Lloyd's."
        if self.departure is None:
            count = len(self.history.centers) - 1
            every = f"all {count:,} iterations" if count > 1 else "its one iteration"
            if self.gaps:
                every = "all that was written"
            return f"This is Lloyd's algorithm, in {every}."
        return f"This is not Lloyd's algorithm: it departs at iteration {self.iteration}."

    @property
    def explanation(self) -> list[str]:
        """The cause if it has a name, the stage, the evidence, and the remedy."""
        if self.is_lloyd:
            return []
        told = explained(Finding(self.stage, self.cause, self.facts, variant=self.variant))
        if self.stage is None and self.cause is None:
            told.append("Log the labels too, or test the function itself.")
        return told

    def details(self, rows: Ints | None = None) -> list[str]:
        """The centers that differ, and the points involved."""
        if self.departure is None:
            return []
        lines = []
        for center in self.departure.centers[:MOST_LISTED]:
            written, expected = self.departure.places(center)
            lines.append(f"Center {center} is at {written}. Lloyd's is at {expected}.")
        if (more := len(self.departure.centers) - MOST_LISTED) > 0:
            lines.append(f"So it is with {more:,} more.")
        return [*lines, self.involved(rows)] if len(self.departure.rows) else lines

    def text(self, rows: Ints | None = None) -> str:
        paragraphs = [[self.verdict], self.explanation, self.details(rows), self.notes]
        return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)

    def __str__(self) -> str:
        return self.text()

    def involved(self, rows: Ints | None = None) -> str:
        """The points involved. `rows` gives each point's row in its file, if any were left out."""
        assert self.departure is not None
        found, fate = self.departure.rows, self.departure.fate
        numbers = (found if rows is None else rows[found]) + 1
        where = f"data {'row' if len(found) == 1 else 'rows'} {listing(numbers.tolist(), 9)}"
        if fate:
            return f"{counted(len(found), 'point')} {fate}: {where}."
        named = centers_named(self.departure.centers.tolist())
        return f"Lloyd's algorithm gives {counted(len(found), 'point')} to {named}: {where}."


def explained(found: Finding) -> list[str]:
    if found.cause is None:
        return [STAGES[found.stage], *found.facts]
    told = [found.cause.evidence, *found.facts, found.cause.remedy]
    if found.variant:
        return told
    stage = [STAGES[found.stage]] if found.stage else []
    return [f"Likely cause: {found.cause.name}.", *stage, *told]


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
    if repeats := [at for at, match in enumerate(lloyd.matches, first + 1) if match.repeated]:
        notes.append(
            f"The centers before are written again as {centers_named(repeats, 'iteration')}. "
            "The repeats were passed over."
        )
    if unwritten := sum(len(match.unwritten) for match in lloyd.matches):
        notes.append(
            f"The log leaves out {counted(unwritten, 'iteration')}, which went unchecked, but "
            "Lloyd's algorithm leads to the centers that follow. To check those too, keep a copy "
            "of the centers at each iteration."
        )
    if lloyd.tolerance.note:
        notes.append(f"{lloyd.tolerance.note} That is no bug.")
    if lloyd.doubtful:
        notes.append(
            f"In one iteration, {counted(lloyd.doubtful, 'point')} lay too near a border to call "
            "at this precision, and either side was accepted."
        )
    return notes
