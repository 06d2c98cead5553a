"""Telling a header of numbers, such as years or 0, 1, 2, from a first row of data."""

import re
from collections.abc import Sequence
from itertools import pairwise

from kmviz.data.reading.numbers import is_number, is_word

YEARS = range(1800, 2201)
#: What the rows of a table often are, and so what heads the column of their names.
ENTITY = re.compile(
    r"(?i)(?:\w+[ _.-])?(?:name|country|land|pays|pa[ií]s|state|region|province|county|district"
    r"|city|town|entity|company|firm|store|shop|product|item|customer|client|user|member|person"
    r"|student|pupil|employee|patient|subject|participant|respondent|player|team|school|sample"
    r"|station|site|sensor|gene|node|obs|observation|row|record|case|account|order|invoice)"
)
#: A run such as 0, 1, 2, 3, 4 is no chance.
_LONG_RUN = 5


def is_numbered_header(
    cells: Sequence[str], below: Sequence[Sequence[str]], numeric: Sequence[int]
) -> bool:
    """Whether `cells` are a header. `numeric` lists the columns that have numbers `below` it."""
    texts = {j: cells[j].strip() for j in numeric if j < len(cells)}
    values = {j: int(text) for j, text in texts.items() if re.fullmatch("[0-9]{1,9}", text)}
    if len(below) < 2 or not values or any(is_number(texts[j]) for j in texts.keys() - values):
        return False
    steps = _steps(list(values.values()))
    rows = [[row[j].strip() for j in values if j < len(row) and is_number(row[j])] for row in below]
    under = [cell for row in rows for cell in row]
    headed = _heads_the_names(cells[0].strip(), [row[0].strip() for row in below])
    if all(value in YEARS for value in values.values()) and _one_way(steps):
        return _are_years(len(values), under, headed)
    if len(steps) != 1 or min(steps) <= 0:
        return False
    start = min(values.values())
    if steps == {1} and start in (0, 1):
        runs = any(
            _steps([int(c) for c in row if c.isdecimal() and len(c) < 10]) == {1} for row in rows
        )
        if headed and (start == 0 or not runs):
            return True
        if len(values) >= _LONG_RUN and not runs and (start == 0 or is_word(cells[0])):
            return True
    fractional = len(under) >= 8 and all(re.search("[.,]", cell) for cell in under)
    return fractional and ((steps == {1} and start == 0) or len(values) >= 3)


def _steps(values: Sequence[int]) -> set[int]:
    return {after - before for before, after in pairwise(values)}


def _one_way(steps: set[int]) -> bool:
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)


def _are_years(count: int, under: Sequence[str], headed: bool) -> bool:
    """Whether `count` numbers that could be years are unlike the cells under them."""
    alike = sum(bool(re.match(r"(1[5-9]|2[0-4])[0-9]{2}\b", cell)) for cell in under)
    if headed:
        return alike < len(under)
    if count > 1:
        return alike <= (0.25 * len(under) if count > 2 else 0)
    # One number alone proves little: it must be of another sort than all the rest.
    digits = {len(re.split("[.,]", cell.lstrip("-"))[0]) for cell in under}
    fractional = all(re.search(r"[.,][0-9]{1,2}$|\.[0-9]{4}", cell) for cell in under)
    apart = max(digits, default=4) <= 2 or min(digits, default=4) >= 6
    return len(under) >= 3 and not alike and (fractional or apart)


def _heads_the_names(first: str, names: Sequence[str]) -> bool:
    """Whether a cell is the heading of the row names under it, and not one of them."""
    if not first:
        return all(names)
    if not is_word(first):
        return False
    if ENTITY.fullmatch(first) or first.lower() == "id":
        return not any(ENTITY.fullmatch(name) for name in names)
    shapes = {_shape(name) for name in names}
    return len(shapes) == 1 and _shape(first) not in shapes and not re.search("[0-9]", first)


def _shape(name: str) -> tuple[bool, bool, bool]:
    return name[:1].islower(), len(name) == 1, any(map(str.isdigit, name))
