"""Tiny runs that make the player's kernels compile: see `warmup`."""

import numpy as np

from kmviz import api
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.floor import cost_floor
from kmviz.engine.kdtree.merge import FEWEST
from kmviz.state.explore.state import ExploreState
from kmviz.traces import Trace
from kmviz.views.methods import SCRIPTS, SPLITS, STARTS
from kmviz.views.stage.scene import Scene


def _trace(algorithm: str = ExploreState.algorithm, d: int = 2, **options: object) -> Trace:
    points = np.random.default_rng(0).normal(size=(60, d))
    return api.trace(points, 3, algorithm, **{"init": ExploreState.init} | options)  # type: ignore[arg-type]


def first_picture() -> None:
    Scene(_trace(leaf_size=4)).detail(1)


def bounds() -> None:
    trace = _trace()
    for method in BOUNDS:
        trace.bound_curve(method)
    _trace(d=3).bound(1)


def floors() -> None:
    for d in (2, 1):
        cost_floor(_trace(d=d).data, 3, effort=0.05)


def other_methods() -> None:
    for init in STARTS:
        _trace(init=init)
    for algorithm in SCRIPTS:
        _trace(algorithm)
    for split in SPLITS:
        _trace(split=split)


def repeated_points() -> None:
    api.fit(np.arange(FEWEST) % 1000, 3, init="random-points", max_iter=1)
    api.fit(np.arange(FEWEST) % 1000, 10, max_iter=1)
