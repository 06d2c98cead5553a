"""The data lines of a text file, cut into cells a chunk at a time.

Arrow's parser takes the chunks that are regular. A chunk with comments, ragged rows or line breaks
inside quotes is split line by line, so that one odd line never shifts or swallows another.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from kmviz.data.reading import decoding, limits
from kmviz.data.reading.dialect import LONGEST_CELL_LINES, Dialect, is_remark
from kmviz.data.reading.files import PIECE_BYTES, File
from kmviz.data.reading.grid import Block
from kmviz.data.reading.numbers import flags, is_number

_REMARK = re.compile(rb"\n[ \t]*(?:[#%`]|//|[-=+:|_ \t]*(?:---|===|___))")
#: Blank lines and footnotes do not make a table at the limit too long.
HARMLESS_LINES = 1000
_COMMENT_MARKS = ("#", "%", "//")
_NEWLINE, _BLANK = ord("\n"), ord(" ")


@dataclass(frozen=True)
class Body:
    """The rows below a text file's header, and how to parse them."""

    file: File
    encoding: str
    dialect: Dialect
    width: int
    #: Lines above the first row of data.
    skip: int
    #: Takes off the brackets or quotes that surround each line.
    unwrap: Callable[[bytes], bytes] | None = None
    #: Turns a line into its cells, for a format whose lines are not lists of cells.
    expand: Callable[[str], list[str]] | None = None

    def blocks(self) -> Iterator[Block]:
        rest = b""
        for chunk, share in self._chunks():
            chunk = rest + (self.unwrap(chunk) if self.unwrap else chunk)
            columns = self._regular(chunk)
            block, rest = (Block(columns, share), b"") if columns else self._irregular(chunk, share)
            if len(block):
                yield block
        if rest and len(block := self._irregular(rest, 1.0, final=True)[0]):
            yield block

    def _chunks(self) -> Iterator[tuple[bytes, float]]:
        skip = self.skip
        size = min(max(PIECE_BYTES, 8192 * self.width), 16 * PIECE_BYTES)
        for chunk, share in decoding.decoded_chunks(self.file, self.encoding, size):
            if skip:
                *skipped, chunk = chunk.split(b"\n", skip)
                skip -= len(skipped)
            if chunk := chunk.lstrip(b"\n"):
                yield chunk, share

    def _regular(self, chunk: bytes) -> list[pa.Array] | None:
        """The chunk's columns, if each of its lines is one row of the right width."""
        separator, quote = self.dialect.separator, self.dialect.quote.encode()
        if self.expand or separator == "  " or _has_remark(chunk):
            return None
        if separator == " ":
            chunk = _single_spaced(chunk)
        quoted = quote in chunk
        if quoted:
            last_line = chunk[chunk.rfind(b"\n", 0, -1) + 1 :]
            padded = separator != " " and separator.encode() + b" " + quote in chunk
            if padded or last_line.count(quote) % 2 or b"\\" + quote in chunk:
                return None
        names = [str(index) for index in range(self.width)]
        try:
            table = csv.read_csv(
                pa.BufferReader(chunk),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(chunk) + 1),
                csv.ParseOptions(
                    delimiter=separator or "\x1f",
                    quote_char=quote.decode(),
                    newlines_in_values=quoted,
                ),
                csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, "string")),
            )
        except pa.ArrowInvalid:
            return None
        if quoted and table.num_rows != chunk.count(b"\n"):
            return None
        return _without_empty_rows([column.combine_chunks() for column in table.columns])

    def _irregular(self, chunk: bytes, share: float, *, final: bool = False) -> tuple[Block, bytes]:
        """The chunk's rows, and its last lines if a quoted cell in them may not have ended."""
        lines = chunk.decode().split("\n")[:-1]
        rows: list[list[str]] = []
        ragged = []
        done = 0
        for start, done, cells in self.dialect.records(lines, final=final):
            if self.expand:
                cells = self.expand(lines[start])
            if not "".join(cells).strip():
                continue
            if cells[0].lstrip().startswith(_COMMENT_MARKS) and not self._is_row(cells):
                continue
            if len(cells) != self.width:
                cells, usable = self._fitted(cells)
                if usable is not None:
                    ragged.append((len(rows), "\n".join(lines[start:done]), usable))
            rows.append(cells)
        columns = [pa.array([row[j] for row in rows], pa.string()) for j in range(self.width)]
        done = len(lines) if final else max(done, len(lines) - LONGEST_CELL_LINES)
        comments = [line for line in lines[:done] if is_remark(line) and self._resembles_row(line)]
        rest = "".join(f"{line}\n" for line in lines[done:])
        return Block(columns, share, ragged, comments), rest.encode()

    def _resembles_row(self, line: str) -> bool:
        cells = self.dialect.split(line)
        return len(cells) == self.width and any(map(is_number, cells))

    def _is_row(self, cells: list[str]) -> bool:
        """Whether a line that starts like a comment is data, such as `#ff0000,12` or `#N/A,3`."""
        if len(cells) != self.width or not any(map(is_number, cells)):
            return False
        return not re.fullmatch(r"\s*[#%/]+-?[0-9]+[.,][0-9]+", cells[0])

    def _fitted(self, cells: list[str]) -> tuple[list[str], bool | None]:
        """A row of the right width, and whether it can be used; None if nothing was amiss."""
        width, spaced = self.width, self.dialect.separator in (" ", "  ")
        if len(cells) < width:
            # Between blanks, nothing shows which cell is the absent one.
            return cells + [""] * (width - len(cells)), not spaced
        extra = "".join(cells[width:]).strip()
        if not extra or extra.startswith(_COMMENT_MARKS):
            return cells[:width], None
        filled = [cell for cell in cells if cell.strip()]
        if self.dialect.separator == "\t" and len(filled) == width:
            return filled, None  # Lined up with extra tabs.
        return [*cells[: width - 1], self.dialect.separator.join(cells[width - 1 :])], False


def check_length(body: Body) -> None:
    """Refuse a file with too many lines, without parsing it. Its start usually settles that."""
    lines = 0
    with body.file.open() as stream:
        for index, piece in enumerate(stream.pieces()):
            letters = np.frombuffer(piece, np.uint8)
            lines += int(np.count_nonzero(letters == _NEWLINE)) or piece.count(b"\r")
            limits.check_shape(lines - body.skip - HARMLESS_LINES, body.width)
            foreseen = lines / stream.share()
            allowed = min(limits.MAX_ROWS, limits.MAX_CELLS / body.width)
            if index >= 3 and foreseen < 0.9 * allowed and not body.file.unpack:
                return
            # Unpacking is slow, so there the first megabytes speak for the rest.
            if body.file.unpack and stream.share() * body.file.size > 4 * limits.MB:
                limits.check_shape(round(0.9 * foreseen), body.width)
                return


def _has_remark(chunk: bytes) -> bool:
    """Whether a line may be a comment or a rule. Single bytes are far quicker to rule out."""
    dashes = np.frombuffer(chunk, np.uint8) == ord("-")
    marked = any(mark in chunk for mark in b"#%`/=_") or (dashes[1:] & dashes[:-1]).any()
    return bool(marked and _REMARK.search(b"\n" + chunk))


def _single_spaced(chunk: bytes) -> bytes:
    """The lines with one space between cells and none around them."""
    letters = np.frombuffer(b"\n" + chunk.replace(b"\t", b" "), np.uint8)
    blank = letters == _BLANK
    blank[:-1] &= blank[1:] | (letters[1:] == _NEWLINE)
    if blank.any():
        letters = letters[~blank]
    return letters.tobytes().replace(b"\n ", b"\n")[1:]


def _without_empty_rows(columns: list[pa.Array]) -> list[pa.Array]:
    empty = np.ones(len(columns[0]), bool)
    for column in columns:
        empty &= flags(pc.or_(pc.equal(pc.binary_length(column), 0), pc.ascii_is_space(column)))
        if not empty.any():
            return columns
    return [column.filter(~empty) for column in columns]
