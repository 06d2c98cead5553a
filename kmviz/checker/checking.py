"""`check`: take what was handed in, whatever its form, and pass it to the right judge."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kmviz.checker.clusters import assign
from kmviz.checker.diagnosis import Diagnosis
from kmviz.checker.history import History
from kmviz.checker.labels import by_iteration, label_rows, numbered
from kmviz.checker.report import Report
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.wording import counted


def check(
    points: ArrayLike,
    history: History | ArrayLike,
    weights: ArrayLike | None = None,
    labels: ArrayLike | None = None,
) -> Report:
    """Compare (steps, k, d) centers, the starting ones first, with Lloyd's algorithm.

    With (n,) `weights`, each center is a weighted mean, and a point of weight 0 is absent.
    `labels` are the code's own: one set an iteration, or only the last.
    """
    data = Dataset.of(points, weights)
    d = data.points.shape[1]
    history = history if isinstance(history, History) else History.of(history)
    if history.centers.shape[2] != d:
        raise InputError(
            f"The centers have {counted(history.centers.shape[2], 'coordinate')}, but the points "
            f"have {d}. Choose the columns that were clustered."
        )
    held = None if weights is None else data.weights
    # Faulty code produces wild numbers, and the comparisons are written to expect NaN.
    with np.errstate(all="ignore"):
        logged = {}
        if labels is not None:
            sets = label_rows(labels, len(data.all_points))
            sets = sets if data.rows is None else sets[:, data.rows]
            sets = numbered(sets, data.points, history.centers[-1])
            logged = by_iteration(sets, data.points, history.centers)
        report = Diagnosis(data.points, history, held, logged, data.rows).report()
    return _by_given_rows(report, data)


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
