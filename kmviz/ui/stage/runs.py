"""Traces for the pages: cached, with progress, and stopped when a setting changes."""

from functools import partial
from itertools import count

from kmviz import api
from kmviz.engine.distances import SQUARED
from kmviz.engine.driver import Progress
from kmviz.engine.methods import METHODS
from kmviz.engine.results import Iteration
from kmviz.traces import Trace
from kmviz.ui.frame.progress import Report, progress
from kmviz.ui.server.cache import cached
from kmviz.ui.server.warmup import compiling_shown
from kmviz.ui.sidebar.clustering import Settings
from kmviz.ui.sidebar.data import Source
from kmviz.ui.sidebar.edits import Rows, centers_after
from kmviz.views.stage.ending import lower_than
from kmviz.wording import counted


def run(source: Source, settings: Settings, turns: Rows = ()) -> Trace:
    """The trace for these settings, after the visitor's `turns`: see `edits`."""
    with progress("Clustering") as report, compiling_shown():
        on_iteration = _reporter(report)

        def traced(done: int) -> Trace:
            return cached(("trace", source.digest, settings, turns[:done]), partial(compute, done))

        def compute(done: int) -> Trace:
            if done:
                return turned(traced(done - 1), turns[done - 1], on_iteration)
            options = settings.options()
            return api.trace(
                source.dataset, **options, columns=source.columns, progress=on_iteration
            )

        return traced(len(turns))


def _reporter(report: Report) -> Progress:
    tally = count(1)

    def on_iteration(one: Iteration) -> None:
        # Nobody knows how many iterations are to come, so the bar only approaches its end.
        done = next(tally)
        moved = counted(one.moved, "point")
        report(done / (done + 40), f"Clustering. Iteration {one.number}: {moved} changed cluster.")

    return on_iteration


def turned(trace: Trace, turn: tuple[float, ...], progress: Progress | None = None) -> Trace:
    """The trace after one turn. One that does not fit it, from a mangled link, changes nothing."""
    after, (k, d) = int(turn[0]), trace.result.centers.shape
    if not 1 <= after <= len(trace.iterations):
        return trace
    if len(turn) == 1:
        squared = trace.distance is SQUARED
        return trace.continued(after, algorithm="lkm", progress=progress) if squared else trace
    if turn[1:] == (-1,) and (lower := lower_than(trace)):
        method = METHODS[trace.iterations[-1].method]
        return trace.continued(after, lower.centers, None if method.exact else "lloyd", progress)
    if len(turn) != 2 + d or not 0 <= turn[1] < k:
        return trace
    centers = centers_after(trace, after)
    centers[int(turn[1])] = turn[2:]
    return trace.continued(after, centers, progress=progress)
