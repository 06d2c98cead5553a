"""Timing a fit fairly, and reporting progress through a series of them."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from kmviz.engine.dataset import Dataset
from kmviz.engine.fitting import fit
from kmviz.engine.machine.first_start import always_compiling
from kmviz.engine.results import Result

Item = TypeVar("Item")

#: Told the share of the work that is done. It may raise to cancel the rest.
OnProgress = Callable[[float], None]

#: A fit quicker than this many seconds is repeated, and its best time counts: three times, and on
#: until it has had `_ENOUGH` seconds, since one busy moment can spoil several very short runs.
_QUICK = 0.1
_ENOUGH = 0.03


class Timed(NamedTuple):
    result: Result
    seconds: float


def unreported(share: float) -> None:
    """An `OnProgress` for callers that show no progress."""


def in_turn(items: Sequence[Item], report: OnProgress) -> Iterator[tuple[Item, OnProgress]]:
    """Each item, with a report for its own equal part of the work."""
    for done, item in enumerate(items):

        def part(share: float, done: int = done) -> None:
            report((done + share) / len(items))

        part(0.0)
        yield item, part


def reported_fit(data: Dataset, report: OnProgress, **options: Any) -> Result:
    """Run `fit`, and report a share done that is estimated from restarts and iterations."""
    begun, restarts = 0, options.get("restarts", 1)

    def on_iteration(iteration: Any) -> None:
        nonlocal begun
        begun += iteration.number == 1
        report((begun - 1 + iteration.number / (iteration.number + 20)) / restarts)

    return fit(data, **options, progress=on_iteration)


@always_compiling()
def timed_fit(data: Dataset, report: OnProgress = unreported, **options: Any) -> Timed:
    """A fit and its time, which includes any tree that it needs, and no compiling."""
    _warm_up(data, options)

    def once(report: OnProgress) -> Timed:
        bare = Dataset(data.all_points, data.all_weights)
        start = time.perf_counter()
        result = reported_fit(bare, report, **options)
        return Timed(result, time.perf_counter() - start)

    runs = [once(report)]
    if runs[0].seconds < _QUICK:
        while len(runs) < 3 or sum(run.seconds for run in runs) < _ENOUGH:
            runs.append(once(unreported))
    return min(runs, key=lambda run: run.seconds)


def _warm_up(data: Dataset, options: dict[str, Any]) -> None:
    """Make the same kernels compile or load, on a few points."""
    points = np.random.default_rng(0).normal(size=(80, data.points.shape[1]))
    weights = np.full(len(points), 2.0) if data.weighted else None
    small: dict[str, Any] = {"k": 4, "max_iter": 3, "restarts": 4 if options.get("prune") else 1}
    if not isinstance(options.get("init", ""), str):
        small["init"] = points[:4]
    fit(points, weights=weights, **options | small)
