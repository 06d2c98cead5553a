"""The result of `check_function`, with the smallest failing input worked out and as a test."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import numpy as np
from numpy.typing import NDArray

from kmviz.checker.function.cases import EMPTY, Case
from kmviz.checker.function.judging import Fault
from kmviz.checker.moves import Cause, FaultStage, Finding
from kmviz.checker.report import explained
from kmviz.engine.arrays import Floats
from kmviz.wording import counted, number

#: Where `kmviz` serves the app unless it is told otherwise.
APP = "http://localhost:8501/"
#: The most points whose arithmetic is written out, and the most numbers that go into a link.
MOST_WORKED, MOST_LINKED = 12, 400


@dataclass(frozen=True, eq=False)
class FunctionReport:
    #: The function's name, and whether it makes a whole run or one iteration.
    name: str
    whole: bool
    #: The inputs that it was right on, of those that it was given.
    passed: int
    tried: int
    notes: list[str]
    fault: Fault | None = None
    finding: Finding = Finding()  # noqa: RUF009

    @property
    def is_lloyd(self) -> bool:
        return self.fault is None

    @property
    def stage(self) -> FaultStage | None:
        return self.finding.stage

    @property
    def cause(self) -> Cause | None:
        return self.finding.cause

    @property
    def variant(self) -> str | None:
        return self.finding.variant

    @property
    def points(self) -> NDArray[Any] | None:
        """With `start`, the smallest input found on which the function fails."""
        return self.fault.case.points.copy() if self.fault else None

    @property
    def start(self) -> NDArray[Any] | None:
        return self.fault.case.start.copy() if self.fault else None

    @property
    def verdict(self) -> str:
        if self.fault is None:
            return f"This is Lloyd's algorithm, on all {self.tried} inputs."
        if self.variant:
            return f"This is {self.variant}: a sound variant of k-means, but not Lloyd's."
        failed = self.tried - self.passed
        return f"This is not Lloyd's algorithm: it fails on {failed} of {self.tried} inputs."

    @property
    def explanation(self) -> list[str]:
        return explained(self.finding) if self.fault else []

    @property
    def arithmetic(self) -> list[str]:
        """The failing input as Lloyd's algorithm works it out, beside the function's answer."""
        if self.fault is None:
            return []
        case, theirs = self.fault.case, self.fault.answer.centers
        kind = "" if case.points.dtype == np.float64 else f" of type {case.points.dtype}"
        lines = [f"On {counted(len(case.points), 'point')}{kind}, from {_places(case.start)}:"]
        before = case.path[-1] if self.whole else case.start
        for made, centers in enumerate(case.path[1:] if self.whole else [], 1):
            if made < 4 or made == len(case.path) - 1:
                lines.append(f"  Iteration {made} moves the centers to {_places(centers)}.")
        outcome, worked = next(case.outcomes(before)), len(case.points) <= MOST_WORKED
        table = zip(case.points, case.squares(before), case.nearest(before), strict=True)
        for point, squares, nearest in table if worked and len(before) > 1 else ():
            to = " or ".join(map(str, np.flatnonzero(nearest)))
            distances = ", ".join(map(_short, squares))
            lines.append(f"  {_place(point)} has squared distances {distances}: center {to}.")
        for center, size in enumerate(outcome.sizes):
            terms = " + ".join(map(_place, case.points[outcome.labels == center]))
            line = f"  Center {center} has no points, and may go anywhere."
            if size:
                sum_ = f"[{terms}] / {size} = " if worked else ""
                line = f"  Center {center} = {sum_}{_place(outcome.centers[center])}."
            if theirs is not None and theirs.shape == case.start.shape:
                line += f" Yours: {_place(theirs[center])}."
            lines.append(line)
        return lines

    @property
    def test(self) -> str:
        """A test for pytest that fails now, and passes once the fault is mended."""
        if self.fault is None:
            return ""
        case, call = self.fault.case, f"{self.name}(points, centers)"
        kind = "float" if case.points.dtype == np.float64 else f"np.{case.points.dtype}"
        lines = [
            f"points = np.array({_literal(case.points)}, dtype={kind})",
            f"centers = np.array({_literal(case.start)}, dtype={kind})",
        ]
        if self.fault.kind == "changes":
            lines += ["given = points.copy()", call, "assert np.array_equal(points, given)"]
        else:
            part = self.fault.answer.part
            lines += [f"found = np.array({call}{part}, dtype=float)", *_assertion(case, self.whole)]
        body = "".join(f"    {line}\n" for line in lines)
        return f"import numpy as np\n\n\ndef test_{self.name}_is_lloyd():\n{body}"

    @property
    def link(self) -> str:
        """The address of the failing input on the Explore page, or "" if it is too large."""
        if self.fault is None or self.fault.case.points.size > MOST_LINKED:
            return ""
        case = self.fault.case
        values = {"data": "typed", "points": _rows(case.points), "k": len(case.start)}
        values |= {"algorithm": "lloyd", "init": "placed", "centers": _rows(case.start)}
        return f"{APP}?{urlencode(values, safe=',')}"

    def __str__(self) -> str:
        paragraphs = [[self.verdict], self.explanation]
        if self.fault and not self.variant:
            paragraphs += [self.arithmetic, ["A test to paste:", "", self.test.rstrip()]]
            if self.link:
                paragraphs.append(["With `kmviz` running, step through it at", self.link])
        return "\n\n".join("\n".join(lines) for lines in [*paragraphs, self.notes] if lines)


def _assertion(case: Case, whole: bool) -> list[str]:
    tolerances = f"rtol=0, atol={float(np.max(case.tolerance.blur)):.0e}"
    if whole and case.choices(whole):
        return [
            "labels = np.nanargmin(((points[:, None] - found) ** 2).sum(axis=2), axis=1)",
            "for j in set(labels):",
            f"    assert np.allclose(found[j], points[labels == j].mean(axis=0), {tolerances})",
        ]
    right = [case.path[-1]] if whole else [one.centers for one in case.outcomes(case.start)]
    filled = np.flatnonzero(np.isfinite(right).all(axis=(0, 2)))
    found = f"found[{filled.tolist()}]" if EMPTY in case.choices(whole) else "found"
    options = [_literal(one[filled]) for one in right]
    if len(options) == 1:
        return [f"np.testing.assert_allclose({found}, {options[0]}, {tolerances})"]
    return [
        f"right = [{', '.join(options)}]",
        f"assert any(np.allclose({found}, one, {tolerances}) for one in right)",
    ]


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _literal(rows: NDArray[Any]) -> str:
    return "[" + ", ".join(f"[{', '.join(map(_exact, row))}]" for row in rows) + "]"


def _rows(rows: NDArray[Any]) -> str:
    return "_".join(",".join(map(_exact, row)) for row in rows)


def _short(value: float) -> str:
    return number(float(value), 13 if abs(value) >= 1e5 else 5).replace(",", "")


def _place(place: Floats) -> str:
    return f"({', '.join(map(_short, place))})"


def _places(places: Floats) -> str:
    return ", ".join(map(_place, places))
