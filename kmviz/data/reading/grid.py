"""`Grid`, the form that every file format is read into: columns of cells, in blocks of rows."""

import codecs
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Integral

import pyarrow as pa
import pyarrow.compute as pc

from kmviz.engine.errors import InputError

Progress = Callable[[float], None]

#: Separators by name. "space" is any run of blanks, "wide" a run of two or more, "none" one column.
SEPARATORS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "pipe": "|",
    "space": " ",
    "wide": "  ",
    "none": "",
}
DECIMALS = {"point": ".", "comma": ","}

#: Cells of a workbook or JSON column that holds both real numbers and text.
MIXED = pa.struct([("number", pa.float64()), ("text", pa.string())])
BLOCK_CELLS = 1 << 19


@dataclass(frozen=True)
class ReadOptions:
    """Overrides of what the reader would detect. None leaves it to the reader."""

    #: One character, or a name in `SEPARATORS`.
    separator: str | None = None
    #: "." or ",", or a name in `DECIMALS`.
    decimal: str | None = None
    #: The line or sheet row that holds the column names, from 1; 0 for none.
    header: int | None = None
    #: How many rows at the end are not data.
    footer: int | None = None
    #: A workbook's sheet, by name or by position from 1.
    sheet: str | int | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.separator is not None:
            separator = {**SEPARATORS, r"\t": "\t"}.get(self.separator, self.separator)
            usable = isinstance(separator, str) and len(separator) == 1 and " " < separator <= "~"
            if separator not in SEPARATORS.values() and (not usable or separator == '"'):
                raise InputError(
                    f"Cannot split columns at {self.separator!r}. "
                    f"Give one ASCII character, or one of {', '.join(SEPARATORS)}."
                )
            object.__setattr__(self, "separator", separator)
        if self.decimal is not None:
            object.__setattr__(self, "decimal", DECIMALS.get(self.decimal, self.decimal))
            if self.decimal not in DECIMALS.values():
                raise InputError(f'The decimal mark cannot be {self.decimal!r}. Use "." or ",".')
        for name, value in (("header", self.header), ("footer", self.footer)):
            if value is not None and (not isinstance(value, Integral) or value < 0):
                raise InputError(f"The {name} cannot be {value!r}. Give a whole number from 0.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
                codecs.getincrementaldecoder(self.encoding)("replace").decode(b"a")
            except (LookupError, TypeError, ValueError) as error:
                raise InputError(
                    f"There is no encoding {self.encoding!r}. Try utf-8, utf-16 or cp1252."
                ) from error


@dataclass(frozen=True)
class Block:
    """Consecutive rows. A column is an Arrow array of strings, of numbers, or of `MIXED`."""

    columns: list[pa.Array]
    #: The share of the file that has been read.
    share: float
    #: Rows with the wrong number of cells, as (row in the block, its text, whether it is usable).
    ragged: Sequence[tuple[int, str, bool]] = ()
    #: Comment lines that were skipped though they have the shape of a row.
    comments: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def broken(self) -> list[int]:
        """The rows whose cells do not line up with the columns."""
        return [row for row, _, usable in self.ragged if not usable]

    def first(self, rows: int) -> "Block":
        ragged = [entry for entry in self.ragged if entry[0] < rows]
        return Block([column[:rows] for column in self.columns], self.share, ragged, self.comments)

    def followed_by(self, other: "Block") -> "Block":
        columns = [pa.concat_arrays(pair) for pair in zip(self.columns, other.columns, strict=True)]
        later = [(len(self) + row, text, usable) for row, text, usable in other.ragged]
        return Block(
            columns, other.share, [*self.ragged, *later], [*self.comments, *other.comments]
        )


@dataclass(frozen=True)
class Grid:
    """A table's cells, with nothing yet decided about which of them are numbers."""

    #: One for each column; empty where the file gives none.
    names: list[str]
    #: Starts a new pass over the data rows. Empty rows are not among them.
    blocks: Callable[[], Iterator[Block]]
    notes: list[str] = field(default_factory=list)
    #: What was detected or given. A field is None where the format has no such thing.
    found: ReadOptions = field(default_factory=ReadOptions)
    sheets: Sequence[str] = ()
    #: Columns that the file declares to be classes or text, whatever they look like.
    declared_text: frozenset[int] = frozenset()


def block_rows(width: int) -> int:
    """Enough rows that the work per column outweighs its overhead, and few enough to stay small."""
    return max(BLOCK_CELLS // max(width, 1), 1024)


def as_text(cells: pa.Array) -> pa.Array:
    """Any column as strings, with "" for an empty cell."""
    if cells.type == MIXED:
        cells = pc.coalesce(cells.field("number").cast(pa.string()), cells.field("text"))
    return cells.cast(pa.string()).fill_null("")
