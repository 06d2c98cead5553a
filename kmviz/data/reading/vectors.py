"""Vectors that were saved as text, such as "[0.1, 0.2, 0.3]": each becomes several columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kmviz.data.reading import limits
from kmviz.data.reading.grid import Block, Grid
from kmviz.data.reading.numbers import MISSING, flags, is_number
from kmviz.data.reading.wording import quoted

# These patterns mean the same to Python's engine and to Arrow's.
_VALUE = r"(?:[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|nan|NaN)"
_VALUES = rf"\s*{_VALUE}(?:(?:\s*,\s*|\s+){_VALUE})+[\s,]*"
_LIST = rf"\[{_VALUES}\]"
_VECTOR = rf"^\s*(?:{_LIST}|\({_VALUES}\)|\{{{_VALUES}\}}|(?:array|tensor)\({_LIST}\))\s*$"
_WRAPPING = " \t\r\n,[](){}"
_JUDGED_CELLS = 20

#: A vector in square brackets, anywhere in a line.
BRACKETED = re.compile(_LIST)


def vector_length(cell: str) -> int:
    """How many numbers a cell holds as a vector, or 0. `(1,234)` is an accountant's number."""
    if not re.match(_VECTOR, cell) or is_number(cell):
        return 0
    return len(re.findall(_VALUE, cell))


def with_vectors_spread(grid: Grid) -> Grid:
    opening = next(grid.blocks(), None)
    lengths = [_usual_length(cells) for cells in opening.columns] if opening else []
    if not any(lengths):
        return grid
    limits.check_shape(0, sum(length or 1 for length in lengths))
    names: list[str] = []
    declared, notes = set(), list(grid.notes)
    for index, (name, length) in enumerate(zip(grid.names, lengths, strict=True)):
        if length:
            name = name.strip() or f"column {index + 1}"
            notes.append(f"The vectors in {quoted(name)} were read as {length:,} columns.")
        elif index in grid.declared_text:
            declared.add(len(names))
        names += [f"{name}[{at}]" for at in range(length)] or [name]

    def blocks() -> Iterator[Block]:
        for block in grid.blocks():
            columns = []
            for cells, length in zip(block.columns, lengths, strict=True):
                columns += _spread(cells, length) if length else [cells]
            yield replace(block, columns=columns)

    return replace(grid, names=names, blocks=blocks, notes=notes, declared_text=frozenset(declared))


def _usual_length(cells: pa.Array) -> int:
    if not pa.types.is_string(cells.type):
        return 0
    texts = [text for text in cells[:_JUDGED_CELLS].to_pylist() if text and text not in MISSING]
    if not texts:
        return 0
    ((length, count),) = Counter(map(vector_length, texts)).most_common(1)
    return length if count >= 0.75 * len(texts) else 0


def _spread(cells: pa.Array, length: int) -> list[pa.Array]:
    """One column per coordinate. A cell that is no vector of this length counts as missing."""
    rows = np.flatnonzero(flags(pc.match_substring_regex(cells, _VECTOR).fill_null(False)))
    bare = pc.replace_substring_regex(cells.take(rows), r"^\s*(?:array|tensor)", "")
    lists = pc.utf8_split_whitespace(pc.replace_substring(pc.utf8_trim(bare, _WRAPPING), ",", " "))
    whole = flags(pc.equal(pc.list_value_length(lists), length))
    values = np.full((len(cells), length), np.nan)
    flat = lists.filter(whole).flatten().cast(pa.float64())
    values[rows[whole]] = flat.to_numpy(zero_copy_only=False).reshape(-1, length)
    return [pa.array(coordinate, from_pandas=True) for coordinate in values.T]
