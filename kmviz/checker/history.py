"""The centers that an implementation produced, from a table or a (steps, k, d) .npy file."""

import io
import re
import tokenize
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kmviz.data.reading import ReadOptions, Source, files, limits, open_table
from kmviz.data.reading.formats.arrays import NPY
from kmviz.data.reading.wording import listed, quoted
from kmviz.data.table import Table
from kmviz.engine.errors import InputError
from kmviz.engine.results import Floats
from kmviz.wording import counted

LAYOUT = (
    "Give an iteration column, then one column a coordinate, with k rows an iteration and the "
    "starting centers first."
)
#: Beyond this a coordinate's square overflows, so it counts as not a number.
LARGEST = 1e150

_ITERATION = re.compile(r"#? *(iteration|iter|it|step|epoch|round)s?", re.IGNORECASE)
_CENTER = re.compile(r"(cluster|center|centre|centroid)([ _]?(id|index))?|id|k", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class History:
    #: (steps, k, d), the starting centers first. A center that is not a number is all NaN.
    centers: Floats
    #: The number that the file gives to the starting centers.
    first: int = 0
    #: The coordinates' names, if the file has any.
    columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        centers: ArrayLike,
        first: int = 0,
        columns: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> "History":
        try:
            values = np.array(centers, np.float64)
        except (ValueError, TypeError) as error:
            raise InputError(
                "The centers are not an array of numbers of shape (steps, k, d). Give all k "
                "centers every time, and NaN for one that was dropped."
            ) from error
        if values.ndim != 3 or not values.size:
            raise InputError(
                f"The centers have shape {values.shape}. Save them as (steps, k, d), with the "
                "starting centers first."
            )
        if len(values) < 2:
            raise InputError(
                "There is only one set of centers, so no iteration to check. Give the starting "
                "centers, then the centers after each iteration."
            )
        values[~(np.abs(values) < LARGEST).all(axis=2)] = np.nan
        if np.isnan(values[0]).any():
            raise InputError("A starting center is not a number. Give all k starting centers.")
        return cls(values, first, tuple(columns), tuple(notes))


def read_history(source: files.Readable, name: str | None = None) -> History:
    file = files.load(source, name)
    if file.head(len(NPY)) == NPY and (array := _stacked_array(file)) is not None:
        return History.of(array)
    return _from_table(open_table(file.content, ReadOptions(footer=0), name=file.name))


def matching_points(
    source: Source,
    history: History,
    columns: Sequence[str | int] | None = None,
    weight: str | int | None = None,
) -> Table:
    """The points in the columns that the centers have: by name, or else by their count."""
    d = history.centers.shape[2]
    if columns is None and history.columns and set(history.columns) <= {*source.names.values()}:
        columns = history.columns
    choice = source.choose(columns, weight)
    if len(choice.columns) != d and len(source.choose(columns, weight, every=True).columns) == d:
        choice = source.choose(columns, weight, every=True)
    if len(choice.columns) != d:
        raise InputError(
            f"The centers have {counted(d, 'coordinate')}, but the points have "
            f"{len(choice.columns)} ({listed(source.named(choice.columns))}). Choose the columns "
            "that were clustered and any weight column, or give them the same names in both "
            "files."
        )
    return source.select(choice)


def _stacked_array(file: files.File) -> Floats | None:
    """The file's array, or None if it is an ordinary table."""
    content = io.BytesIO(file.whole(limits.MAX_BYTES, "Save fewer iterations."))
    try:
        array = np.lib.format.read_array(content, allow_pickle=False)
    except (ValueError, TypeError, SyntaxError, MemoryError, tokenize.TokenError) as error:
        if "pickle" in str(error):
            raise InputError(
                f"{file.name} holds Python objects, and loading those could run code. "
                "Save it with `np.array(centers, dtype=float)`."
            ) from error
        raise file.damaged(error) from error
    if array.ndim == 2 or array.dtype.names:
        return None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{file.name} holds values of type {array.dtype}. Save real numbers.")
    return array.astype(np.float64)


def _from_table(source: Source) -> History:
    names = source.names
    named = [index for index in source.usable if _ITERATION.fullmatch(names[index].strip())]
    if len(source.usable) < 2:
        raise InputError(f"{source.name} has fewer than two numeric columns. {LAYOUT}")
    counter = (named or source.usable)[0]
    others = [index for index in source.usable if index != counter]
    # Unlike a row of points, a row without a number stays: it is a center that became NaN.
    values = np.concatenate(
        [np.column_stack(source.numbers(block, [counter, *others])) for block in source.blocks()]
    )
    numbers = values[:, 0]
    k = _rows_per_iteration(numbers, f"{quoted(names[counter])} of {source.name}")
    stacked = values[np.argsort(numbers, kind="stable"), 1:].reshape(-1, k, len(others))
    notes = [] if named else ["The centers' first column was taken for the iteration."]

    # Two kinds of column are no coordinates: the center's own number, and a row index.
    keep = list(range(len(others)))
    for axis, index in enumerate(others):
        column = stacked[:, :, axis]
        is_numbering = (np.sort(column) - column.min() == np.arange(k)).all()
        called_so = _CENTER.fullmatch(names[index].strip())
        if len(keep) > 1 and is_numbering and (called_so or (k > 2 and column.min() in (0, 1))):
            stacked = np.take_along_axis(stacked, column.argsort()[:, :, None], axis=1)
            keep.remove(axis)
        elif len(keep) > 1 and index < counter and (np.diff(values[:, axis + 1]) == 1).all():
            keep.remove(axis)
    columns = source.named([others[axis] for axis in keep]) if named else []
    return History.of(stacked[:, :, keep], int(numbers.min()), columns, notes)


def _rows_per_iteration(numbers: Floats, column: str) -> int:
    whole = (np.abs(numbers) < 2**53) & (numbers == np.round(numbers))
    if not whole.all():
        raise InputError(
            f"The column {column} has no whole number in data row {whole.argmin() + 1:,}. {LAYOUT}"
        )
    iterations, counts = np.unique(numbers.astype(np.int64), return_counts=True)
    if (odd := counts != counts[0]).any():
        raise InputError(
            f"By the column {column}, iteration {iterations[0]} has {counted(counts[0], 'row')} "
            f"but iteration {iterations[odd.argmax()]} has {counts[odd.argmax()]:,}. Give all k "
            "centers every time, and NaN for one that was dropped."
        )
    if (gaps := np.diff(iterations) > 1).any():
        raise InputError(
            f"The column {column} skips iteration {iterations[gaps.argmax()] + 1}. "
            "Give the centers after every iteration."
        )
    return int(counts[0])
