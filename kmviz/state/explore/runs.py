"""The run that a state describes."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from kmviz import api
from kmviz.engine.driver import Progress
from kmviz.engine.results import Iteration
from kmviz.state import progress
from kmviz.state.cache import cached
from kmviz.state.edits import Rows, continued
from kmviz.state.explore.source import Source
from kmviz.state.explore.state import PLACED, ExploreState
from kmviz.traces import Trace
from kmviz.wording import counted

#: With fewer subclusters than this for each center, A-KM has little to choose among.
SUBCLUSTERS_PER_CENTER = 4
#: Nobody knows how many iterations are to come. The progress bar is half full after this many.
_USUAL_ITERATIONS = 40


@dataclass(frozen=True)
class Settings:
    """The arguments of `kmviz.fit`, in a form that can key the cache."""

    k: int
    algorithm: str = "blacklist"
    #: The name of a start, or its centers.
    init: str | Rows = "random-points"
    seed: int = 0
    restarts: int = 1
    refine: bool = False
    empty: str = "keep"
    max_iter: int = 300
    tol: float = 0.0
    split: str = "sliding-midpoint"
    leaf_size: int | None = None
    order: str = "cluster"
    outliers: str = "keep"
    subclusters: int | None = None
    fixed: int = 0

    def options(self) -> dict[str, Any]:
        init = self.init if isinstance(self.init, str) else np.array(self.init)
        return vars(self) | {"init": init}


#: The settings that are fields of the state.
SETTINGS = tuple(field.name for field in fields(Settings) if field.name != "fixed")


def watchable_leaf_size(n: int) -> int | None:
    """Small leaves show the tree at work. On large data the engine's own choice is faster."""
    return 1 if n <= 40 else 8 if n <= 10_000 else 32 if n <= 100_000 else None


def settings_of(state: ExploreState, source: Source, omit: Collection[str] = ()) -> Settings:
    """Those named in `omit` take their defaults. With "centers" there, the start is drawn."""
    values = {name: getattr(state, name) for name in SETTINGS if name not in omit}
    values["k"] = k = min(state.k or source.given.k, source.most_k)
    if values.get("init") == PLACED and "centers" in omit:
        del values["init"]
    elif values.get("init") == PLACED:
        values |= {"init": state.centers, "restarts": 1, "fixed": min(source.given.fixed, k - 1)}
    if values.get("leaf_size", "auto") == "auto":
        values["leaf_size"] = watchable_leaf_size(len(source.points))
    values["subclusters"] = max(state.subclusters, SUBCLUSTERS_PER_CENTER * k)
    return Settings(**values)


def run(source: Source, settings: Settings, continuations: Rows = ()) -> Trace:
    """The trace for these settings, after the visitor's changes in mid-run."""
    key = "trace", source.digest, settings, continuations
    return cached(key, partial(_traced, source, settings, continuations))


def run_of(state: ExploreState, source: Source) -> Trace:
    return run(source, settings_of(state, source), state.continuations)


def _traced(source: Source, settings: Settings, continuations: Rows) -> Trace:
    if continuations:
        return continued(run(source, settings, continuations[:-1]), continuations[-1], _reporter())
    options = settings.options()
    return api.trace(source.dataset, **options, columns=source.columns, progress=_reporter())


def _reporter() -> Progress:
    counter = count(1)

    def on_iteration(one: Iteration) -> None:
        done = next(counter)
        text = f"Clustering. Iteration {one.number}: {counted(one.moved, 'point')} changed cluster."
        progress.report(done / (done + _USUAL_ITERATIONS), text)

    return on_iteration
