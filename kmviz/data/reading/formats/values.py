"""Grids made from Python values, as workbooks and JSON give them."""

import sys
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

import pyarrow as pa

from kmviz.data.reading import limits
from kmviz.data.reading.grid import MIXED, Block, Grid, ReadOptions, block_rows
from kmviz.data.reading.layout import HEAD_ROWS, Row, find_layout, no_header_note
from kmviz.engine.errors import InputError

Values = Sequence[Any]


def grid_of_columns(
    names: list[str], columns: Sequence[Values], notes: list[str], found: ReadOptions
) -> Grid:
    arrays = [_as_array(column) for column in columns]
    rows, step = len(arrays[0]), block_rows(len(arrays))

    def blocks() -> Iterator[Block]:
        for start in range(0, rows, step):
            yield Block(
                [cells[start : start + step] for cells in arrays], min((start + step) / rows, 1)
            )

    return Grid(names, blocks, notes, found)


def grid_of_rows(rows: Sequence[Values], header: int | None, first_number: int = 1) -> Grid:
    """The table among rows that may hold a title and a header. `first_number` is the top row's."""
    filled = [index for index, row in enumerate(rows) if not all(map(_is_empty, row))]
    if not filled:
        raise InputError("There are no rows in the table. Check that it was saved whole.")
    width = max(map(len, rows))
    limits.check_whole_cells(len(filled), width)
    limits.check_shape(len(filled), width)
    head = [
        Row(first_number + index, [_as_text(value) for value in rows[index]])
        for index in filled[: (header or 0) + max(min(HEAD_ROWS, 40_000 // width), 12)]
    ]
    layout = find_layout(head, header)
    notes = layout.notes
    if layout.header is None and header is None:
        notes.append(no_header_note(head[layout.start]))
    names = layout.header.cells if layout.header else []
    columns = list(zip_longest(*(rows[index] for index in filled[layout.start :])))
    columns += [(None,) * (len(filled) - layout.start)] * (width - len(columns))
    found = ReadOptions(header=layout.header.number if layout.header else 0)
    return grid_of_columns(names + [""] * (width - len(names)), columns, notes, found)


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) <= sys.float_info.max)


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if type(value) is float and value.is_integer():
        return str(int(value))
    # JSON can spell half of a surrogate pair, which is no character.
    return str(value).encode(errors="replace").decode()


def _as_array(values: Values) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    try:
        if kinds in ({float}, {int}, {str}, {int, float}):
            return pa.array(values)
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass  # Such as an integer of more than 64 bits: take the values one by one.
    numbers = [float(value) if _is_number(value) else None for value in values]
    text = pa.array([None if _is_number(value) else _as_text(value) for value in values], "string")
    if not kinds & {int, float}:
        return text
    return pa.StructArray.from_arrays([pa.array(numbers, "float64"), text], fields=list(MIXED))
