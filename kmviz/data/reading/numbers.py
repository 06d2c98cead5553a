"""Cells to numbers, as people write them: `1 234,5`, `1,234.5`, `−3`, `(3)`, `12%`, `$3.50`.

Most cells show their own decimal mark. Only those like `1,234` and `1.234` fit both, and they are
read with the mark that the caller gives. A `Tally` gathers the evidence for choosing it.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kmviz.data.reading.grid import MIXED
from kmviz.engine.arrays import Floats

_ABSENT = (
    "NA N/A n/a na n.a. N.A. #N/A #NA <NA> NaN nan NAN -nan NaT null NULL Null None none nil "
    r"missing Missing ? ?? - -- --- – — − . .. ... … * \N inf -inf +inf Inf -Inf Infinity "
    "-Infinity ∞ #DIV/0! #VALUE! #REF! #NUM! #NAME? #NULL!"
)
#: Ways to write that a cell has no value.
MISSING = frozenset(["", *_ABSENT.split()])
_MISSING = pa.array(sorted(MISSING))
BLANKS = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"

# These patterns mean the same to Python's engine and to Arrow's.
_GAP = "[ \xa0\u2007\u2009\u202f'’]"
_SPACE = "[ \xa0\u202f]*"
_MINUS = "[-−–‐‑]"
_SIGN = rf"(?:\+|{_MINUS})"
_CURRENCY = r"(?:(?:US|R|C|A|NZ|HK)?\$|[€£¥￥₹₩₽₺₪¢]|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč)"
_UNIT = rf"(?:{_CURRENCY}|[%‰°％])"
_EXPONENT = rf"(?:[eE]{_SIGN}?[0-9]+|[dD]{_SIGN}[0-9]+)?"


def _digits(mark: str, group: str) -> str:
    """An unsigned number with this decimal mark, whose thousands may be set off."""
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:{_GAP}[0-9]{{3}})+)"
    if group == ",":
        grouped += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    fraction = r"\.[0-9]*" if group == "," else ",[0-9]+"
    return rf"(?:(?:[0-9]+|{grouped})(?:{fraction})?|{mark}[0-9]+){_EXPONENT}"


_WITH_MARK = {".": _digits(r"\.", ","), ",": _digits(",", r"\.")}
_BODY = f"(?:{_WITH_MARK['.']}|{_WITH_MARK[',']})"
_AMOUNT = f"(?:{_CURRENCY}{_SPACE})?{_BODY}(?:{_SPACE}{_UNIT})?"
_NUMBER = (
    f"^'?(?:(?:{_SIGN}{_SPACE})?{_AMOUNT}|{_CURRENCY}{_SPACE}{_SIGN}{_BODY}|{_AMOUNT}{_MINUS}"
    rf"|(?:{_CURRENCY}{_SPACE})?\({_AMOUNT}\))$"
)
_NEGATIVE = rf"^[^0-9]*(?:{_MINUS}|\()|{_MINUS}$"
_DECORATION = r"^(?:kr\.|[^0-9.,])+|(?:kr\.|[^0-9.,])+$"
#: An accountant's zero: `$ -`.
_NIL = f"^(?:{_CURRENCY}{_SPACE}{_MINUS}|{_MINUS}{_SPACE}{_CURRENCY})$"
_is_number = re.compile(f"{_NUMBER}|{_NIL}").match

_POWERS = {"k": 3, "K": 3, "M": 6, "B": 9, "bn": 9}
#: `12.5k`. A bare `12B` is more often a seat or a house.
_SCALED = (
    f"^{_SIGN}?(?:(?:{_CURRENCY}{_SPACE})?[0-9]+(?:[.,][0-9]{{1,2}}|\\.[0-9]+)?{_SPACE}(?:[kKM]|bn)"
    f"|(?:{_CURRENCY}{_SPACE}[0-9]+|(?:{_CURRENCY}{_SPACE})?[0-9]+\\.[0-9]+)B)$"
)

#: Full-width and Arabic digits and marks.
_ASCII_DIGITS = str.maketrans(
    "０１２３４５６７８９．，－＋٠١٢٣٤٥٦٧٨٩٫", "0123456789.,-+0123456789."
)
#: A column with more different words than this is not just using a word for "no value".
FEW_WORDS = 3


def is_number(cell: str) -> bool:
    cell = cell.strip(BLANKS)
    return bool(_is_number(cell if cell.isascii() else cell.translate(_ASCII_DIGITS)))


def is_scaled(cell: str) -> bool:
    """Whether a cell is like `12.5k`. That may as well be a name, so it is no number by itself."""
    return bool(re.match(_SCALED, cell.strip(BLANKS)))


def is_word(cell: str) -> bool:
    """Whether a cell holds something, and that is neither a number nor a sign of absence."""
    return cell.strip(BLANKS) not in MISSING and not is_number(cell)


@dataclass
class Tally:
    """What has been seen in one column."""

    numbers: int = 0
    words: int = 0
    #: The first different words, up to one more than `FEW_WORDS`.
    examples: list[str] = field(default_factory=list)
    #: Cells that fit only this decimal mark.
    votes: dict[str, int] = field(default_factory=lambda: {".": 0, ",": 0})
    #: A cell like `1,234` that fits both marks, if there was one.
    doubtful: str = ""
    #: Percent, currency and degree signs that were dropped.
    units: set[str] = field(default_factory=set)
    bracketed: bool = False
    #: The first cell like `12.5k`, how many there are, and their letters.
    scaled: str = ""
    scaled_count: int = 0
    letters: set[str] = field(default_factory=set)

    @property
    def may_be_units(self) -> bool:
        """Whether every number ends in the same capital, as in 300K or 12M, and is no money."""
        alike = self.scaled_count >= self.numbers and self.letters in ({"K"}, {"M"})
        return alike and not self.units

    def add_words(self, words: pa.Array) -> None:
        self.words += len(words)
        if len(words) and len(self.examples) <= FEW_WORDS:
            fresh = pc.unique(words)[: FEW_WORDS + 1].to_pylist()
            self.examples = list(dict.fromkeys(self.examples + fresh))[: FEW_WORDS + 1]


def parse(cells: pa.Array, mark: str, tally: Tally, *, strict: bool = False) -> Floats:
    """Each cell's number, or NaN. With `strict`, a cell that fits only the other mark is a word."""
    if cells.type == MIXED:
        values = _floats(cells.field("number"))
        written = _parse_text(cells.field("text").fill_null(""), mark, tally, strict)
        values = np.where(np.isnan(values), written, values)
    elif pa.types.is_string(cells.type):
        values = _parse_text(cells.fill_null(""), mark, tally, strict)
    else:
        values = _floats(cells)
    finite = np.isfinite(values)
    count = int(np.count_nonzero(finite))
    tally.numbers += count
    return values if count == len(values) else np.where(finite, values, np.nan)


def _parse_text(cells: pa.Array, mark: str, tally: Tally, strict: bool) -> Floats:
    """Try the cheapest reading first: most columns need no regular expression at all."""
    values = _parse_plain(cells, mark, tally, strict)
    if values is not None:
        return values
    values = np.full(len(cells), np.nan)
    cells = pc.utf8_trim(cells, BLANKS)
    rows = np.flatnonzero(~flags(pc.is_in(cells, _MISSING)))
    cells = cells.take(rows) if len(rows) < len(cells) else cells
    found = _parse_plain(cells, mark, tally, strict)
    if found is None:
        cells = _with_ascii_digits(cells)
        has_digits = (utf8_buffers(cells)[1] - ord("0") < 10).any()
        numeric = _matches(cells, _NUMBER) if has_digits else np.zeros(len(cells), bool)
        values[rows[~numeric]] = _parse_worded(cells.filter(~numeric), tally)
        rows, cells = rows[numeric], cells.filter(numeric)
        found = _parse_plain(cells, mark, tally, strict)
    values[rows] = _parse_decorated(cells, mark, tally, strict) if found is None else found
    return values


def _parse_worded(cells: pa.Array, tally: Tally) -> Floats:
    """Cells that do not match `_NUMBER`. Most are words, but `$ -` and `12.5k` have values."""
    values = np.full(len(cells), np.nan)
    valued = _matches(cells, f"{_NIL}|{_SCALED}")
    tally.add_words(cells.filter(~valued))
    if not valued.any():
        return values
    cells = cells.filter(valued)
    scaled = cells.filter(~_matches(cells, _NIL))
    tally.scaled_count += len(scaled)
    tally.scaled = tally.scaled or (scaled[0].as_py() if len(scaled) else "")
    for shape in pc.unique(pc.replace_substring_regex(cells, "[0-9]", "")).to_pylist():
        tally.units.update(re.findall(_CURRENCY, shape))
        tally.letters.update(letter for letter in _POWERS if shape.endswith(letter))
    # Written with an exponent, 8.2M is exactly 8,200,000.
    texts = pc.replace_substring_regex(cells, _NIL, "0")
    for letter, power in _POWERS.items():
        texts = pc.replace_substring_regex(texts, f"{_SPACE}{letter}$", f"e{power}")
    sizes = _floats(
        pc.replace_substring(pc.replace_substring_regex(texts, "^[^0-9]+", ""), ",", ".")
    )
    values[valued] = np.where(_matches(texts, f"^{_MINUS}"), -sizes, sizes)
    return values


def _parse_plain(cells: pa.Array, mark: str, tally: Tally, strict: bool) -> Floats | None:
    """The numbers, if all the cells are bare ones with the same decimal mark."""
    if not len(cells):
        return np.empty(0)
    if not is_number(cells[0].as_py()):
        return None
    ends, letters = utf8_buffers(cells)
    counts = {sign: int(np.count_nonzero(letters == ord(sign))) for sign in ".,"}
    if counts["."] and counts[","]:
        return None
    used = "," if counts[","] else "." if counts["."] else mark
    if strict and used != mark:
        return None
    try:
        values = _floats(pc.replace_substring(cells, ",", ".") if counts[","] else cells)
    except pa.ArrowInvalid:
        return None
    if not counts[used]:
        return values
    # As in 1,234 to 999,999: three digits follow the mark, and one to three precede it.
    size = np.abs(values)
    doubtful = (np.diff(ends) >= 5) & (size >= 1) & (size < 1000)
    doubtful &= letters[np.maximum(ends[1:] - 4, 0)] == ord(used)
    if doubtful.any():
        if used != mark:
            return None
        tally.doubtful = tally.doubtful or cells[int(doubtful.argmax())].as_py()
    tally.votes[used] += counts[used] - int(np.count_nonzero(doubtful))
    return values


def _parse_decorated(cells: pa.Array, mark: str, tally: Tally, strict: bool) -> Floats:
    """Cells that all match `_NUMBER`, with any signs, units and thousands marks."""
    bodies = pc.replace_substring_regex(cells, _DECORATION, "")
    fits = {sign: _matches(bodies, f"^{pattern}$") for sign, pattern in _WITH_MARK.items()}
    other = "," if mark == "." else "."
    tally.votes[mark] += int(np.count_nonzero(fits[mark] & ~fits[other]))
    tally.votes[other] += int(np.count_nonzero(fits[other] & ~fits[mark]))
    doubtful = fits["."] & fits[","] & _matches(bodies, "[.,]")
    if doubtful.any() and not tally.doubtful:
        tally.doubtful = bodies[int(doubtful.argmax())].as_py()
    for shape in pc.unique(pc.utf8_trim(cells.filter(_matches(cells, _UNIT)), "0123456789.,- ")):
        tally.units.update(re.findall(_UNIT, shape.as_py()))
    tally.bracketed |= bool(_matches(cells, r"\(").any())

    values = np.full(len(cells), np.nan)
    values[fits[mark]] = _bare(bodies.filter(fits[mark]), mark)
    if strict:
        tally.add_words(cells.filter(~fits[mark]))
    else:
        values[~fits[mark]] = _bare(bodies.filter(~fits[mark]), other)
    return np.where(_matches(cells, _NEGATIVE), -values, values)


def _bare(bodies: pa.Array, mark: str) -> Floats:
    bodies = pc.replace_substring(bodies, "," if mark == "." else ".", "")
    for pattern, replacement in ((_GAP, ""), (",", "."), ("[dD]", "e"), ("[−–‐‑]", "-")):
        if _matches(bodies, pattern).any():
            bodies = pc.replace_substring_regex(bodies, pattern, replacement)
    return _floats(bodies)


def _with_ascii_digits(cells: pa.Array) -> pa.Array:
    # In UTF-8, those digits start with one of these bytes.
    letters = utf8_buffers(cells)[1]
    if not ((letters == 0xEF) | (letters == 0xD9)).any():
        return cells
    foreign = _matches(cells, "[０-９٠-٩]")
    plain = [cell.translate(_ASCII_DIGITS) for cell in cells.filter(foreign).to_pylist()]
    return pc.replace_with_mask(cells, pa.array(foreign), pa.array(plain, pa.string()))


def utf8_buffers(cells: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each string starts, then where the last ends; and all their bytes, without a copy."""
    _, offsets, data = cells.buffers()
    ends = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return ends - ends[0], np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]


def flags(mask: pa.Array) -> NDArray[np.bool_]:
    return mask.to_numpy(zero_copy_only=False)


def _matches(cells: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return flags(pc.match_substring_regex(cells, pattern))


def _floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
