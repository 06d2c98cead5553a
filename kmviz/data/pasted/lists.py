"""Cut a list of points into names and cells, from text that `numbers.normalized` has rewritten."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kmviz.data.pasted.numbers import is_number, numbers_with_commas
from kmviz.engine.errors import InputError

LONGEST_NAME = 24

_INNERMOST = re.compile(r"[(\[]([^()\[\]]*+)[)\]]")
_NAME_HEADINGS = ("", "#", "id", "no", "name", "point", "individual", "object", "subject", "sample")
_NAMED_VALUE = re.compile(r"\b(\w++)\s*+[=:]\s*+([^\s,;]+)")
_NUMBERING = re.compile(r"\s*+(\d{1,9})(?:[:)]|\.\s)")


class Item(NamedTuple):
    """One point: its name or "", and its coordinates as text."""

    name: str
    cells: list[str]


def bracketed(text: str) -> Iterator[tuple[str, str]]:
    """For each innermost pair of brackets: the name before it on its line, and what it holds."""
    end = 0
    for found in _INNERMOST.finditer(text):
        yield _name(re.split(r"[][()\n]", text[end : found.start()])[-1]), found[1]
        end = found.end()


def is_one_list(text: str) -> bool:
    """Whether there is just one list in square brackets. Each number in it is then a point."""
    return text.count("[") == 1 and [one[0][0] for one in _INNERMOST.finditer(text)] == ["["]


def items_of(text: str) -> tuple[list[Item], list[str]]:
    """Each point, and the header's cells if there is one."""
    lines = [line for line in text.split("\n") if re.search(r"\w", line)]
    header = []
    if len(lines) > 1 and not _has_numbers(re.findall(r"[^\s,;:=|()\[\]{}]+", lines[0])):
        first = lines.pop(0)
        header = cells_of(first if re.search(r"[\t|;]", first) else first.replace(",", "|"))
    if numbered := _are_numbered(lines):
        lines = [_NUMBERING.sub(r"P\1 ", line, count=1) for line in lines]
    text = "\n".join(lines)
    # In brackets: "A(2, 10), B(2, 5)", or the one-dimensional points "[2, 4, 10]".
    found = [Item(name, cells_of(inside)) for name, inside in bracketed(text)]
    if any(_has_numbers(item.cells) for item in found):
        _check_all_bracketed(text)
        return (_one_dimensional(found[0].cells) if is_one_list(text) else found), header
    if len(lines) == 1 and (unclear := numbers_with_commas(text)):
        raise InputError(
            f"{unclear[0][:20]} may be one number or two. Write each point in brackets, as in "
            "(1.5, 2)."
        )
    # Named one-dimensional points: "A = 2, B = 4".
    pairs = _NAMED_VALUE.findall(text) if len(lines) == 1 else []
    if len(pairs) > 1 and not re.search(r"\d", _NAMED_VALUE.sub("", text)):
        return [Item(_name(name), [value]) for name, value in pairs], []
    # One row of one-dimensional points: "2, 4, 10" or "x: 2, 4, 10".
    if len(lines) == 1 and not header:
        row = cells_of(text)
        return _one_dimensional(row if _has_numbers(row[:1]) else row[1:]), []
    # A table with one point per line: "A 2 10" or "2, 10". Its first column numbers the points if
    # the heading says so or, with no header, if four or more rows read "1 x y", "2 x y", and so on.
    rows = _aligned([_split(line) for line in lines], "\t" in text)
    heading = header[0].casefold().strip(".") if header else None
    counts_up = all(row[:1] == [str(at)] and len(row) == 3 for at, row in enumerate(rows, 1))
    numbered |= heading in _NAME_HEADINGS or (not header and counts_up and len(rows) > 3)
    return [_name_and_cells(row, numbered and len(row) > 1) for row in rows], header


def cells_of(line: str) -> list[str]:
    """A line's cells, less any empty ones at its ends."""
    return _trimmed(_split(line))


def _split(line: str) -> list[str]:
    """Tabs, |, ; or LaTeX's & divide a line if it has any, and otherwise commas and blanks do."""
    line = re.sub(r"\}[,;]\Z", "", line.strip(" \n")).strip(" {}")
    if re.search(r"[\t|;&]", line.strip("\t;")):
        return [cell.strip(" \n,") for cell in re.split(r"[\t|;&]", line)]
    parts = [part.strip("\t;") for part in line.split(",")]
    # Between commas, "2 1/2" is one cell, and no number.
    mixed = [len(parts) > 1 and re.search(r"\d +\d++/\d", part) for part in parts]
    words = [re.findall(r"[^\s:={}]+", part) or [""] for part in parts]
    return [
        cell
        for part, is_mixed, each in zip(parts, mixed, words, strict=True)
        for cell in ([part.strip()] if is_mixed else each)
    ]


def _trimmed(row: list[str]) -> list[str]:
    filled = [at for at, cell in enumerate(row) if cell]
    return row[filled[0] : filled[-1] + 1] if filled else []


def _aligned(rows: list[list[str]], tabbed: bool) -> list[list[str]]:
    """Rows without the empty cells that only line them up. Those that remain are missing values."""
    if len(set(map(len, rows))) > 1:
        return [list(filter(None, row)) if tabbed else _trimmed(row) for row in rows]
    used = [any(column) for column in zip(*rows, strict=True)]
    return [[cell for cell, is_used in zip(row, used, strict=True) if is_used] for row in rows]


def _are_numbered(lines: list[str]) -> bool:
    """Whether the lines begin "1. ", "2. " and so on, or likewise with a colon or a bracket."""
    found = [_NUMBERING.match(line) for line in lines]
    numbers = [int(one[1]) for one in found if one]
    counts = numbers in (list(range(len(lines))), list(range(1, len(lines) + 1)))
    # NumPy prints whole numbers as "1. 2.", with a point after each.
    return len(lines) > 1 and counts and not all(line.rstrip().endswith(".") for line in lines)


def _check_all_bracketed(text: str) -> None:
    for line in _outside(text):
        if re.search(r"\d", line):
            raise InputError(
                f"{line.strip()[:40]!r} has no brackets, and the other points have. Write "
                "them all in one way."
            )


def _outside(text: str) -> Iterator[str]:
    """The pieces of lines that are neither in brackets nor the name before a bracket."""
    *befores, last = _INNERMOST.split(text)[::2]
    for before in befores:
        yield from re.split(r"[][()\n]", before)[:-1]
    yield from last.split("\n")


def _one_dimensional(cells: list[str]) -> list[Item]:
    return [Item("", [cell]) for cell in cells]


def _name_and_cells(row: list[str], numbered: bool) -> Item:
    """A name may span several cells, but after its first, a number or an empty cell ends it."""
    ends = (
        is_number(cell) or (at and (not cell or re.search(r"\b\d++\b", cell)))
        for at, cell in enumerate(row)
    )
    first = next((at for at, is_end in enumerate(ends) if is_end), 1)
    first = max(first, int(numbered))
    return Item(_name(" ".join(row[:first])), row[first:])


def _name(text: str) -> str:
    """A point's name, less a leading "and" and any brackets or separators, which end a name."""
    text = re.sub(r"[()\[\]{}=:,;|]", " ", re.sub(r"^\W*(?:and\s+)?", "", text))
    return " ".join("".join(c for c in text if c.isprintable()).split())[:LONGEST_NAME]


def _has_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells))
