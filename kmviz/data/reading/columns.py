"""Naming the columns, telling measurements from identifiers, and saying how each was read."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kmviz.data.reading.numbers import BLANKS
from kmviz.data.reading.survey import Column
from kmviz.data.reading.wording import listed, quoted
from kmviz.wording import counted

_IDENTIFIER = re.compile(
    r"(?i:(?:.*[ _.-])?(?:id|uid|uuid)|id[ _.-].*|index|idx|key|#|№|n[or°º]\.?|rowid|row ?names?"
    r"|(?:row|record|serial|case|sample|s|sr|sl)[ _.-]*(?:no\.?|number|num)|unnamed: 0(?:\.1)?"
    r"|__index_level_[0-9]+__|zip|zip ?code|post(?:al)? ?code)|.*[a-z]I[dD]"
)
_DATE = re.compile(r"(?i)(?:.*[ _.-])?(?:date|datum|fecha|datetime|when)(?:[ _.-].*)?")
#: Days since 1900, as spreadsheets count them, from 1954 to 2064.
SERIAL_DATES = (20_000, 60_000)
#: With fewer rows, a measurement can run 1, 2, 3 by chance.
FEWEST_COUNTED = 8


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


def is_identifier(
    position: int, given: Sequence[str], columns: Sequence[Column], rows: int
) -> bool:
    """Whether a numeric column only tells the rows apart."""
    column, name = columns[position], given[position].strip(BLANKS)
    if not column.whole:
        return False
    if _IDENTIFIER.fullmatch(name):
        return True
    if position > 0:
        return False
    if not name and any(other.strip() for other in given):
        return True
    # Beside a single other column, 1, 2, 3 is as likely the x of a series.
    others = sum(other.numeric for other in columns[1:])
    return column.counting and rows >= FEWEST_COUNTED and others >= 2


def is_serial_date(name: str, column: Column) -> bool:
    """Whether a numeric column is dates that lost their format in a spreadsheet."""
    mean = column.total / column.tally.numbers
    return bool(_DATE.fullmatch(name)) and SERIAL_DATES[0] < mean < SERIAL_DATES[1]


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
    return [f"In {listed(names)}, {text}" for text, names in groups.items()]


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
