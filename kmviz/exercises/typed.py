"""Parse a few points and centers that were typed or pasted, such as "A(2, 10), B(2, 5)"."""

import re
import string
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from kmviz.engine.errors import InputError
from kmviz.wording import counted, listing

Rows = tuple[tuple[float, ...], ...]

MOST_POINTS = 100
LONGEST_NAME = 24

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:/[1-9]\d*)?")
_BRACKETED = re.compile(r"([^()\[\]\n]*)[(\[]([^()\[\]]*)[)\]]")
_NAME_HEADINGS = ("", "#", "id", "no", "name", "point", "individual", "object", "subject", "sample")


class Typed(NamedTuple):
    points: Rows
    names: tuple[str, ...]
    #: Empty if the text had no header.
    columns: tuple[str, ...] = ()


class _Item(NamedTuple):
    name: str
    cells: list[str]


def read_typed(text: str) -> Typed:
    """Parse points from "A(2, 10), B(2, 5)", lines such as "A 2 10" or "2, 10", or "2, 4, 10"."""
    items, header = _items(text)
    if not items:
        raise InputError("There are no points. Type one per line, as in A (2, 10).")
    if len(items) > MOST_POINTS:
        raise InputError(
            f"{len(items):,} points are more than the {MOST_POINTS} that can be typed. To use "
            'more, choose "Your own table" as the data and paste them there.'
        )
    points = tuple(map(_coordinates, items))
    d = Counter(map(len, points)).most_common(1)[0][0]
    for item, point in zip(items, points, strict=True):
        if len(point) != d:
            raise InputError(
                f"{_quoted(item)} has {counted(len(point), 'number')}, but the other points have "
                f"{d}. Give every point the same number of coordinates."
            )
    names = [f"P{item.name}" if item.name.isdigit() else item.name for item in items]
    if repeated := [name for name, times in Counter(names).items() if name and times > 1]:
        raise InputError(f"More than one point is called {listing(repeated)}. Rename the others.")
    return Typed(points, named(names, len(points)), tuple(header[-d:]) if len(header) >= d else ())


def read_centers(text: str, typed: Typed) -> Rows:
    """Parse centers given as points' names ("A, D"), as coordinates ("(1, 2) (5, 5)"), or both."""
    d, centers = len(typed.points[0]), list[tuple[float, ...]]()
    by_name = dict(zip(typed.names, typed.points, strict=True))
    by_name = {name.casefold(): point for name, point in by_name.items()} | by_name
    loose: list[float] = []
    # Drop the centers' own labels, such as "c1 =".
    text = re.sub(r"\w+\s*[=:]", " ", _tidied(text))
    for piece in re.split(r"(\w*\s*[(\[][^()\[\]]*[)\]])|[,;\n]|\band\b", text):
        piece = (piece or "").strip(" \t[]{}")
        name, bracket, inside = re.match(r"([^(\[]*)([(\[]?)(.*)", piece, re.S).groups()  # type: ignore[union-attr]
        if bracket:
            numbers = _coordinates(_Item(name.strip(), _cells(inside.rstrip(")"))))
            centers += [(x,) for x in numbers] if d == 1 else [numbers]
            continue
        for word in [piece] if piece in by_name or piece.casefold() in by_name else piece.split():
            if point := by_name.get(word) or by_name.get(word.casefold()):
                centers.append(point)
            elif _NUMBER.fullmatch(word):
                loose.append(_value(word))
                if len(loose) == d:
                    centers, loose = [*centers, tuple(loose)], []
            else:
                raise InputError(
                    f"No point is called {word[:LONGEST_NAME]!r}. Give points' names, as in "
                    f"{', '.join(typed.names[:2])}, or coordinates, as in "
                    f"{place_text(typed.points[0])}."
                )
    if loose or any(len(center) != d for center in centers):
        raise InputError(f"Each center needs {counted(d, 'number')}, as the points have.")
    if len(centers) > (distinct := len(set(typed.points))):
        raise InputError(
            f"There are {len(centers)} centers for {counted(distinct, 'distinct point')}. Give "
            "fewer centers."
        )
    return tuple(centers)


def named(names: Sequence[str], n: int) -> tuple[str, ...]:
    """n names. A point that has none gets the first free one of A to Z, P27, P28, …"""
    spare = (string.ascii_uppercase[at] if at < 26 else f"P{at + 1}" for at in count())
    free = (name for name in spare if name not in names)
    return tuple((names[at] if at < len(names) else "") or next(free) for at in range(n))


def typed_text(typed: Typed) -> str:
    """Text that `read_typed` reads back."""
    header = [" | ".join(["name", *typed.columns])] if typed.columns else []
    lines = [f"{name} {place_text(at)}" for name, at in zip(typed.names, typed.points, strict=True)]
    return "\n".join([*header, *lines])


def centers_text(centers: Rows, typed: Typed) -> str:
    names = dict(zip(typed.points[::-1], typed.names[::-1], strict=True))
    return ", ".join(names.get(center) or place_text(center) for center in centers)


def place_text(place: Sequence[float]) -> str:
    return f"({', '.join(str(value).removesuffix('.0') for value in place)})"


def _tidied(text: str) -> str:
    """Normalize Unicode, line ends and minus signs, and drop LaTeX's $ and backslashes."""
    text = unicodedata.normalize("NFKC", text).replace("\r", "\n")
    return re.sub(r"[$\\]", "", re.sub("[−–]", "-", text))


def _items(text: str) -> tuple[list[_Item], list[str]]:
    """Each point's name and cells, and the header's cells if there is one."""
    text = _tidied(text)
    lines = [line for line in text.split("\n") if re.search(r"\w", line)]
    header = []
    if len(lines) > 1 and not _has_numbers(re.findall(r"[^\s,;:=|()\[\]{}]+", lines[0])):
        first = lines.pop(0)
        header = _cells(first if re.search(r"[\t|;]", first) else first.replace(",", "|"))
    text = "\n".join(lines)
    # In brackets: "A(2, 10), B(2, 5)", or the one-dimensional points "[2, 4, 10]".
    found = [_Item(_name(before), _cells(inside)) for before, inside in _BRACKETED.findall(text)]
    if any(_has_numbers(item.cells) for item in found):
        for line in _BRACKETED.sub("\n", text).split("\n"):
            if re.search(r"\d", line):
                raise InputError(
                    f"{line.strip()[:40]!r} has no brackets, and the other points have. Write "
                    "them all in one way."
                )
        is_list = len(found) == 1 and "(" not in text
        return (_one_dimensional(found[0].cells) if is_list else found), header
    # Named one-dimensional points: "A = 2, B = 4".
    if len(lines) == 1 and len(pairs := re.findall(r"(\w+)\s*[=:]\s*([^\s,;]+)", text)) > 1:
        return [_Item(_name(name), [value]) for name, value in pairs], []
    rows = [_cells(line) for line in lines]
    # One row of one-dimensional points: "2, 4, 10" or "x: 2, 4, 10".
    if len(rows) == 1 and not header:
        return _one_dimensional(rows[0] if _has_numbers(rows[0][:1]) else rows[0][1:]), []
    # A table with one point per line: "A 2 10" or "2, 10". Its first column numbers the points if
    # the heading says so or, with no header, if four or more rows read "1 x y", "2 x y", and so on.
    heading = header[0].casefold().strip(".") if header else None
    counts_up = all(row[0] == str(at) and len(row) == 3 for at, row in enumerate(rows, 1))
    numbered = heading in _NAME_HEADINGS or (not header and counts_up and len(rows) > 3)
    return [_name_and_cells(row, numbered and len(row) > 1) for row in rows], header


def _one_dimensional(cells: list[str]) -> list[_Item]:
    """A single row of numbers is that many points in one dimension."""
    return [_Item("", [cell]) for cell in cells]


def _name_and_cells(row: list[str], numbered: bool) -> _Item:
    first = next((at for at, cell in enumerate(row) if _NUMBER.fullmatch(cell)), 1)
    first = max(first, int(numbered))
    return _Item(_name(" ".join(row[:first])), row[first:])


def _cells(line: str) -> list[str]:
    """Split a line. If tabs, |, ; or LaTeX's & divide the cells, a comma is a decimal mark."""
    line = line.strip(" \t|{};,")
    if re.search(r"[\t|;&]", line):
        cells = [cell.strip() for cell in re.split(r"[\t|;&]+", line)]
        return [re.sub(r"^([-+]?\d+),(\d+)$", r"\1.\2", cell) for cell in cells]
    return re.findall(r"[^\s,:={}]+", line)


def _name(text: str) -> str:
    """A point's name, less a leading "and" and any brackets or separators, which end a name."""
    text = re.sub(r"[()\[\]{}=:,;|]", " ", re.sub(r"^\W*(?:and\s+)?", "", text))
    return " ".join("".join(c for c in text if c.isprintable()).split())[:LONGEST_NAME]


def _has_numbers(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell) for cell in cells)


def _coordinates(item: _Item) -> tuple[float, ...]:
    if not item.cells:
        raise InputError(f"{_quoted(item)} has no numbers. Write a point as in A (2, 10).")
    for cell in item.cells:
        if not _NUMBER.fullmatch(cell):
            raise InputError(f"In {_quoted(item)}, {cell[:20]!r} is not a number.")
    return tuple(map(_value, item.cells))


def _value(cell: str) -> float:
    numerator, _, denominator = cell.partition("/")
    value = float(numerator) / float(denominator or 1)
    if not abs(value) < 1e100:
        raise InputError(f"{cell[:20]} is too large. Rescale the points.")
    return value


def _quoted(item: _Item) -> str:
    return repr(f"{item.name} {', '.join(item.cells)}".strip()[:40])
