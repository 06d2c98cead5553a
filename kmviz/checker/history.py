"""Read the centers that someone's code logged, from a table, an array or printed text."""

import io
import re
import tokenize
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from kmviz.checker.layouts import arrange
from kmviz.checker.printed import read_printed
from kmviz.data.reading import ReadOptions, Source, decoding, files, limits, open_table
from kmviz.data.reading.formats.arrays import NPY
from kmviz.data.reading.wording import listed, quoted
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.wording import counted, number

LAYOUT = (
    "Give an iteration column, then one column per coordinate, with k rows per iteration and the "
    "starting centers first."
)
#: Beyond this a coordinate's square overflows, so it counts as not a number.
LARGEST = 1e150
#: Longer text is read only as a table.
MOST_LETTERS = 20_000_000

#: Lists of numbers, and a line of column names of which one is the iteration's.
_PRINTED = re.compile(r"[\[(]\s*[-\d,]")
_HEADER = re.compile(
    r'\s*(?:[^\n]*[,;\t])?"?(?:iteration|iter|step|epoch)"?(?:[,;\t]|\r?\n(?![\s\S]*[a-df-z]))',
    re.I,
)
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
    #: The labels that were printed among the centers, if any.
    labels: Floats | None = None

    @property
    def is_end(self) -> bool:
        """Whether there are only the final centers."""
        return len(self.centers) == 1

    @classmethod
    def of(
        cls,
        centers: ArrayLike,
        first: int = 0,
        columns: Sequence[str] = (),
        notes: Sequence[str] = (),
        end: bool = False,
    ) -> "History":
        """With `end`, one set of centers is enough, and is the last."""
        values = _numbers(centers)
        if values.ndim != 3 or not values.size:
            raise InputError(
                f"The centers have shape {values.shape}. Save them as (steps, k, d), with the "
                "starting centers first."
            )
        if len(values) < 2 and not end:
            raise InputError(
                "There is only one set of centers, so no iteration to check. Give the starting "
                "centers, then the centers after each iteration, or the last alone as (k, d)."
            )
        values[~(np.abs(values) < LARGEST).all(axis=2)] = np.nan
        if np.isnan(values).all() and len(values) == 1:
            raise InputError("None of the centers is a number.")
        if np.isnan(values[0]).any() and len(values) > 1:
            raise InputError("A starting center is not a number. Give all k starting centers.")
        return cls(values, first, tuple(columns), tuple(notes))


def _numbers(centers: ArrayLike) -> Floats:
    try:
        return np.array(centers, np.float64)
    except (ValueError, TypeError) as error:
        raise InputError(
            "The centers are not an array of numbers of shape (steps, k, d). Give all k "
            "centers every time, and NaN for one that was dropped."
        ) from error


def from_array(centers: ArrayLike, points: Floats | None, k: int | None = None) -> History:
    """(steps, k, d) centers. Given the points, also stacked rows, one row per set, or one set."""
    values = _numbers(centers)
    if points is None or values.ndim not in (1, 2) or not values.size:
        return History.of(values)
    return _arranged([np.atleast_2d(values)], points, k)


def read_history(
    source: files.Readable,
    name: str | None = None,
    points: Floats | None = None,
    k: int | None = None,
) -> History:
    """Read a log of centers. Printed text needs the (n, d) `points`, and may need `k`."""
    file = files.load(source, name)
    array = read_array(file) if file.head(len(NPY)) == NPY else None
    if array is not None and (array.ndim != 2 or points is not None):
        return from_array(array, points, k)
    if points is None:
        return _from_table(_opened(file))
    text = read_text(file)
    table: Source | None = None
    try:
        table = _opened(file) if text is None or not _PRINTED.search(text) else None
        if table is not None and _suits(history := _from_table(table), points, table, k):
            return history
    except InputError:
        if (table is None and text is None) or (text and _HEADER.match(text)):
            raise
    if table is not None and (text is None or _is_plain(text)):
        rows = _values(table, list(table.usable))
        return _arranged([rows], points, k, table.named(list(table.usable)))
    return _from_text(text or "", points, k, file.name)


def _from_text(text: str, points: Floats, k: int | None, name: str) -> History:
    printed = read_printed(text, *points.shape)
    if not printed.blocks:
        raise InputError(
            f"No centers of {counted(points.shape[1], 'coordinate')} were found in {name}. Print "
            "the centers at each iteration, one per line or as a list of lists."
        )
    history = _arranged(printed.blocks, points, k)
    first = min(printed.numbers, default=0)
    first -= printed.has_start and len(printed.numbers) < len(history.centers)
    fits = printed.labels is not None and len(history.centers) - len(printed.labels) in (0, 1)
    labels = printed.labels if fits or printed.labels is None else printed.labels[-1:]
    return replace(history, first=first, labels=labels)


def _arranged(
    blocks: list[Floats], points: Floats, k: int | None, names: Sequence[str] = ()
) -> History:
    if not blocks[0].size:
        raise InputError(f"The centers hold no numbers. {LAYOUT}")
    with np.errstate(all="ignore"):
        layout = arrange(blocks, points, k)
    steps, k, _ = layout.centers.shape
    more = ", …" if points.shape[1] > 4 else ""
    first, last = layout.centers[0, 0], layout.centers[-1, -1]
    ends = [f"({', '.join(map(number, center[:4]))}{more})" for center in (first, last)]
    what = f"{steps:,} sets of {counted(k, 'center')}" if steps > 1 else counted(k, "final center")
    note = f"Read {what}{layout.how}: the first is {ends[0]}, and the last {ends[1]}."
    columns = [names[column] for column in layout.columns] if names else []
    return History.of(layout.centers, 0, columns, [note], end=True)


def _opened(file: files.File) -> Source:
    return open_table(file.content, ReadOptions(footer=0), name=file.name)


def read_text(file: files.File) -> str | None:
    """The file's text, or None if it is binary."""
    try:
        encoding = decoding.detect_encoding(file)[0]
    except InputError:
        return None
    text = decoding.decode(file.whole(limits.MAX_BYTES, "Save fewer iterations."), encoding)
    return None if "\0" in text or len(text) > MOST_LETTERS else text


def _is_plain(text: str) -> bool:
    """Whether all after the first line is rows of numbers, with no gap."""
    rest = re.sub("nan|inf|(?<=[\\d.])e", "", text.strip().partition("\n")[2], flags=re.I)
    even = len({len(line.split()) for line in rest.splitlines()}) == 1
    return even and not re.search(r"[^-+\d.,; \t\r\n\"]|\n\s*\n", rest)


def _suits(history: History, points: Floats, table: Source, k: int | None) -> bool:
    """Whether a table's reading by its iteration column makes sense for these points."""
    later, (count, d) = history.centers[1:], history.centers.shape[1:]
    if not history.columns and (np.diff(_values(table, [table.usable[0]])[:, 0]) < 0).any():
        return False
    if count > 1:
        has_sizes = d > points.shape[1] and (later[:, :, -1].sum(axis=1) == len(points)).all()
        return not has_sizes
    # One row per iteration may also be k centers end to end, or numbered final centers.
    if d != points.shape[1]:
        return bool(history.columns) and d < points.shape[1]
    return bool(history.columns) or k == 1 or np.allclose(later[0], points.mean(axis=0), 1e-2)


def _values(source: Source, columns: list[int]) -> Floats:
    """Unlike a row of points, a row without a number stays: it is a center that became NaN."""
    if not columns:
        return np.zeros((0, 0))
    return np.concatenate(
        [np.column_stack(source.numbers(block, columns)) for block in source.blocks()]
    )


def read_beside(
    source: Source,
    log: files.Readable,
    name: str | None = None,
    columns: Sequence[str | int] | None = None,
    weight: str | int | None = None,
    k: int | None = None,
) -> History:
    """A log, read with the help of a table's measurements, or else of all its numeric columns."""
    errors = []
    for every in (False, True):
        try:
            points = source.select(source.choose(columns, weight, every=every)).points
        except InputError:
            points = None
        try:
            return read_history(log, name, points, k)
        except InputError as error:
            errors.append(error)
    raise errors[0]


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


def read_array(file: files.File) -> Floats | None:
    """The file's array, or None if it has named columns."""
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
    if array.dtype.names:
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
    values = _values(source, [counter, *others])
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
