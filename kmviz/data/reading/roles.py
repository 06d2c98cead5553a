"""What a column is for: a measurement, or an ID, a class, a date or a name.

A column is left out only on clear signs. Its order alone is never one, since tables are sorted by
measurements too. On weaker signs it is kept, with a note.
"""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from kmviz.data.reading.numbered_headers import ENTITY, YEARS
from kmviz.data.reading.survey import Column


class Role(Enum):
    """Each value ends the sentence "It seems to be …"."""

    CLASS = "a column of classes"
    ID = "an ID or a row number"
    DATE = "a date"
    YEAR = "a date, not a measurement"
    EMPTY = "mostly empty"


class Verdict(NamedTuple):
    role: Role
    clear: bool = True


_SEP = "[ _.-]"
_ID = re.compile(
    rf"(?i:(?:.*{_SEP})?(?:id|uid|uuid)|id{_SEP}.*|#|№|rowid|row ?names?|unnamed: 0(?:\.1)?"
    rf"|(?:row|record|serial|case|sample|s|sr|sl){_SEP}*(?:no\.?|number|num)"
    r"|__index_level_[0-9]+__|zip|zip ?code|post(?:al)? ?code)|.*[a-z]I[dD]"
)
#: These name an ID only if no value repeats, or in the first column.
_ID_AT_TIMES = re.compile(r"(?i)index|idx|key|n[or°º]\.?")
_ID_ENDING = re.compile(rf"(?i).*(?:id|{_SEP}no\.?|nr\.?|number|nummer|code|key)|isbn|sku|ean")
_ENDS_LIKE_ID = re.compile(
    r"(?i).*(?:acid|lipid|humid|fluid|liquid|solid|valid|aid|grid|covid|oid|rapid|brid|orid|xid"
    r"|\bbid|\bmid|\bkid|(?:atomic|mass|wave|mach|reynolds|total)[ _.-]?number)"
)
_MEASURED = re.compile(
    r"(?i)[xyzt]|.*[(\[].*[)\]]|(?:.*[ _.-])?(?:age|alter|year|day|week|month|hour|minute|second"
    r"|time|dose|depth|height|length|width|weight|mass|size|distance|speed|temp|temperature|level"
    r"|score|grade|price|count|ph|angle|frequency|wavelength|experience|income|radius|rate|value"
    r"|amount|quantity|room|floor|load|pressure|volume|area|duration)s?(?:[ _.-].*)?"
)
_NUMBERED = rf"(?:{_SEP}?(?:id|no|label|code|name|[0-9]))?(?: \([0-9]+\))?"
_CLASS = re.compile(rf"(?i)(?:.*{_SEP})?(?:class|classe|klasse|cluster|label)s?{_NUMBERED}")
_CLASS_AT_TIMES = re.compile(
    rf"(?i)(?:(?:true|known){_SEP})?(?:target|category|group|species|type|kind|cultivar|variety"
    rf"|segment|outcome|diagnosis|digit|ground{_SEP}?truth|y{_SEP}true){_NUMBERED}"
)
_DATE = re.compile(rf"(?i)(?:.*{_SEP})?(?:date|datum|fecha|datetime|when)(?:{_SEP}.*)?")
_YEAR = re.compile(r"(?i).*(?:year|\byr|jahr|année|annee|año|anno).*")
_NAME = re.compile(rf"(?i)(?:.*{_SEP})?(?:name|nom|nombre|title)")

#: Days since 1900, as spreadsheets count them, from 1954 to 2064.
SERIAL_DATES = (20_000, 60_000)
#: Rows enough that a run of 1, 2, 3 is no chance, and enough for a run from any other start.
FEWEST_COUNTED, MANY_COUNTED = 8, 100
#: The most classes in a column that is only likely to hold some, and in one that is named so.
FEW_CLASSES, MANY_CLASSES = 10, 30


def judge(name: str, column: Column, others: Sequence[Column], place: str) -> Verdict | None:
    """What a numeric column seems to be, if not a measurement.

    `name` is as the file gives it, `others` are the other numeric columns, and `place` is "first",
    "last", "index" (first, and alone in having no name) or "".
    """
    if _DATE.fullmatch(name) and SERIAL_DATES[0] < column.mean < SERIAL_DATES[1]:
        return Verdict(Role.DATE)
    if not column.whole:
        return None
    if others and _holds_classes(name, column):
        return Verdict(Role.CLASS)
    if others and _CLASS.fullmatch(name) and not column.distinct:
        return Verdict(Role.CLASS, clear=False)
    if _ID.fullmatch(name) or place == "index":
        return Verdict(Role.ID)
    if _ID_AT_TIMES.fullmatch(name) and (column.distinct or place == "first"):
        return Verdict(Role.ID)
    years = column.least in YEARS and column.most in YEARS
    if others and years and (_YEAR.fullmatch(name) or (column.counting and not _id_like(name))):
        return Verdict(Role.YEAR, clear=False)
    return _by_values(name, column, others, place)


def _holds_classes(name: str, column: Column) -> bool:
    count = len(column.sample)
    if _CLASS.fullmatch(name):
        return column.kinds <= count / 3 or column.most - column.least < MANY_CLASSES
    return bool(_CLASS_AT_TIMES.fullmatch(name)) and column.kinds <= min(MANY_CLASSES, count / 2)


def _id_like(name: str) -> bool:
    ending = _ID_ENDING.fullmatch(name) and not _ENDS_LIKE_ID.fullmatch(name)
    return bool(ending or ENTITY.fullmatch(name))


def _by_values(name: str, column: Column, others: Sequence[Column], place: str) -> Verdict | None:
    rows = column.tally.numbers
    counting = column.counting and rows >= FEWEST_COUNTED
    if _id_like(name) and column.distinct and rows >= 3:
        sure = column.counting or _codes(column, 4)
        if sure or (place == "first" and not ENTITY.fullmatch(name)):
            return Verdict(Role.ID, clear=sure)
    if place == "first" and counting and not _MEASURED.fullmatch(name):
        # Beside a single other column, 1, 2, 3 is as likely the x of a series.
        sure = column.least in (0, 1) or not name or rows >= MANY_COUNTED
        return Verdict(Role.ID, clear=sure and len(others) >= 2)
    if place == "first" and not name and _dwarfs(column, others):
        narrow = column.most < 2 * column.least
        return Verdict(Role.ID, clear=narrow and _codes(column, 6) and rows >= FEWEST_COUNTED)
    # Among answers from 1 to 5, or pixels, the last column is like any other.
    stands_out = 2 * sum(map(_few_valued, others)) < len(others)
    at_an_end = place == "last" or (place == "first" and not name)
    if at_an_end and stands_out and _few_valued(column) and not _MEASURED.fullmatch(name):
        return Verdict(Role.CLASS, clear=False)
    return None


def _few_valued(column: Column) -> bool:
    return column.whole and 2 <= column.kinds <= min(FEW_CLASSES, len(column.sample) / 2)


def _codes(column: Column, digits: int) -> bool:
    """Whether all its values are equally long, of at least this many digits, and not rounded."""
    shortest, longest = (len(f"{value:.0f}") for value in (column.least, column.most))
    rounded = np.mean(column.sample % 10 == 0) > 0.5
    return column.least > 0 and digits <= shortest == longest and not rounded


def _dwarfs(column: Column, others: Sequence[Column]) -> bool:
    """Whether its values hardly repeat, and are far larger than those of several other columns."""
    largest = max((max(-other.least, other.most) for other in others), default=0.0)
    varied = column.kinds >= 0.9 * len(column.sample)
    return varied and len(others) >= 2 and float(np.median(column.sample)) > max(1e5, 100 * largest)


def names_classes(name: str) -> bool:
    return bool(_CLASS.fullmatch(name) or _CLASS_AT_TIMES.fullmatch(name))


def merit_as_names(name: str, cells: Sequence[str]) -> int:
    """How well a text column's first cells would serve as the rows' names. 0 if not at all."""
    filled = [cell for cell in cells if cell]
    if 2 * len(filled) <= len(cells) or len(set(filled)) < 0.6 * len(filled):
        return 0
    if _NAME.fullmatch(name):
        return 4
    if len(set(filled)) < 0.9 * len(filled):
        return 0
    return 1 if _ID.fullmatch(name) or _DATE.fullmatch(name) else 2 + bool(ENTITY.fullmatch(name))
