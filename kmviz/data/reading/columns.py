"""Naming the columns, and saying how each was read."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kmviz.data.reading.numbers import BLANKS
from kmviz.data.reading.survey import Column
from kmviz.data.reading.wording import listed, quoted
from kmviz.wording import counted


def unique_names(given: Sequence[str]) -> list[str]:
    """The names on one line each, with one made up where it is absent or taken."""
    names: dict[str, None] = {}
    copies: dict[str, int] = defaultdict(lambda: 1)
    for position, raw in enumerate(given, 1):
        text = raw.encode(errors="replace").decode().strip(BLANKS)
        name = base = re.sub(r"[\r\n\t]\s*", " ", text) or f"column {position}"
        while name in names:
            copies[base] += 1
            name = f"{base} ({copies[base]})"
        names[name] = None
    return list(names)


def reading_notes(chosen: dict[str, Column], separator: str | None, *, strict: bool) -> list[str]:
    """What was assumed in turning these columns' cells into numbers."""
    groups: dict[str, list[str]] = defaultdict(list)
    doubts: dict[tuple[str, bool], str] = {}
    for name, column in chosen.items():
        tally = column.tally
        if tally.units:
            signs = " and ".join(sorted(tally.units))
            groups[f"{signs} was dropped, and the numbers were kept as written."].append(name)
        if tally.bracketed:
            groups["numbers in brackets were read as negative."].append(name)
        if strict:
            continue
        mixed = all(tally.votes.values())
        if mixed:
            groups["some cells have a decimal point and some a decimal comma."].append(name)
        ordinary = "." in tally.doubtful and column.mark == "." and separator != ";"
        if tally.doubtful and (mixed or not (ordinary or any(tally.votes.values()))):
            kind = (column.mark, "," in tally.doubtful)
            groups[doubts.setdefault(kind, _doubt(tally.doubtful, column.mark))].append(name)
    notes = [f"In {listed(names)}, {text}" for text, names in groups.items()]
    if scaled := {name: one.tally.scaled for name, one in chosen.items() if one.tally.scaled}:
        notes.append(
            f"Cells such as {quoted(next(iter(scaled.values())))} were multiplied out, with k for "
            f"a thousand, M for a million and B for a billion, in {listed(list(scaled))}."
        )
    return notes


def _doubt(cell: str, mark: str) -> str:
    sign = "comma" if "," in cell else "point"
    decimal, thousands = cell.replace(",", "."), re.sub("[.,]", "", cell)
    taken, other = (decimal, thousands) if mark in cell else (thousands, decimal)
    role = "the decimal mark" if mark in cell else "a thousands separator"
    return (
        f"{quoted(cell)} was read as {taken}, with the {sign} as {role}. "
        f'If it means {other}, set the decimal mark to "{"," if mark == "." else "."}".'
    )


def unused_notes(unused: dict[str, Column]) -> list[str]:
    """Why these columns, which are not numeric, are not among the points."""
    notes: list[str] = []
    text: list[str] = []
    empty: list[str] = []
    for name, column in unused.items():
        numbers, words = column.tally.numbers, column.tally.words
        if words and numbers >= words / 4:
            notes.append(
                f"{quoted(name)} has {counted(numbers, 'number')} and {counted(words, 'word')} "
                f"such as {quoted(column.tally.examples[0])}, so it was taken for text. "
                "Choose it to use its numbers."
            )
        else:
            (text if words or numbers else empty).append(name)
    if text:
        notes.append(f"Not numeric, so not used: {listed(text)}.")
    if empty:
        notes.append(f"Without any value, so not used: {listed(empty)}.")
    return notes
