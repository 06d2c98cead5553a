"""The floor: a proof that no clustering costs less.

`disks` has the argument, `search` the part that must be sound, and `tuning` the part that makes it
tight. `line` is exact in one dimension, and `projection` brings many dimensions down to a few.
`attempt` puts them together.
"""

import numbers
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.engine.floor.attempt import Attempt, Floor
from kmviz.engine.options import Options
from kmviz.engine.solve import checked, checked_centers

__all__ = ["Floor", "cost_floor"]


def cost_floor(
    points: ArrayLike | Dataset,
    k: int,
    weights: ArrayLike | None = None,
    *,
    effort: float = 1.0,
    seed: int = 0,
    init: ArrayLike | None = None,
    progress: Callable[[Floor], object] | None = None,
) -> Floor:
    """Prove that no k centers give (n, d) points a lower weighted sum of squared distances.

    effort: multiplies the limit on work. More gives a higher floor where the gap is still wide.
    init: (k, d) centers that are known to be good. `best` will cost no more than they do.
    progress: called often with the `Floor` so far, which already holds. It may return True to stop
        there, or raise to cancel.

    The same arguments give the same floor. Bad input raises `InputError`.
    """
    data = Dataset.of(points, weights)
    options = checked(data, Options(k, seed=seed))
    if isinstance(effort, bool) or not isinstance(effort, numbers.Real) or not 0 < effort < np.inf:
        raise InputError(f"effort must be a finite number above 0, not {effort!r}.")
    known = None if init is None else checked_centers(data, init, options.k)
    return Attempt(data, options, float(effort), known, progress).run()
