"""Labels and centers as CSV that a spreadsheet shows and never runs."""

import io
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from kmviz.data.reading.columns import unique_names
from kmviz.data.reading.grid import Block, Progress, as_text, block_rows
from kmviz.data.reading.numbers import utf8_buffers
from kmviz.data.reading.source import Source
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats

CLUSTER, CLUSTER_NAME = "cluster", "cluster name"
#: The label of a row that was left out. It is written as an empty cell.
NO_CLUSTER = -1

_FORMULA = r"^[\t\r]|^[\s\x{a0}]*[-=+@＝＋－＠]"
_SIGNED_NUMBER = r"^ *[-+][$€£]?[0-9.,]*(?:[eE][-+]?[0-9]+)?%? *$"
# Where lists are separated by semicolons or tabs, an unquoted one would start a new cell.
_NEEDS_QUOTES = r'[",;\t\r\n]'


def labels_csv(
    labels: ArrayLike,
    table: Table,
    source: Source | None = None,
    names: Sequence[str] = (),
    added: tuple[Mapping[str, Floats], NDArray[np.int32]] | None = None,
) -> bytes:
    """Each row with its cluster: the rows of `source` as they were read, or else the table's.

    If any cluster has one of the `names`, a last column holds them. `added` has further rows for
    the end: their values in some of the columns, and their labels.
    """
    file = io.BytesIO()
    write_labels(file, labels, table, source, names=names)
    if added and len(added[1]):
        values, own_labels = added
        header = source.names.values() if source else [*table.columns, *_extras(table)]
        blank = [""] * len(own_labels)
        cells = [pa.array(values.get(name, blank)) for name in header]
        _write_rows(file, cells + _cluster_cells(own_labels, names))
    return file.getvalue()


def write_labels(
    file: IO[bytes],
    labels: ArrayLike,
    table: Table,
    source: Source | None = None,
    progress: Progress = lambda _: None,
    names: Sequence[str] = (),
) -> None:
    if source is None:
        _write_table(file, np.asarray(labels), table, names)
        return
    by_row = np.full(source.rows, NO_CLUSTER, np.int32)
    by_row[slice(None) if table.rows is None else table.rows] = labels
    writer, start = LabelWriter(file, source, names), 0
    for block in source.blocks():
        writer.write(block, by_row[start : start + len(block)])
        start += len(block)
        progress(block.share)


class LabelWriter:
    """Writes a source's rows a block at a time, each with its label or `NO_CLUSTER`."""

    def __init__(self, file: IO[bytes], source: Source, names: Sequence[str] = ()) -> None:
        self._file, self._source, self._names = file, source, names
        _write_header(file, [*source.names.values(), *_cluster_header(names)])

    def write(self, block: Block, labels: NDArray[np.int32]) -> None:
        columns = [_original(self._source, block, index) for index in self._source.names]
        _write_rows(self._file, [*columns, *_cluster_cells(labels, self._names)])


def centers_csv(centers: ArrayLike, columns: Sequence[str], names: Sequence[str] = ()) -> bytes:
    """One row per center: its cluster, then its coordinates with every digit."""
    values = np.asarray(centers, dtype=np.float64)
    file = io.BytesIO()
    _write_header(file, [*_cluster_header(names), *columns])
    _write_rows(file, [*_cluster_cells(np.arange(len(values)), names), *map(pa.array, values.T)])
    return file.getvalue()


def _cluster_header(names: Sequence[str]) -> list[str]:
    return [CLUSTER, CLUSTER_NAME] if any(names) else [CLUSTER]


def _cluster_cells(labels: NDArray[np.integer], names: Sequence[str]) -> list[pa.Array]:
    cells = [pa.array(labels, mask=labels == NO_CLUSTER)]
    if any(names):
        named = pa.array(labels, mask=(labels == NO_CLUSTER) | (labels >= len(names)))
        cells.append(pa.array(names, pa.string()).take(named))
    return cells


def _extras(table: Table) -> dict[str, NDArray[Any]]:
    extras = {"name": table.names, "weight": table.weights, "label": table.labels}
    return {name: values for name, values in extras.items() if values is not None}


def _write_table(
    file: IO[bytes], labels: NDArray[np.int32], table: Table, names: Sequence[str]
) -> None:
    present = _extras(table)
    _write_header(file, [*table.columns, *present, *_cluster_header(names)])
    columns = [*table.points.T, *present.values()]
    step = block_rows(len(columns))
    for start in range(0, len(labels), step):
        cells = [pa.array(column[start : start + step]) for column in columns]
        _write_rows(file, cells + _cluster_cells(labels[start : start + step], names))


def _original(source: Source, block: Block, index: int) -> pa.Array:
    """A column as it was written, but with decimal points, since commas now separate the cells."""
    cells = block.columns[index]
    if not source.has_decimal_comma(index):
        return cells
    numbers = pa.array(source.numbers(block, [index])[0], from_pandas=True)
    return pc.coalesce(numbers.cast(pa.string()), as_text(cells))


def rows_csv(rows: Sequence[Sequence[str]]) -> bytes:
    """Rows of text, the header first."""
    file = io.BytesIO()
    _write_rows(file, [pa.array(column, pa.string()) for column in zip(*rows, strict=True)])
    return file.getvalue()


def _write_header(file: IO[bytes], names: Sequence[str]) -> None:
    cells = _safe(pa.array(unique_names(names), pa.string()))
    file.write(",".join(cells.to_pylist()).encode() + b"\n")


def _write_rows(file: IO[bytes], columns: Sequence[pa.Array]) -> None:
    cells = [_safe(column) for column in columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], "", "\n")
    file.write(utf8_buffers(pc.binary_join_element_wise(*cells, ","))[1].tobytes())


def _safe(column: pa.Array) -> pa.Array:
    """The cells as CSV fields. An apostrophe makes a spreadsheet take what follows for text."""
    cells = as_text(column)
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return cells
    # Most columns are bare numbers, and deleting their characters is far quicker than a search.
    if not utf8_buffers(cells)[1].tobytes().translate(None, b"0123456789.-") and _all_numbers(
        cells
    ):
        return cells
    runs = pc.and_not(
        pc.match_substring_regex(cells, _FORMULA), pc.match_substring_regex(cells, _SIGNED_NUMBER)
    )
    if pc.any(runs).as_py():
        cells = pc.if_else(runs, pc.binary_join_element_wise("'", cells, ""), cells)
    special = pc.match_substring_regex(cells, _NEEDS_QUOTES)
    if pc.any(special).as_py():
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
        cells = pc.if_else(special, quoted, cells)
    return cells


def _all_numbers(cells: pa.Array) -> bool:
    try:
        cells[:1].cast(pa.float64())
        cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return False
    return True
