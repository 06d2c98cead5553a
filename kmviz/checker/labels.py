"""Read the labels that someone's code logged, and find those that are not a nearest center's."""

import csv
import re
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from kmviz.checker.clusters import assign
from kmviz.checker.history import read_array, read_text
from kmviz.checker.moves import Move
from kmviz.checker.printed import read_printed
from kmviz.checker.ties import CloseCalls
from kmviz.data.reading import files
from kmviz.data.reading.formats.arrays import NPY
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.errors import InputError
from kmviz.wording import counted

_LABEL = re.compile(r"(cluster|label|assignment|center|centroid)s?([ _]?(id|label))?", re.I)


def read_labels(source: files.Readable, name: str | None, n: int) -> np.ndarray:
    """(sets, n) labels from an array, a table's column, or a printed list."""
    file = files.load(source, name)
    if file.head(len(NPY)) == NPY and (array := read_array(file)) is not None:
        return label_rows(array, n)
    text = read_text(file)
    if text is None:
        raise InputError(f"{file.name} is not text. Give the labels as a .csv, .txt or .npy file.")
    rows = [row for row in csv.reader(text.splitlines()) if row]
    if "[" not in text and len(rows) in (n, n + 1) and len({len(row) for row in rows}) == 1:
        named = [at for at, cell in enumerate(rows[0]) if _LABEL.fullmatch(cell.strip())]
        if named or len(rows[0]) <= 2:
            cells = np.array([row[(named or [-1])[0]].strip() for row in rows[-n:]])
            with suppress(ValueError):
                return label_rows(cells.astype(np.float64), n)
            if not any(" " in cell for cell in cells) or len(set(cells)) < n / 2:
                return label_rows(cells, n)
    listed = read_printed(text, n, 1).labels
    if listed is not None:
        return listed
    bare = re.sub(r"(?m)^ *\[\d+\]|^.*[:=]|^.*[a-df-zA-DF-Z].*", "", text)
    values = np.array(re.findall(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?", bare), np.float64)
    by_column = len(rows) == n < len(values) and len(values) % n == 0
    return label_rows(values.reshape(n, -1).T if by_column else values, n)


def label_rows(labels: ArrayLike, n: int) -> np.ndarray:
    """(sets, n) labels of any type, from one set or several, as rows or as columns."""
    try:
        values = np.asarray(labels)
    except ValueError as error:
        raise InputError(
            f"Each set of labels must have one for each of the {n:,} points."
        ) from error
    if values.ndim == 2 and values.shape[1] != n and len(values) == n:
        values = values.T
    if not values.size or values.size % n or (values.ndim > 1 and values.shape[1] != n):
        raise InputError(
            f"The labels have shape {values.shape}, but there are {counted(n, 'point')}. Give "
            "one label per point."
        )
    return values.reshape(-1, n)


def numbered(labels: np.ndarray, points: Floats, centers: Floats) -> Labels:
    """Labels as indexes of (steps, k, d) centers, whether they count from 0 or 1, or else -1."""
    if labels.dtype.kind not in "biuf" or (labels != np.round(labels)).any():
        raise InputError("Beside centers, each label must be a center's number, from 0 or from 1.")
    whole, k = np.clip(labels.astype(np.float64), -1, 2**30).astype(np.int32), centers.shape[1]
    first, nearest = whole[0], assign(points, centers[0])
    if len(whole) == 1 or np.ptp(first) == 0:
        first, nearest = whole[-1], assign(points, centers[-1])
    from_one = whole.max() == k or (first - 1 == nearest).sum() > (first == nearest).sum()
    if from_one and whole[-1].min() >= 1:
        whole = whole - 1
    return np.where((whole >= 0) & (whole < k), whole, -1).astype(np.int32)


def by_iteration(labels: Labels, points: Floats, written: Floats) -> dict[int, Labels]:
    """For each iteration with labels, the assignment to the centers that it starts from."""
    steps, sets = len(written), len(labels)

    def agreement(first: int) -> float:
        pairs = [(at, first + at - 1) for at in range(min(sets, 3)) if first + at > 0]
        return float(np.mean([labels[at] == assign(points, written[step]) for at, step in pairs]))

    if sets == steps - 1:
        first = 1
    elif sets == steps:
        # The first set is a placeholder, or the last is an assignment to the final centers.
        first = max((1, 0), key=agreement)
    elif sets == 1:
        first = max((steps - 1, steps), key=agreement)
    else:
        raise InputError(
            f"There are {sets:,} sets of labels for {counted(steps - 1, 'iteration')}. Give one "
            "set an iteration, or only the last."
        )
    return {step: one for step, one in enumerate(labels, first) if step > 0}


def misplaced(move: Move, labels: Labels) -> Ints:
    """The points whose label is not that of a nearest center, at the centers' precision."""
    rows = np.flatnonzero(labels != move.expected.labels)
    if not len(rows):
        return rows
    half = move.tolerance.box(move.before, move.expected.sizes)[1]
    calls = CloseCalls.among(move.points[rows], move.before, half)
    own = labels[rows[calls.rows]]
    excused = calls.candidates[np.arange(len(own)), own] & (own >= 0)
    return np.delete(rows, calls.rows[excused])
