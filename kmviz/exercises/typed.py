"""Parse a few points and centers that were typed or pasted, such as "A(2, 10), B(2, 5)"."""

import re
import string
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from kmviz.data.pasted.lists import LONGEST_NAME, Item, cells_of, items_of
from kmviz.data.pasted.numbers import is_number, normalized, value_of
from kmviz.engine.errors import InputError
from kmviz.wording import counted, listing

Rows = tuple[tuple[float, ...], ...]

MOST_POINTS = 100


class Typed(NamedTuple):
    points: Rows
    names: tuple[str, ...]
    #: Empty if the text had no header.
    columns: tuple[str, ...] = ()


def read_typed(text: str) -> Typed:
    """Parse points from "A(2, 10), B(2, 5)", lines such as "A 2 10" or "2, 10", or "2, 4, 10"."""
    items, header = items_of(_tidied(text))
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
    text = re.sub(r"\b\w++\s*+[=:]", " ", _tidied(text))
    for piece in re.split(r"((?:\b\w++ *+)?[(\[][^()\[\]]*+[)\]])|[,;\n]|\band\b", text):
        piece = (piece or "").strip(" \t[]{}")
        name, bracket, inside = re.match(r"([^(\[]*)([(\[]?)(.*)", piece, re.S).groups()  # type: ignore[union-attr]
        if bracket:
            numbers = _coordinates(Item(name.strip(), cells_of(inside.rstrip(")"))))
            centers += [(x,) for x in numbers] if d == 1 else [numbers]
            continue
        for word in [piece] if piece in by_name or piece.casefold() in by_name else piece.split():
            if point := by_name.get(word) or by_name.get(word.casefold()):
                centers.append(point)
            elif is_number(word):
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
    """The text in one notation, without LaTeX's $ and backslashes."""
    return normalized(re.sub(r"[$\\]", "", text))


def _coordinates(item: Item) -> tuple[float, ...]:
    if not item.cells:
        raise InputError(f"{_quoted(item)} has no numbers. Write a point as in A (2, 10).")
    for at, cell in enumerate(item.cells, 1):
        if not cell:
            raise InputError(f"In {_quoted(item)}, coordinate {at} is empty. Fill it in.")
        if not is_number(cell):
            raise InputError(f"In {_quoted(item)}, {cell[:20]!r} is not a number.")
    return tuple(map(_value, item.cells))


def _value(cell: str) -> float:
    value = value_of(cell)
    if not abs(value) < 1e100:
        raise InputError(f"{cell[:20]} is too large. Rescale the points.")
    return value


def _quoted(item: Item) -> str:
    return repr(f"{item.name} {', '.join(item.cells)}".strip()[:40])
