"""`check`: read someone's centers and labels, in any form, and compare them with Lloyd's."""

import numbers
import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kmviz.checker.clusters import Weights, assign, move
from kmviz.checker.diagnosis import Diagnosis
from kmviz.checker.ending import judge_end
from kmviz.checker.history import History, from_array, read_history
from kmviz.checker.labels import by_iteration, label_rows, numbered
from kmviz.checker.report import Report
from kmviz.engine.arrays import Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.wording import counted


def check(
    points: ArrayLike,
    history: Any,
    weights: ArrayLike | None = None,
    labels: ArrayLike | None = None,
    *,
    k: int | None = None,
) -> Report:
    """Compare someone's centers with Lloyd's algorithm on the (n, d) points.

    history: (steps, k, d) centers, the starting ones first; or the text that the code printed; or
        only the end, as (k, d) centers or a fitted model. None if there are only labels.
    weights: (n,). Each center is then a weighted mean, and a point of weight 0 is absent.
    labels: the code's own, one set per iteration or only the last.
    k: the number of centers, for rows that are stacked with no sign of where a set ends.
    """
    data = Dataset.of(points, weights)
    held = None if weights is None else data.weights
    if k is not None and not (isinstance(k, numbers.Integral) and k > 0):
        raise InputError(f"k must be a whole number above 0, not {k!r}.")
    # Faulty code produces wild numbers, and the comparisons are written to expect NaN.
    with np.errstate(all="ignore"):
        history, own = _history(history, data, k)
        labels = own if labels is None else labels
        sets = None if labels is None else label_rows(labels, len(data.all_points))
        if sets is not None and data.rows is not None:
            sets = sets[:, data.rows]
        if history is None:
            history, sets = _means_of(sets, data, held)
        elif sets is not None:
            sets = numbered(sets, data.points, history.centers)
        if history.is_end:
            report: Report = judge_end(data, held, history, None if sets is None else sets[-1])
        else:
            logged = {} if sets is None else by_iteration(sets, data.points, history.centers)
            report = Diagnosis(data.points, history, held, logged, data.rows).report()
    return _by_given_rows(report, data)


def _history(given: Any, data: Dataset, k: int | None) -> tuple[History | None, Any]:
    """The centers, and any labels that came with them."""
    if given is None:
        return None, None
    points, labels = data.all_points, None
    centers = getattr(given, "cluster_centers_", getattr(given, "centers", None))
    if isinstance(given, History):
        history = given
    elif centers is not None:
        history = History.of([centers], end=True)
        labels = getattr(given, "labels_", getattr(given, "labels", None))
        labels = labels if getattr(labels, "shape", None) == (len(points),) else None
    elif hasattr(given, "fit"):
        raise InputError(f"This {type(given).__name__} has no cluster_centers_. Fit it first.")
    elif isinstance(given, os.PathLike):
        history = read_history(given, points=points, k=k)
    elif isinstance(given, str):
        history = read_history(given.encode(), "the log", points, k)
    else:
        history = from_array(given, points, k)
    if history.centers.shape[2] != points.shape[1]:
        raise InputError(
            f"The centers have {counted(history.centers.shape[2], 'coordinate')}, but the points "
            f"have {points.shape[1]}. Choose the columns that were clustered."
        )
    return history, history.labels if labels is None else labels


def _means_of(sets: np.ndarray | None, data: Dataset, weights: Weights) -> tuple[History, Labels]:
    """The centers of the last labels, which may be any names."""
    if sets is None:
        raise InputError("There is nothing to check. Give the centers, the labels, or both.")
    last = sets[-1] if sets.dtype.kind in "biuf" else sets[-1].astype(str)
    if last.dtype.kind == "f" and (last % 1 != 0).any():
        raise InputError("A label is missing, or is not a whole number. Give one for each point.")
    names, places = np.unique(last, return_inverse=True)
    labels = places.astype(np.int32)
    centers = move(data.points, labels, len(names), weights).centers
    return History.of([centers], end=True), labels[None]


def _by_given_rows(report: Report, data: Dataset) -> Report:
    """Put back the rows of weight 0, so that the report numbers the points as they were given."""
    report = replace(report, weights=data.all_weights)
    if data.rows is None:
        return report
    if departure := report.departure:
        labels, theirs = assign(data.all_points, departure.before), None
        if departure.their_labels is not None:
            theirs = labels.copy()
            theirs[data.rows] = departure.their_labels
        rows = data.rows[departure.rows]
        departure = replace(departure, labels=labels, rows=rows, their_labels=theirs)
    return replace(report, points=data.all_points, departure=departure)
