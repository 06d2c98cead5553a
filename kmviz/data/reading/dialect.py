"""How lines of text split into cells, and which separator a file uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kmviz.data.reading.grid import SEPARATORS
from kmviz.data.reading.numbers import is_number, is_word
from kmviz.data.reading.wording import quoted

#: A quoted cell may run over this many lines. Beyond that, its quote is taken for a stray one.
LONGEST_CELL_LINES = 200
#: A separator stays a candidate if it explains this share of what the best one explains.
CONTENDER = 0.8
#: Only the first cells of a row are looked at to judge it.
JUDGED_CELLS = 60
# The rarer a character is inside a cell, the more it means to find it on every line.
_PREFERENCE = ("\t", ";", "|", ",", " ", "  ", "")

_COMMENT = re.compile(r"\s*(?:(?:#+|%+|//+)(?:\s|$)|```)")
_RULE = re.compile(r"(?=[-=+:|_\s]*+$).*[-=_]{3}.*")
_WIDE_GAP = re.compile(r"\s*\t\s*| {2,}")


class Record(NamedTuple):
    #: Index of its first line, and of the line after its last.
    start: int
    stop: int
    cells: list[str]


@dataclass(frozen=True)
class Dialect:
    separator: str
    quote: str = '"'

    def records(self, lines: Sequence[str], *, final: bool = True) -> Iterator[Record]:
        """The rows in `lines`, without blank lines, comments and rules.

        Unless these are the `final` lines, it stops before a quoted cell that may go on after them.
        """
        start = 0
        while start < len(lines):
            line, stop = lines[start], start + 1
            if line.strip() and not is_remark(line):
                cells = self._unquoted(line) if self.quote in line else self.split(line)
                if cells is None:
                    if not final and len(lines) - start < LONGEST_CELL_LINES:
                        return
                    stop, cells = self._continued(lines, start)
                yield Record(start, stop, cells)
            start = stop

    def split(self, line: str) -> list[str]:
        """The cells of a line in which quotes mean nothing."""
        if self.separator == " ":
            return [cell for cell in line.replace("\t", " ").split(" ") if cell]
        if self.separator == "  ":
            return _WIDE_GAP.split(line.strip())
        return line.split(self.separator) if self.separator else [line]

    def _unquoted(self, text: str) -> list[str] | None:
        """The cells of a record, or None if a quote in it is still open."""
        delimiter = self.separator
        if delimiter in (" ", "  ", ""):
            delimiter = "\x1f" if delimiter != " " else " "
            text = delimiter.join(self.split(text))
        escapes = ("\\", None) if "\\" + self.quote in text else (None,)
        still_open = False
        for escape in escapes:
            try:
                return self._parse(text, delimiter, escape, strict=True)
            except csv.Error as error:
                still_open |= "end of data" in str(error)
        try:
            return None if still_open else self._parse(text, delimiter, None, strict=False)
        except csv.Error:
            return text.split(delimiter)

    def _parse(self, text: str, delimiter: str, escape: str | None, *, strict: bool) -> list[str]:
        reader = csv.reader(
            [text],
            delimiter=delimiter,
            quotechar=self.quote,
            escapechar=escape,
            skipinitialspace=True,
            strict=strict,
        )
        return next(reader)

    def _continued(self, lines: Sequence[str], start: int) -> tuple[int, list[str]]:
        """The end and the cells of a record with a multi-line quote. A stray quote is text."""
        alone = self.split(lines[start])
        for stop in range(start + 2, min(start + LONGEST_CELL_LINES, len(lines)) + 1):
            last = lines[stop - 1]
            if last.count(self.quote) % 2 == 0:
                continue
            # Two whole rows with a quote each, such as ditto marks or inches, are not one cell.
            shapes = {tuple(map(is_number, self.split(line))) for line in lines[start:stop]}
            if len(shapes) == 1 and len(alone) > 1 and any(*shapes):
                break
            cells = self._unquoted("\n".join(lines[start:stop]))
            if cells is not None:
                closed = last.replace(2 * self.quote, "").partition(self.quote)[2].lstrip(" ")
                if not closed or self.separator in (" ", "  ") or closed[0] == self.separator:
                    return stop, cells
                break
        return start + 1, alone


def is_remark(line: str) -> bool:
    """Whether a line is a comment, a code fence, or a rule drawn under a header."""
    return bool(_COMMENT.match(line) or _RULE.fullmatch(line))


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The commonest number of cells in the rows that hold a number; the larger in a tie."""
    numeric = [row for row in rows if _has_number(row)]
    widths = Counter(map(len, numeric or rows))
    return max(widths, key=lambda width: (widths[width], width), default=1)


class _Fit(NamedTuple):
    """How well a separator explains a sample."""

    rows: list[list[str]]
    #: The first of those rows has as many names above it as it has cells.
    named: bool


def detect_separator(lines: Sequence[str]) -> tuple[str, list[str]]:
    """The separator that cuts most lines into equally many cells with a number among them."""
    fits = {separator: _fit(separator, lines) for separator in _PREFERENCE}
    if len(fits["  "].rows) > len(fits[" "].rows):
        del fits[" "]
    elif len(fits["  "].rows) < len(fits[" "].rows):
        del fits["  "]
    best = max(len(fit.rows) for fit in fits.values())
    if not best:
        return max("\t;,", key="".join(lines).count), []
    running = [name for name, fit in fits.items() if len(fit.rows) >= CONTENDER * best]
    if "," in running and not fits[","].named and _commas_are_in_numbers(fits, running):
        running.remove(",")
    # A header of the right width outweighs the order of preference, and so does a better fit.
    separator = max(running, key=lambda name: fits[name].named)
    if separator in (",", " ") and len(fits[""].rows) > len(fits[separator].rows):
        separator = ""
    # "x,y" heads two columns, even if a row is cut short. "Length, cm" may head one.
    if separator == "" and fits[","].named and not any(", " in line for line in lines):
        return ",", []
    rivals = (name for name in (",", " ") if len(fits.get(name, _NO_FIT).rows) >= CONTENDER * best)
    rival = next(rivals, None)
    unsure = separator == "" or (separator == "," and not fits[","].named)
    if rival and unsure and len(fits[""].rows) == best:
        return separator, [_either_way(fits[""].rows[0][0], rival, split=bool(separator))]
    return separator, []


_NO_FIT = _Fit([], named=False)


def _fit(separator: str, lines: Sequence[str]) -> _Fit:
    if separator.strip(" ") and not any(separator in line for line in lines):
        return _NO_FIT
    rows = [record.cells for record in Dialect(separator).records(lines)]
    width = usual_width([row for row in rows if len(row) > 1]) if separator else 1
    if separator and width < 2:
        return _NO_FIT
    good = [index for index, row in enumerate(rows) if len(row) == width and _has_number(row)]
    if separator in (" ", "  "):
        # In "1, 2, 3" the blanks only follow the separator.
        good = [index for index in good if not re.search(r"[0-9][,;]$|^[,;|]$", rows[index][0])]
    if not good:
        return _NO_FIT
    above = rows[good[0] - 1] if good[0] else []
    named = len(above) == width and any(map(is_word, above[:JUDGED_CELLS]))
    other_separators = "[,;|]" if separator else "[,;|\t]"
    if separator in (" ", "  ", "") and re.search(other_separators, "".join(above)):
        named = False
    return _Fit([rows[index] for index in good], named)


def _has_number(row: Sequence[str]) -> bool:
    return any(map(is_number, row[:JUDGED_CELLS])) or any(map(is_number, row[-JUDGED_CELLS:]))


def _commas_are_in_numbers(fits: dict[str, _Fit], running: Sequence[str]) -> bool:
    """Whether the commas are decimal marks, as in `1,5 2,5`, or in a lone column with `1,05`."""
    if "" in running and any(
        re.match("0[0-9]", row[-1]) or re.search("[0-9] [0-9]", row[0]) for row in fits[","].rows
    ):
        return True
    blanks = [name for name in (" ", "  ") if name in running]
    return any(_digits_explained(fits[name]) > _digits_explained(fits[","]) for name in blanks)


def _digits_explained(fit: _Fit) -> float:
    """The share of the digits that lie in cells that are numbers."""
    cells = [cell for row in fit.rows[-40:] for cell in row[:JUDGED_CELLS]]
    digits = [(sum(map(str.isdigit, cell)), is_number(cell)) for cell in cells]
    return sum(count for count, number in digits if number) / max(sum(c for c, _ in digits), 1)


def _either_way(line: str, separator: str, *, split: bool) -> str:
    name = next(name for name, value in SEPARATORS.items() if value == separator)
    if split:
        return (
            f"Lines such as {quoted(line)} were split at the {name}. "
            'If each is one number, set the separator to "none".'
        )
    return (
        f"Lines such as {quoted(line)} were read as one number. "
        f'If they are several, set the separator to "{name}".'
    )
