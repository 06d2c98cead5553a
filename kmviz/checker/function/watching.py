"""Trace a function's local variables, to tell whether its assignment or its update is wrong.

The answer alone may not show that: an exception gives none, and an unassigned point looks like one
left out of a sum. Labels held in a variable show how far the code was right.
"""

import re
import sys
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

import numpy as np

from kmviz.checker.clusters import move
from kmviz.checker.function.calling import Caller, own_frames
from kmviz.checker.function.cases import Case
from kmviz.checker.function.judging import Fault
from kmviz.checker.moves import FaultStage
from kmviz.engine.arrays import Labels

MOST_LINES = 4_000
_LIBRARY = re.compile(r"site-packages|dist-packages|[/\\]lib[/\\]python|^<frozen|^<__array", re.I)
_UPDATING = re.compile(r"sum\w*\[|count|mean|new_?c|total|size", re.I)
_LABELS = re.compile(r"label|assign|closest|nearest|^lab$|^idx$", re.I)
_MEASURING = re.compile(r"dist|norm|argmin|\*\* ?2", re.I)


@dataclass(eq=False)
class _Watch:
    """A trace function for `sys.settrace`, which notes what the local variables held."""

    case: Case
    #: The lines run before a variable held the right assignment, and whether one has.
    early: set[int] = field(default_factory=set)
    right: bool = False
    #: The assignments that were held when a function returned or raised.
    held: list[Labels] = field(default_factory=list)
    #: Whether a variable held the right means, or labels of the wrong shape.
    means: bool = False
    misshapen: bool = False
    #: Whether a variable held the means of the second iteration.
    moved_on: bool = False
    #: The inner functions that returned an array of the centers' shape.
    helpers: int = 0
    #: The lines of the outermost function, as they ran.
    lines: list[int] = field(default_factory=list)
    #: How many of them had run when the assignment was first right.
    lines_to_assign: int = 0
    top: FrameType | None = None
    events: int = 0

    def __call__(self, frame: FrameType, event: str, value: Any) -> Any:
        self.events += 1
        if _LIBRARY.search(frame.f_code.co_filename) or self.events > MOST_LINES:
            return None
        if self.top is None or (self.top.f_code.co_name == "<lambda>" and not self.right):
            self.top = frame
        if not self.right:
            self.lines_to_assign = len(self.lines)
        if event == "line" and frame is self.top:
            self.lines.append(frame.f_lineno)
        if not self.right or event == "return":
            values = [*frame.f_locals.values(), value if event == "return" else None]
            found = [one for one in map(self._labels, values) if one is not None]
            self.right |= any((one == self.case.first.labels).all() for one in found)
            self.held += found if event == "return" else []
        if event == "return":
            self._look_over({**frame.f_locals, "": value})
            shaped = getattr(value, "shape", None) == self.case.start.shape
            self.helpers += shaped and frame is not self.top
        if event == "line" and not self.right:
            self.early.add(frame.f_lineno)
        return self

    def _look_over(self, variables: dict[str, Any]) -> None:
        for name, value in variables.items():
            if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
                means = self.case.first.centers
                self.means |= value.shape == means.shape and np.allclose(value, means)
                if value.shape == means.shape and len(self.case.path) > 2:
                    self.moved_on |= np.allclose(value, self.case.path[2])
                labels = value.dtype.kind != "f" and _LABELS.search(name)
                self.misshapen |= bool(labels) and value.size != len(self.case.points)

    def _labels(self, value: Any) -> Labels | None:
        """The assignment, if this is one: n labels, or k lists of points or of their rows."""
        n, k = len(self.case.points), len(self.case.start)
        if not isinstance(value, list | dict | np.ndarray) or not getattr(value, "ndim", 1):
            return None
        try:
            if isinstance(value, np.ndarray) or len(value) == n:
                labels = np.asarray(value).squeeze()
                if labels.shape == (n,) and np.isin(labels, np.arange(-1, k + 1)).all():
                    return np.where(labels < k, labels, -1).astype(np.int32)
            elif len(value) == k and all(isinstance(value[j], list) for j in range(k)):
                labels = np.full(n, -1, np.int32)
                for center in range(k):
                    for item in value[center]:
                        same = (self.case.points == item).all(axis=1)
                        labels[same if np.ndim(item) else item] = center
                return labels
        except (ValueError, TypeError, LookupError):
            pass
        return None

    @property
    def rounds(self) -> int:
        """About how often the points were assigned."""
        first = self.lines[: self.lines_to_assign]
        if not (self.right and first):
            return 0
        return round(self.lines.count(first[-1]) / first.count(first[-1]))


def watched_stage(call: Caller, fault: Fault, whole: bool) -> FaultStage | None:
    """The stage of a fault on a few points, in the light of the function's own variables."""
    case, watch = fault.case, _Watch(fault.case)

    def watched(points: Any, start: Any) -> Any:
        tracer = sys.gettrace()
        sys.settrace(watch)
        try:
            return call.function(points, start)
        finally:
            sys.settrace(tracer)

    answer = call(case, watched)
    if fault.kind == "raises" and answer.error and (frames := own_frames(answer.error)):
        return _raising(watch, frames[-1].lineno or 0, frames[-1].line or "", answer.error)
    if fault.kind == "shape":
        return "update" if watch.right else None
    if fault.kind != "wrong" or answer.centers is None or answer.centers.shape != case.start.shape:
        return fault.stage
    if fault.made == 0 and watch.right and not watch.means and watch.lines:
        return "update"
    if fault.stage == "stop":
        # The points were assigned again, and yet the centers stayed where the first time put them.
        return "assign" if fault.made == 1 and watch.rounds > 1 and not watch.moved_on else "stop"
    written = case.move(answer.centers)
    nearest = case.nearest(answer.centers if whole else case.start)

    def right(labels: Labels) -> bool:
        return bool((nearest[np.arange(len(labels)), labels] & (labels >= 0)).all())

    for labels in watch.held:
        outcome = move(case.values, labels, len(case.start))
        if not right(labels) and written.fits(outcome):
            return "assign"
    if whole:
        # A helper was right about the first labels, and no other then came up with their means.
        lost = len(watch.held) > 2 and (watch.held[0] == case.first.labels).all()
        return "update" if lost and watch.helpers > 1 and not watch.means else fault.stage
    return "update" if watch.held and all(map(right, watch.held)) else fault.stage


def _raising(watch: _Watch, line: int, text: str, error: BaseException) -> FaultStage | None:
    if watch.right:
        return "assign" if line in watch.early and not _UPDATING.search(text) else "update"
    if watch.misshapen or (watch.held and isinstance(error, ZeroDivisionError)):
        return "assign"
    if (watch.held or _MEASURING.search(text)) and not _UPDATING.search(text):
        return "assign"
    return None
