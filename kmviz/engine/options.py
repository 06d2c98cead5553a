"""The settings of a run, checked once."""

import numbers
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import wraps
from typing import Any, TypeVar, cast

from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError, UnknownOptionError

Function = TypeVar("Function", bound=Callable[..., Any])

MOST_CENTERS = 100_000


@dataclass(frozen=True, eq=False)
class Options:
    """The arguments of `kmviz.fit`, which describes them."""

    k: int
    algorithm: str = "auto"
    init: str | Floats = "k-means++"
    seed: int = 0
    restarts: int = 1
    prune: str | None = None
    refine: bool = False
    empty: str = "keep"
    max_iter: int = 300
    tol: float = 0.0
    split: str = "sliding-midpoint"
    leaf_size: int | None = None
    order: str = "cluster"
    outliers: str = "keep"
    fixed: int = 0
    subclusters: int | None = None


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not abs(value) < float("inf") or value != int(value) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {_shown(value)}.")
    if most is not None and value > most:
        raise InputError(f"{name} must be at most {most:,}, not {int(value):,}.")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {_shown(value)}.")
    return value


def _shown(value: Any) -> str:
    return (repr(value) if isinstance(value, str) else " ".join(str(value).split()))[:60]


#: What other libraries call some of the options.
_ELSEWHERE = {
    "n_clusters": "k",
    "n_init": "restarts",
    "nredo": "restarts",
    "nstart": "restarts",
    "replicates": "restarts",
    "random_state": "seed",
    "rng": "seed",
    "sample_weight": "weights",
    "niter": "max_iter",
    "iter": "max_iter",
    "iter_max": "max_iter",
    "max_iterations": "max_iter",
    "iterations": "max_iter",
    "thresh": "tol",
    "tolerance": "tol",
    "minit": "init",
    "start": "init",
    "centers": "init",
    "centroids": "init",
    "init_centroids": "init",
    "method": "algorithm",
    "verbose": "progress",
    "callback": "progress",
}


def checks_keywords(function: Function) -> Function:
    """Make an unknown keyword raise an error that suggests the right one.

    For `n_clusters=3`, Python itself would only say that k is missing.
    """

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        _refuse_unknown(keywords.keys() - function.__annotations__.keys())
        return function(*arguments, **keywords)

    return cast(Function, call)


def _refuse_unknown(names: Iterable[str]) -> None:
    """Raise for the first name that is no option, with the one that was probably meant."""
    known = [*(field.name for field in fields(Options)), "weights", "progress"]
    for name in sorted(set(names) - set(known)):
        near = get_close_matches(name.lower(), [*known, *_ELSEWHERE], 1, 0.75)
        advice = f"The options are {', '.join(known)}."
        if near:
            advice = f"Use {_ELSEWHERE.get(near[0], near[0])}."
        if name in ("n_jobs", "n_threads"):
            advice = "All cores are used, unless the variable NUMBA_NUM_THREADS says fewer."
        raise UnknownOptionError(f"There is no option {_shown(name)}. {advice}")
