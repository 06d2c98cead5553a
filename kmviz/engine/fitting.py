"""`fit` and `record`: the two ways to run k-means."""

from typing import Any

from numpy.typing import ArrayLike

from kmviz.engine.dataset import Dataset
from kmviz.engine.driver import Progress
from kmviz.engine.options import Options, checks_keywords
from kmviz.engine.replay import Recording
from kmviz.engine.results import Result
from kmviz.engine.solve import checked, solve


@checks_keywords
def fit(
    points: ArrayLike | Dataset,
    k: int,
    algorithm: str = "auto",
    init: Any = "k-means++",
    weights: ArrayLike | None = None,
    seed: int = 0,
    restarts: int = 1,
    prune: str | None = None,
    refine: bool = False,
    empty: str = "keep",
    max_iter: int = 300,
    tol: float = 0.0,
    *,
    progress: Progress | None = None,
    **more: Any,
) -> Result:
    """Cluster (n, d) points into k groups, minimizing the weighted sum of squared distances.

    algorithm: "auto" picks the fastest of the exact methods "lloyd", "kd-centers", "ownership",
        "blacklist", "filter", "hamerly" and "yinyang", which all give the same result.
        "approximate" and "lkm" give their own, as do "a-km" and "a-lkm", which move whole
        subclusters. "k-medians" minimizes the sum of Manhattan distances instead.
    init: "k-means++", "random-points", "random-partition", "farthest-first", or (k, d) centers.
    weights: (n,) numbers, 0 or more. A row of weight 0 is labeled but has no influence.
    restarts: how many starts to try. With prune, "box" or "ball", a lower bound abandons those
        that cannot win.
    refine: search past the local optimum by swapping centers.
    empty: an empty cluster's center stays ("keep"), goes to the "farthest" point, or takes half of
        the widest cluster ("split").
    max_iter, tol: stop after that many iterations, or when one lowers the cost by less than that
        share.
    progress: called with each `Iteration`. It may raise to cancel the run.

    By keyword only:
    split, leaf_size: the kd-tree's rule ("sliding-midpoint", "median", "bbd") and largest leaf.
    order, outliers: how "lkm" visits points ("cluster", "random"), and whether it keeps a lone
        point's cluster or drops it and splits another ("keep", "split").
    subclusters: the most that "a-km" and "a-lkm" may divide the points into.
    fixed: this many of the given centers, from the first, never move.

    Bad input raises `InputError`. The input is never changed.
    """
    data = Dataset.of(points, weights)
    given = Options(k, algorithm, init, seed, restarts, prune, refine, empty, max_iter, tol, **more)
    return solve(data, checked(data, given), progress)[0]


def record(
    points: ArrayLike | Dataset,
    k: int,
    algorithm: str = "auto",
    init: Any = "k-means++",
    weights: ArrayLike | None = None,
    *others: Any,
    columns: Any = None,
    progress: Progress | None = None,
    **more: Any,
) -> Recording:
    """Run `fit`, with the same options, and record the run that wins.

    `columns` names the points' columns. A DataFrame's own names are the default.
    """
    data = Dataset.of(points, weights, copy=True)
    options = checked(data, Options(k, algorithm, init, *others, **more))
    result, iterations = solve(data, options, progress, record=True)
    names = getattr(points, "columns", None) if columns is None else columns
    return Recording(data, options, iterations, result, names)
