"""Numbers and lists for sentences, with one function for each kind of number.

A sentence must be true as printed: a bound is rounded toward the weaker claim, and a percentage is
worked out from the figures printed beside it. player/dom.js repeats `number` and `percent`.
"""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import NamedTuple

#: The ways to round.
NEAREST, DOWN, UP = ROUND_HALF_UP, ROUND_FLOOR, ROUND_CEILING

#: Significant digits that tell any two floats apart.
_ALL_DIGITS = 17
#: A number with up to this many digits before the point is written out in full.
_WHOLE_DIGITS = 7
_LEAST_PERCENT = 0.01
_POWER_NAMES = {6: "million", 9: "billion", 12: "trillion"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _quantized(value: float, place: int, way: str) -> Decimal:
    """`value` rounded to a multiple of 10 to the power `place`."""
    # The float 0.3 is just under 0.3, but as a bound it should not become 0.2999.
    exact = Decimal(float(value) if way == NEAREST else repr(float(value)))
    return exact.quantize(Decimal(1).scaleb(place), way)


def _figure(value: float, digits: int, way: str = NEAREST) -> Decimal:
    """The exact value of what `number` prints."""
    if not math.isfinite(value):
        return Decimal(value)
    power = Decimal(float(value)).adjusted()
    place = power + 1 - digits
    return _quantized(value, min(place, 0) if power < _WHOLE_DIGITS else place, way).normalize()


def rounded(value: float, digits: int = 4, way: str = NEAREST) -> float:
    """The value that `number` prints, for arithmetic that a reader can repeat."""
    return float(_figure(value, digits, way))


def number(value: float, digits: int = 4, way: str = NEAREST) -> str:
    """To `digits` significant digits: "−0.01235", "12,346", "17.6 billion" or "1.8 × 10¹⁹"."""
    # Narrating an iteration prints thousands of numbers, and Python's own format is faster.
    # It rounds a tie to even, but only a short binary fraction can be a tie.
    if way == NEAREST and digits > 1 and 1e-4 <= abs(value) < 9e6 and value * 2**21 % 1:
        whole = abs(value) >= 10 ** (digits - 1)
        text = f"{value:,.0f}" if whole else f"{value:,.{digits}g}"
        return text.replace("-", "−")
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else str(value).replace("inf", "∞").replace("-", "−")
    figure = _figure(value, digits, way)
    power = figure.adjusted()
    thousands = power - power % 3
    if -4 <= power < max(_WHOLE_DIGITS, digits):
        text = f"{figure:,f}"
    elif thousands in _POWER_NAMES:
        text = f"{figure.scaleb(-thousands):f} {_POWER_NAMES[thousands]}"
    else:
        text = f"{figure.scaleb(-power):f} × 10{str(power).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "−")


def at_least(bound: float, digits: int = 4) -> str:
    """A lower bound, rounded down."""
    return number(bound, digits, DOWN)


def at_most(bound: float, digits: int = 4) -> str:
    """An upper bound, rounded up."""
    return number(bound, digits, UP)


def apart(
    first: float, second: float, digits: int = 4, ways: tuple[str, str] = (NEAREST, NEAREST)
) -> tuple[str, str]:
    """Two numbers, each rounded its own way, with enough digits to show which is the greater."""
    one, other = number(first, digits, ways[0]), number(second, digits, ways[1])
    swapped = ways[0] != ways[1] and (first < second) != (
        rounded(first, digits, ways[0]) < rounded(second, digits, ways[1])
    )
    if (one == other or swapped) and first != second and digits < _ALL_DIGITS:
        return apart(first, second, digits + 1, ways)
    return one, other


def percent(part: float, whole: float = 1, digits: int = 2) -> str:
    """A share, as in "27%". Only none of the whole is "0%", and only all of it "100%"."""
    share = 100 * part / whole if whole else 0.0
    if 0 < share < _LEAST_PERCENT:
        return f"under {_LEAST_PERCENT}%"
    text = number(share, digits)
    if text == "100" and part < whole:
        return "over 99.9%" if share > 99.9 else f"{number(share, 3)}%"
    return f"{text}%"


class Gap(NamedTuple):
    """Two figures, and their difference as a percentage of `base`."""

    value: str
    base: str
    percent: str


def gap(value: float, base: float, digits: int = 4) -> Gap:
    """How far `value` is from `base`. Digits are added until the figures give the percentage."""
    share = percent(abs(value - base), base)
    for shown in range(digits, _ALL_DIGITS + 1):
        one, other = _figure(value, shown), _figure(base, shown)
        if percent(float(abs(one - other)), float(other)) == share:
            break
    return Gap(number(value, shown), number(base, shown), share)


def gap_at_most(value: float, base: float) -> Gap:
    """As `gap`, where the smaller number is a lower bound and the percentage an upper bound.

    The bound is printed as by `at_least`. The other number gets more digits if its rounding would
    make the gap look smaller than it is.
    """
    bound, cost = sorted((value, base))
    low = _figure(bound, 4, DOWN)
    for shown in range(4, _ALL_DIGITS + 1):
        high = _figure(cost, shown)
        printed = 100 * (high - low) / (high if value < base else low)
        share = rounded(max(float(printed), _LEAST_PERCENT), 2, UP)
        if high > low and share >= 100 * (cost - bound) / base:
            break
    one, other = at_least(bound), number(cost, shown)
    if value >= base:
        one, other = other, one
    return Gap(one, other, f"{number(share, 2)}%")


def score(value: float, places: int = 2) -> str:
    """A score whose best is 1, such as a silhouette. Only a perfect one is printed as 1."""
    if not math.isclose(value, 1):
        value = min(value, 1 - 10**-places)
    return f"{_quantized(value, -places, NEAREST) + 0:f}".replace("-", "−")


def decibels(level: float, way: str = NEAREST) -> str:
    """As in "27.64 dB"."""
    return f"{_quantized(level, -2, way) + 0:f} dB".replace("-", "−")


def byte_size(count: int) -> str:
    """As in "512 B", "36.9 kB" and "1.25 MB"."""
    size, units = float(count), ["B", "kB", "MB", "GB"]
    while rounded(size, 3) >= 1000 and len(units) > 1:
        size, units = size / 1000, units[1:]
    return f"{number(size, 3)} {units[0]}"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """As in "1 point" and "1,200 points"."""
    amount = f"{int(count):,}" if count == int(count) else number(count)
    return f"{amount} {noun if count == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], most: int = 6) -> str:
    """As in "1, 4 and 7", or "1, 2, 3 and 9 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def centers_named(centers: Sequence[int], noun: str = "center") -> str:
    """As in "center 2" and "centers 1 and 4"."""
    return f"{noun if len(centers) == 1 else noun + 's'} {listing(centers)}"


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
