"""What a number is, and the notations that are rewritten before numbers are looked for."""

import math
import re
import unicodedata

from kmviz.engine.errors import InputError

#: A pattern for a number, to be used with `re.IGNORECASE`. Fortran writes exponents with a D.
NUMBER = r"[-+]?(?:\d++(?:\.\d*+)?|\.\d++)(?:[ed][-+]?\d++)?"
#: A pattern for the words that programs print in place of a finite number.
NOT_FINITE = r"[-+]?(?:nan|na|null|none|inf(?:inity)?)\b"

_NUMBERS = re.compile(rf"(?<![\w.])(?:{NUMBER}|{NOT_FINITE})", re.I)
_FRACTION = re.compile(rf"{NUMBER}(?:/[1-9]\d*)?", re.I)
#: Text that belongs to no value, and what takes its place.
_CLUTTER = [
    (re.compile(pattern), instead)
    for pattern, instead in (
        (r"\r\n?", "\n"),
        (r"\x1b\[[\d;]*m", ""),
        ("[−–]", "-"),
        (r"\b(?:np|numpy)\.(?:float|u?int)\d+\(([^()]*)\)", r"\1"),
        (r",\s*+(?:shape=\([\d, ]*\)|dtype=[\w.]+|device='[^'\n]{0,20}')", ""),
    )
]
_MATRIX = re.compile(r"""(?<!\w)\[([^][;'"]*+;[^]['"]*+)\]""")
_STRETCH = re.compile(r"[^][(){}\n]+")
_WITH_COMMAS = re.compile(r"(?<![\d.,])[\d.]*+,[\d.,]*+")
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_DECIMAL_POINT = re.compile(r"(?<![\d.])\d++\.\d++(?!\.\d)")


def is_number(cell: str) -> bool:
    """Whether a cell is a finite number, or a fraction such as 5/2."""
    return bool(_FRACTION.fullmatch(cell))


def value_of(cell: str) -> float:
    """The value of a number, a fraction, or a word that matches `NOT_FINITE`."""
    numerator, _, denominator = cell.lower().partition("/")
    if numerator.lstrip("+-") in ("na", "null", "none"):
        return math.nan
    return float(numerator.replace("d", "e")) / float(denominator or 1)


def normalized(text: str) -> str:
    """The text with plain digits and signs, decimal points, and brackets around a matrix's rows."""
    if not text.isascii():
        # Unicode's normal form would turn 10² into 102.
        text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[⁻⁰¹²³⁴-⁹])", "^", text))
    return _with_decimal_points(_with_rows_apart(without_clutter(text)))


def without_clutter(text: str) -> str:
    """The text without terminal colors and NumPy's names of types, and with plain minus signs."""
    for pattern, instead in _CLUTTER:
        text = pattern.sub(instead, text)
    return text


def _with_rows_apart(text: str) -> str:
    """A semicolon ends a row if there are two or more numbers in each part.

    That holds in square brackets, as in MATLAB's [1 2; 3 4], and in a lone line without brackets.
    """

    def rows_of(line: str) -> list[str]:
        rows = line.strip().removesuffix(";").split(";")
        return rows if min(len(_NUMBERS.findall(row)) for row in rows) > 1 else []

    def bracketed(matrix: re.Match[str]) -> str:
        rows = rows_of(matrix[1])
        return f"[[{']['.join(rows)}]]" if rows else matrix[0]

    if ";" not in text:
        return text
    if _STRETCH.fullmatch(text.strip()) and not re.search(r"[\t|&]", text.strip()):
        return "\n".join(rows_of(text)) or text
    return _MATRIX.sub(bracketed, text)


def _with_decimal_points(text: str) -> str:
    """Rewrite 2,5 as 2.5, and 12,500 as 12500, wherever the comma cannot be a separator.

    It is none where something else separates: see `numbers_with_commas`. The whole text then has
    one decimal mark. That is the point if any number has one, and the comma if some number such as
    2,5 fits no other reading. If all are like 12,500, the separator decides, as it does in a table.
    """
    if not re.search(r"\d,\d", text):
        return text
    stretches = [one for one in _STRETCH.findall(text) if numbers_with_commas(one)]
    numbers = [number for one in stretches for number in numbers_with_commas(one)]
    if not numbers:
        return text
    doubtful = all(map(_THOUSANDS.fullmatch, numbers))
    separators = set("".join(stretches)) & set("\t|&;")
    if not separators and _STRETCH.fullmatch(text.strip()):
        return text  # A lone line such as "1,2 3,4" may as well be two points.
    if _DECIMAL_POINT.search(text) or not all(map(_DECIMAL_COMMA.fullmatch, numbers)):
        form, mark = _THOUSANDS, ""
    elif not doubtful or ";" in separators:
        form, mark = _DECIMAL_COMMA, "."
    elif separators:
        form, mark = _THOUSANDS, ""
    else:
        one = numbers[0]
        raise InputError(
            f"{one} can mean {one.replace(',', '.')} or {one.replace(',', '')}. Write the numbers "
            "with a decimal point, and with no comma between thousands."
        )

    def rewritten(stretch: re.Match[str]) -> str:
        found = numbers_with_commas(stretch[0])
        fits = found and all(map(form.fullmatch, found))
        return stretch[0].replace(",", mark) if fits else stretch[0]

    return _STRETCH.sub(rewritten, text)


def numbers_with_commas(stretch: str) -> list[str]:
    """The numbers with a comma in them, in a part of a line that has no bracket.

    There are none unless every comma is inside a number, and the values are set apart in another
    way: by a tab, a bar, a semicolon or an ampersand, or by blanks between two such numbers.
    """
    found = _WITH_COMMAS.findall(stretch)
    if not all(_DECIMAL_COMMA.fullmatch(one) or _THOUSANDS.fullmatch(one) for one in found):
        return []
    return found if len(found) > 1 or re.search(r"[\t|;&]", stretch.strip(" \t;")) else []
