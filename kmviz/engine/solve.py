"""From a caller's arguments to a result: check, restart, refine."""

import numbers
from dataclasses import replace

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.birch import MOST_SUBCLUSTERS
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.dataset import Dataset, as_table, count_distinct
from kmviz.engine.distances import SQUARED, distance_of
from kmviz.engine.driver import Finish, Progress
from kmviz.engine.empty import EMPTY_RULES
from kmviz.engine.errors import InputError
from kmviz.engine.kdtree import SPLITS
from kmviz.engine.methods import METHODS, resolve
from kmviz.engine.options import MOST_CENTERS, Options, one_of, whole_number
from kmviz.engine.results import Iteration, Restart, Result
from kmviz.engine.search.refine import refine
from kmviz.engine.search.restarts import best_of_restarts
from kmviz.engine.seeding import STARTS
from kmviz.engine.steps.lkm import ORDERS, OUTLIER_RULES

#: Shorter spellings of the starts.
_START_NAMES = {"random": "random-points", "farthest": "farthest-first", "kmeans++": "k-means++"}


def solve(
    data: Dataset, options: Options, progress: Progress | None = None, record: bool = False
) -> tuple[Result, tuple[Iteration, ...]]:
    """The result for checked options, and with `record` the iterations that led to it."""
    finish, restarts = best_of_restarts(data, options, progress, record)
    if options.refine:
        finish = refine(data, options, finish, progress, record)
    return result_of(data, finish, restarts), finish.iterations


def result_of(data: Dataset, finish: Finish, restarts: tuple[Restart, ...] = ()) -> Result:
    taken = np.zeros(len(finish.centers), bool)
    # A thin sample nearly always meets every cluster, and spares a pass over all the labels.
    for stride in (1 + len(finish.labels) // (30 * len(taken)), 1):
        if not taken.all():
            taken[finish.labels[::stride]] = True
    outliers = finish.outliers if data.rows is None else data.rows[list(finish.outliers)].tolist()
    return Result(
        centers=finish.centers.copy(),
        labels=labels_by_row(data, finish.labels, finish.centers, finish.algorithm),
        cost=finish.cost,
        iterations=finish.count,
        stop_reason=finish.stop_reason,
        work=finish.work,
        algorithm=finish.algorithm,
        empty_clusters=tuple(np.flatnonzero(~taken).tolist()),
        outliers=tuple(outliers),
        restarts=restarts,
    )


def labels_by_row(data: Dataset, labels: Labels, centers: Floats, algorithm: str) -> Labels:
    """Labels for every row as given. Rows of weight 0 take their nearest center."""
    if data.rows is None:
        return labels
    everyone = distance_of(algorithm).nearest(data.given, centers).labels
    everyone[data.rows] = labels
    return everyone


def checked(data: Dataset, given: Options) -> Options:
    """The options with plain types, or an `InputError` that names the first fault."""
    k = whole_number("k", given.k, 1)
    if not isinstance(given.tol, numbers.Real) or not 0 <= given.tol < np.inf:
        raise InputError(f"tol must be a finite number, 0 or more, not {given.tol!r}.")
    if not isinstance(given.refine, bool | np.bool_ | int):
        raise InputError(f"refine must be True or False, not {given.refine!r}.")
    leaf_size = given.leaf_size
    options = Options(
        k=k,
        algorithm=one_of("algorithm", given.algorithm, ("auto", *METHODS)),
        seed=whole_number("seed", given.seed, 0),
        restarts=whole_number("restarts", given.restarts, 1),
        prune=None if given.prune is None else one_of("prune", given.prune, BOUNDS),
        refine=bool(given.refine),
        empty=one_of("empty", given.empty, EMPTY_RULES),
        max_iter=whole_number("max_iter", given.max_iter, 1),
        tol=float(given.tol),
        split=one_of("split", given.split, SPLITS),
        leaf_size=None if leaf_size is None else whole_number("leaf_size", leaf_size, 1, 2**31),
        order=one_of("order", given.order, ORDERS),
        outliers=one_of("outliers", given.outliers, OUTLIER_RULES),
        fixed=whole_number("fixed", given.fixed, 0, k),
        subclusters=checked_budget(given.subclusters, k),
    )
    distinct = count_distinct(data.stored, k - options.fixed)
    if distinct < k - options.fixed:
        verb, points = ("is", "point") if distinct == 1 else ("are", "points")
        which = "" if data.rows is None else " of positive weight"
        raise InputError(
            f"k is {k:,}, but there {verb} only {distinct:,} distinct {points}{which}. "
            f"Choose k of at most {distinct + options.fixed:,}."
        )
    whole_number("k", k, 1, MOST_CENTERS)
    if options.prune and (obstacle := bound_obstacle(options, options.algorithm, data)):
        raise InputError(f"prune cannot be used here. {obstacle}")
    if not isinstance(given.init, str):
        return replace(options, init=checked_centers(data, given.init, k))
    if options.fixed:
        raise InputError("fixed needs the centers to hold: give init as a (k, d) array.")
    return replace(options, init=one_of("init", _START_NAMES.get(given.init, given.init), STARTS))


def checked_budget(subclusters: object, k: int) -> int | None:
    if subclusters is None:
        return None
    return whole_number("subclusters", subclusters, k, MOST_SUBCLUSTERS)


def checked_centers(data: Dataset, given: object, k: int) -> Floats:
    centers = as_table(given, "starting centers", copy=True)
    if centers.shape != (k, data.d):
        raise InputError(
            f"The starting centers have the shape {centers.shape}, but k and the points call for "
            f"{(k, data.d)}. Give one row for each center."
        )
    data.check_scale(centers, "starting centers")
    return centers


def bound_obstacle(options: Options, algorithm: str, data: Dataset) -> str:
    """Why no lower bound holds for a run, or "" if they do."""
    if distance_of(algorithm) is not SQUARED:
        return f"The lower bounds hold for squared distances and means, not for {algorithm}."
    if not resolve(algorithm, data, options.k).exact:
        return f"The lower bounds hold for exact Lloyd iterations, not for {algorithm}."
    if options.empty != "keep":
        return "The lower bounds hold only when empty clusters keep their centers."
    if options.fixed:
        return "The lower bounds hold only when every center is free to move."
    return ""
