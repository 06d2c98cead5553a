"""Call someone's function safely: with a time limit, its output hidden and its errors caught."""

import io
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kmviz.checker.function.cases import Case
from kmviz.engine.arrays import Floats

Function = Callable[[Any, Any], Any]

#: After a call that did not return, the limit is this many times the slowest call, or this long.
PATIENCE, LEAST_SECONDS = 20, 0.05


class TimeIsUp(BaseException):
    """Not an `Exception`, so that the function's own handlers let it through."""


@dataclass(frozen=True, eq=False)
class Answer:
    #: What was returned, as numbers if it is any, and else a description of it.
    centers: Floats | None = None
    returned: str = ""
    #: How to get the centers from it, as in "[0]".
    part: str = ""
    error: BaseException | None = None
    changed_points: bool = False
    changed_start: bool = False


class _Discard(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


@contextmanager
def guarded(seconds: float) -> Iterator[None]:
    """On the main thread, silence what is printed, and raise `TimeIsUp` if there are alarms."""

    def ring(*_: object) -> None:
        raise TimeIsUp

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    quiet = warnings.catch_warnings(action="ignore")
    with redirect_stdout(_Discard()), redirect_stderr(_Discard()), quiet:
        if not hasattr(signal, "setitimer"):
            yield
            return
        handler = signal.signal(signal.SIGALRM, ring)
        timer = signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_REAL, *timer)


@dataclass(eq=False)
class Caller:
    function: Function
    seconds: float
    calls: int = 0
    timeouts: int = 0
    slowest: float = 0.0

    def __call__(self, case: Case, function: Function | None = None) -> Answer:
        """`function` stands in for the caller's own, to watch it."""
        points, start = case.points.copy(), case.start.copy()
        limit = max(LEAST_SECONDS, PATIENCE * self.slowest) if self.timeouts else self.seconds
        self.calls, began = self.calls + 1, time.monotonic()
        try:
            with guarded(min(limit, self.seconds)):
                returned = (function or self.function)(points, start)
                centers, part = _centers_in(returned, case)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self.timeouts += isinstance(error, TimeIsUp)
            return Answer(error=error)
        if self.calls > 1:
            self.slowest = max(self.slowest, time.monotonic() - began)
        return Answer(
            centers,
            _described(returned),
            part,
            changed_points=not np.array_equal(points, case.points),
            changed_start=not np.array_equal(start, case.start),
        )


def _centers_in(returned: Any, case: Case) -> tuple[Floats | None, str]:
    """The centers, also from a fitted model, a dict of them, or a tuple that has labels too."""
    (k, d), part = case.start.shape, ""
    for attribute in ("cluster_centers_", "centers", "centroids"):
        if hasattr(returned, attribute):
            returned, part = getattr(returned, attribute), f".{attribute}"
    if isinstance(returned, Mapping):
        returned = list(returned.values())
    found = _numbers(returned, d)
    if isinstance(returned, tuple) and (found is None or found.shape != (k, d)):
        tables = [
            (abs(len(table) - k), at, table)
            for at, item in enumerate(returned)
            if (table := _numbers(item, d)) is not None and table.shape[1:] == (d,)
        ]
        if tables:
            _, at, found = min(tables)
            part = f"[{at}]"
    return found[:, None] if found is not None and d == 1 and found.shape == (k,) else found, part


def _numbers(value: Any, d: int) -> Floats | None:
    if isinstance(value, list):
        # The mean of no points is one NaN, or nothing, where the others are rows.
        lost = [row is None or (isinstance(row, float) and row != row) for row in value]
        value = [[np.nan] * d if gone else row for row, gone in zip(value, lost, strict=True)]
    try:
        return None if value is None else np.array(value, np.float64)
    except (ValueError, TypeError, OverflowError):
        return None


def _described(returned: Any) -> str:
    if returned is None:
        return "None"
    shape = getattr(returned, "shape", None)
    kind = type(returned).__name__
    if shape is not None:
        return f"an array of shape {tuple(shape)}"
    return (
        f"a {kind} of {len(returned)} items" if isinstance(returned, list | tuple) else f"a {kind}"
    )


def own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """The error's frames in the file of the function that was called, the innermost last."""
    here = str(Path(__file__).parent)
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not frame.filename.startswith(here)]
    return [frame for frame in outside if frame.filename == outside[0].filename]


def describe_error(error: BaseException) -> str:
    """As in "IndexError: list index out of range, in line 7: sums[j] += x"."""
    text = ": ".join(filter(None, [type(error).__name__, " ".join(str(error).split())[:200]]))
    text = "It was stopped" if isinstance(error, TimeIsUp) else text.rstrip(".") + ","
    if not (frames := own_frames(error)):
        return text.rstrip(",")
    line = f": {frames[-1].line}" if frames[-1].line else ""
    return f"{text} in line {frames[-1].lineno}{line}"
