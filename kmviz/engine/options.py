"""The settings of a run, checked once."""

import numbers
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from kmviz.engine.errors import InputError
from kmviz.engine.results import Floats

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
