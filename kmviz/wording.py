"""Numbers and lists as a sentence would have them."""

import math
from collections.abc import Iterable, Sequence


def number(value: float, digits: int = 4) -> str:
    """About `digits` significant digits, with thousands separators and a real minus sign."""
    size = abs(value)
    if 1e-4 <= size < 99 and digits > 1:
        # The usual case, which narrating an iteration meets thousands of times.
        return f"{value:.{digits}g}".replace("-", "−")
    if size == 0 or not math.isfinite(size):
        text = "0" if size == 0 else str(value).replace("inf", "∞")
    elif size >= 10 ** max(7, digits) or size < 1e-4:
        mantissa, exponent = f"{value:.{digits - 2}e}".split("e")
        text = f"{mantissa}e{int(exponent)}"
    else:
        text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    return text.replace("-", "−")


def apart(first: float, second: float, digits: int = 4) -> tuple[str, str]:
    """Two numbers, with enough digits to tell them apart."""
    one, other = number(first, digits), number(second, digits)
    if one == other and first != second and digits < 17:
        return apart(first, second, digits + 1)
    return one, other


def percent(part: float, whole: float, digits: int = 2) -> str:
    share = 100 * part / whole if whole else 0.0
    return "under 0.01%" if 0 < share < 0.01 else f"{number(share, digits)}%"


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
    return f"{noun}{'s' * (len(centers) != 1)} {listing(centers)}"


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
