"""Marks: shapes to draw over the stage. player/draw/marks.js paints them.

Places are in the picture's coordinates, which for two columns are the data's own; otherwise see
`Projection`. Every mark takes the keywords of `Style`.
"""

from collections.abc import Sequence
from typing import Any, Required, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kmviz.engine.arrays import Floats


class Style(TypedDict, total=False):
    #: A center's number, a CSS color, or "text", "muted", "accent" or "danger" from the theme.
    color: int | str
    #: The line's width in pixels, and whether it is dashed.
    width: float
    dash: bool
    #: Its label's size in pixels.
    font: float
    #: The name of a layer that switches it on and off.
    layer: str
    #: In `PlayerOptions`, the addresses ("2.move") or phases ("start") at which it shows.
    steps: Sequence[str]
    #: These mean something only to the marks that name them.
    label: str
    along: float
    arrow: bool
    fill: float
    pad: float


class DotStyle(Style, total=False):
    shape: str
    radius: float


class Mark(DotStyle, total=False):
    """A `type`, and the fields that the function of that name gives it."""

    type: Required[str]
    at: list[float]
    text: str
    start: list[float]
    end: list[float]
    points: list[list[float]]
    lower: list[float] | Floats
    upper: list[float] | Floats
    shaded: list[float]
    other: list[float]
    chosen: int
    measured: Sequence[int] | None
    places: Floats
    shares: Floats
    radii: Floats
    levels: NDArray[np.uint8]
    columns: int
    #: The outlines of a "trap": see `trap_marks`.
    loose: list[list[float]]
    tight: list[list[float]]


class Annotation(TypedDict):
    """A sentence, and the marks that go with it."""

    text: str
    marks: list[Mark]


def _place(value: ArrayLike) -> Any:
    return value if isinstance(value, list) else np.asarray(value, np.float64).tolist()


def dot(at: ArrayLike, **style: Unpack[DotStyle]) -> Mark:
    """Also takes `shape` (dot, ring, square, diamond or cross), `radius` in pixels, and `label`."""
    return {"type": "dot", "at": _place(at), **style}


def text(at: ArrayLike, words: str, **style: Unpack[Style]) -> Mark:
    return {"type": "text", "at": _place(at), "text": words, **style}


def line(start: ArrayLike, end: ArrayLike, **style: Unpack[Style]) -> Mark:
    """Also takes `arrow`, `label`, and `along`: how far along the label is, from 0 to 1."""
    return {"type": "line", "start": _place(start), "end": _place(end), **style}


def path(points: ArrayLike, **style: Unpack[Style]) -> Mark:
    """A line through the points. With `fill`, an opacity, it is closed and filled."""
    return {"type": "path", "points": _place(points), **style}


def box(lower: ArrayLike, upper: ArrayLike, **style: Unpack[Style]) -> Mark:
    """Also takes `fill`, an opacity, and `pad`, a margin in pixels."""
    return {"type": "box", "lower": _place(lower), "upper": _place(upper), **style}


def circle(at: ArrayLike, radius: float, **style: Unpack[Style]) -> Mark:
    """`radius` is in the data's units. Also takes `fill` and `label`."""
    return {"type": "circle", "at": _place(at), "radius": radius, **style}


def bisector(shaded: ArrayLike, other: ArrayLike, **style: Unpack[Style]) -> Mark:
    """The line halfway between two places, with the first one's side shaded."""
    return {"type": "bisector", "shaded": _place(shaded), "other": _place(other), **style}


def spokes(
    at: ArrayLike, chosen: int, measured: Sequence[int] | None = None, **style: Unpack[Style]
) -> Mark:
    """A bold line to the chosen center, and thin ones to those measured (by default, all)."""
    return {"type": "spokes", "at": _place(at), "chosen": chosen, "measured": measured, **style}


def halos(points: ArrayLike, values: ArrayLike, **style: Unpack[DotStyle]) -> Mark:
    """A disk around each point, its area in proportion to a value. `radius` is the largest's."""
    shares = np.asarray(values, np.float64)
    places = np.asarray(points, np.float64)
    return {"type": "halos", "places": places, "shares": shares / (shares.max() or 1), **style}


def disks(points: Floats, radii: Floats, **style: Unpack[Style]) -> Mark:
    """Faint circles, with radii in the data's units. Also takes `fill`."""
    return {"type": "disks", "places": points, "radii": radii, **style}


def boxes(lower: Floats, upper: Floats, **style: Unpack[Style]) -> Mark:
    """Many thin boxes, from (n, 2) corners. Also takes `fill`."""
    return {"type": "boxes", "lower": lower, "upper": upper, **style}


def heat(lower: ArrayLike, upper: ArrayLike, shares: Floats) -> Mark:
    """A heat map over a box. `shares` are from 0 to 1, in rows from the top."""
    levels = (255 * shares.clip(0, 1)).astype(np.uint8)
    return {
        "type": "heat",
        "lower": _place(lower),
        "upper": _place(upper),
        "levels": levels,
        "columns": shares.shape[1],
    }
