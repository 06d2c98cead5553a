"""Format distances and means with their working, as a student would write them on paper."""

import math
from collections.abc import Iterable

from kmviz.engine.arrays import Floats
from kmviz.engine.distances import SQUARED, Distance


def figure(value: float) -> str:
    """In full if it is short, and else to three decimals or four significant digits."""
    text = f"{value + 0.0:.12g}"
    if len(text.partition(".")[2]) > 5:
        decimals = max(3, 3 - math.floor(math.log10(abs(value))))
        text = f"{round(value, decimals):.12g}"
    return text.replace("-", "−")


def place(point: Iterable[float]) -> str:
    return f"({', '.join(map(figure, point))})"


def equals(value: float) -> str:
    """As in "= 3.5" and "≈ 3.667"."""
    exact = figure(value) == f"{value + 0.0:.12g}".replace("-", "−")
    return f"{'=' if exact else '≈'} {figure(value)}"


def added(values: Iterable[float]) -> str:
    return " + ".join(map(figure, values)).replace("+ −", "− ")


def distance_sum(distance: Distance, point: Floats, center: Floats) -> str:
    """As in "(2 − 5)² + (10 − 8)² = 13"."""
    form = "({})²" if distance is SQUARED else "|{}|"
    gaps = (f"{figure(a)} − {figure(b)}" for a, b in zip(point, center, strict=True))
    terms = " + ".join(form.format(gap.replace("− −", "+ ")) for gap in gaps)
    return f"{terms} {equals(distance.of_gap(point - center).sum())}"


def middle_sum(distance: Distance, values: Floats, middle: float) -> str:
    """As in "(2 + 4 + 5) / 3 ≈ 3.667" and "median of 2, 4, 5 = 4"."""
    if len(values) == 1:
        return figure(middle)
    if distance is SQUARED:
        return f"({added(values)}) / {len(values)} {equals(middle)}"
    return f"median of {', '.join(map(figure, sorted(values)))} {equals(middle)}"
