"""`fit` and `trace`: the public ways to run k-means."""

from typing import Any

from numpy.typing import ArrayLike

from kmviz.engine.dataset import Dataset
from kmviz.engine.driver import Progress
from kmviz.engine.fitting import fit as fit
from kmviz.engine.fitting import record
from kmviz.engine.options import checks_keywords
from kmviz.traces import Trace


@checks_keywords
def trace(
    points: ArrayLike | Dataset,
    k: int,
    algorithm: str = "auto",
    init: Any = "k-means++",
    weights: ArrayLike | None = None,
    *others: Any,
    columns: Any = None,
    progress: Progress | None = None,
    **more: Any,
) -> Trace:
    """Run `fit`, with the same options, and record the run that wins.

    `columns` names the points' columns. A DataFrame's own names are the default.
    """
    run = record(
        points, k, algorithm, init, weights, *others, columns=columns, progress=progress, **more
    )
    return Trace(run.data, run.options, run.iterations, run.result, run.columns)
