"""Where a table starts among the first rows of a text file or a sheet, and what its header is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kmviz.data.reading.dialect import JUDGED_CELLS
from kmviz.data.reading.numbered_headers import is_numbered_header
from kmviz.data.reading.numbers import is_number, is_scaled, is_word
from kmviz.data.reading.vectors import vector_length
from kmviz.data.reading.wording import quoted, were
from kmviz.engine.errors import InputError

#: The header is looked for among this many rows.
HEAD_ROWS = 400
_DETAIL = re.compile(r"(?i).*[:=]\s*|rows|records|count|year|version|date|created|exported")


class Row(NamedTuple):
    #: Its line or sheet row, from 1.
    number: int
    cells: list[str]
    #: True if the row has about as many cells as the rest. In a sheet, every row does.
    fits: bool = True


@dataclass(frozen=True)
class Layout:
    header: Row | None
    #: Index of the first row of data.
    start: int
    notes: list[str]


class _Kinds(NamedTuple):
    """What a row holds in the columns that are numeric further down."""

    numbers: int
    words: int
    columns: int

    @property
    def solid(self) -> bool:
        return not self.words and 2 * self.numbers > self.columns

    @property
    def naming(self) -> bool:
        return (
            self.words >= max(self.numbers, 1) and 2 * (self.words + self.numbers) >= self.columns
        )


def find_layout(rows: Sequence[Row], header: int | None) -> Layout:
    """The layout of these rows, none of them empty. `header` overrides it: a row number, or 0."""
    if header:
        return _given_layout(rows, header)
    judged = _with_plain_numbers(rows)
    numeric = _numeric_columns(judged)
    kinds = [_kinds(row, numeric) for row in judged]
    first = _first_of_data(rows, kinds)
    naming = [index for index in range(first) if kinds[index].naming and rows[index].fits]
    if header is None and not numeric:
        return Layout(rows[0], 1, [])
    if header is None and naming:
        if any(kinds[index].words == len(numeric) for index in naming):
            # Below a full row of names, a row with both words and numbers is faulty data.
            naming = [index for index in naming if not kinds[index].numbers]
        start = naming[-1] + 1
        chosen = _names_among(rows, naming)
        notes = _skipped([*rows[:chosen], *rows[chosen + 1 : start]])
        if kinds[chosen].numbers:
            notes.append(_numbers_as_names(rows[chosen]))
        return Layout(rows[chosen], start, notes)
    start = first
    while start and rows[start - 1].fits:
        if not kinds[start - 1].numbers and _is_title(rows[start - 1]):
            break
        start -= 1
    notes = _skipped(rows[:start])
    below = [row.cells for row in judged[start + 1 : start + 41]]
    if header is None and is_numbered_header(rows[start].cells, below, numeric):
        notes.append(_numbers_as_names(rows[start]))
        return Layout(rows[start], start + 1, notes)
    return Layout(None, start, notes)


def no_header_note(first: Row) -> str:
    return f"No header was found, so row {first.number} is the first row of data."


def _numbers_as_names(header: Row) -> str:
    return (
        f"Row {header.number} was taken for column names, though it holds numbers. "
        "If it is data, set the header row to 0."
    )


def _given_layout(rows: Sequence[Row], header: int) -> Layout:
    for index, row in enumerate(rows):
        if row.number == header:
            return Layout(row, index + 1, [])
    raise InputError(
        f"Row {header} is empty, or not among the first rows, so it cannot be the header. "
        f"Give the row that holds the column names, from {rows[0].number} to {rows[-1].number}, "
        "or 0 for none."
    )


def _with_plain_numbers(rows: Sequence[Row]) -> list[Row]:
    """The rows with a number in the place of each vector, and of `12.5k` unless that is a name."""
    valued = [any(is_number(c) or is_scaled(c) for c in row.cells[:JUDGED_CELLS]) for row in rows]
    among_data = any(
        above and any(map(is_scaled, row.cells[:JUDGED_CELLS]))
        for above, row in zip(valued, rows[1:], strict=False)
    )

    def plain(cell: str) -> str:
        return "9999" if vector_length(cell) or (among_data and is_scaled(cell)) else cell

    return [
        row._replace(cells=[*map(plain, row.cells[:JUDGED_CELLS]), *row.cells[JUDGED_CELLS:]])
        for row in rows
    ]


def _numeric_columns(rows: Sequence[Row]) -> list[int]:
    """The first columns in which the later rows hold more numbers than words."""
    fitting = [row.cells for row in rows if row.fits]
    body = [cells for cells in fitting if any(map(is_number, cells))]
    body = body[len(body) // 3 :][-40:]
    numeric: list[int] = []
    for column in range(max(map(len, body), default=0)):
        cells = [row[column] for row in body if column < len(row)]
        if sum(map(is_number, cells)) > sum(map(is_word, cells)):
            numeric.append(column)
        if len(numeric) == JUDGED_CELLS:
            break
    return numeric


def _kinds(row: Row, numeric: Sequence[int]) -> _Kinds:
    cells = [row.cells[column] for column in numeric if column < len(row.cells)]
    return _Kinds(sum(map(is_number, cells)), sum(map(is_word, cells)), len(numeric))


def _first_of_data(rows: Sequence[Row], kinds: Sequence[_Kinds]) -> int:
    """A row that is surely data, with none but incomplete ones between it and the header."""
    solid = [index for index, row in enumerate(rows) if row.fits and kinds[index].solid]
    if not solid:
        return next((index for index, kind in enumerate(kinds) if kind.numbers), 0)
    # Details such as "Rows, 24" look like data. Their labels or a gap give them away.
    for index in range(solid[0] + 1, min(len(rows) // 2 + 1, len(rows) - 1)):
        row = rows[index]
        after_gap = row.number > rows[index - 1].number + 1
        if (
            (after_gap or _DETAIL.fullmatch(rows[index - 1].cells[0]))
            and row.fits
            and not kinds[index].numbers
            and kinds[index].naming
        ):
            names = sum(map(is_word, row.cells))
            labeled = all(is_word(above.cells[0]) for above in rows[:index])
            narrow = all(sum(map(bool, above.cells)) <= 2 for above in rows[:index])
            if names >= 2 and labeled and narrow and kinds[index + 1].solid:
                return index + 1
    return solid[0]


def _is_title(row: Row) -> bool:
    return sum(map(is_word, row.cells)) == sum(bool(cell.strip()) for cell in row.cells)


def _names_among(rows: Sequence[Row], naming: Sequence[int]) -> int:
    """Of the rows of words above the data, the one with names: not groups, units or a title."""

    def merit(index: int) -> tuple[int, bool, int]:
        cells = [cell.strip() for cell in rows[index].cells if cell.strip()]
        bracketed = sum(cell[0] in "([" for cell in cells) * 2 > len(cells)
        return len(set(cells)), not bracketed, -index

    last = naming[-1]
    touching = [i for i in naming[-3:] if rows[last].number - rows[i].number == last - i]
    return max(touching, key=merit)


def _skipped(rows: Sequence[Row]) -> list[str]:
    if not rows:
        return []
    text = quoted(" ".join(rows[0].cells))
    return [f"{were(len(rows), 'row')} skipped above the data, from row {rows[0].number}: {text}."]
