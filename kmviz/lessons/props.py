"""Things that several lessons put on the stage, or ask."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kmviz.engine.arrays import Floats, Labels
from kmviz.traces import Trace
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.wording import number


def clumps(middles: ArrayLike, sizes: Sequence[int], spread: ArrayLike, seed: int = 0) -> Floats:
    """Round groups of points, one after another. `spread` is one number, or one a group."""
    places = np.repeat(np.asarray(middles, np.float64), sizes, axis=0)
    spreads = np.repeat(np.broadcast_to(spread, len(sizes)), sizes)[:, None]
    return np.asarray(places + spreads * np.random.default_rng(seed).normal(size=places.shape))


def tethers(points: Floats, centers: Floats, labels: Labels, **style: Any) -> list[Mark]:
    """A thin line from each of the (n, 2) points to its center."""
    lines = []
    for center in np.unique(labels).tolist():
        members = points[labels == center]
        star = np.stack([members, np.broadcast_to(centers[center], members.shape)], axis=1)
        lines.append(marks.path(star.reshape(-1, 2), color=center, width=0.5, **style))
    return lines


def lettered(places: ArrayLike) -> list[Mark]:
    """Spots named A, B, C and so on, for a prediction to choose among."""
    return [
        marks.dot(at, shape="square", radius=7, color="text", label=chr(ord("A") + index))
        for index, at in enumerate(np.asarray(places))
    ]


def ringed(place: ArrayLike, label: str = "") -> Mark:
    return marks.dot(place, shape="ring", radius=12, color="text", label=label)


def brackets(value: float, edges: Sequence[float], unit: str = "") -> dict[str, bool]:
    """Choices such as "Under 10%", "10 to 50%" and "Over 50%", with the one that holds a value."""
    spans = [f"{number(low)} to {number(high)}" for low, high in pairwise(edges)]
    names = [
        name + unit for name in (f"Under {number(edges[0])}", *spans, f"Over {number(edges[-1])}")
    ]
    right = np.searchsorted(edges, value, side="right")
    return {name: bool(index == right) for index, name in enumerate(names)}


def addresses(run: Trace) -> Iterator[tuple[str, int]]:
    """Each of the player's addresses, and how many times the centers have moved by then."""
    yield "start", 0
    for one in run.iterations:
        yield f"{one.number}.jump", one.number - 1
        yield f"{one.number}.assign", one.number - 1
        yield f"{one.number}.move", one.number
    yield "end", len(run.iterations)
