"""From an image's colors to a problem for the engine, and from its centers to a palette."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.engine.results import Floats
from kmviz.imaging.histogram import Histogram, count_colors
from kmviz.imaging.neighbors import list_neighbors, nearest_entries
from kmviz.imaging.palette_files import MAX_COLORS, as_colors
from kmviz.imaging.pixels import OPAQUE, strips
from kmviz.imaging.recipe import Recipe
from kmviz.imaging.spaces import SPACES, Embedding

#: With more distinct colors than this, near-identical ones are pooled at their mean for the engine.
MAX_POINTS = 2**18


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """What must be clustered to follow a recipe for an image."""

    histogram: Histogram
    #: What each color of the histogram counts for: its pixels, with the important ones multiplied.
    emphasis: Floats
    embedding: Embedding
    locked: Pixels
    #: The visible entries: all but the one for clear pixels.
    k: int
    #: The engine's input: the histogram's colors, pooled if there are very many.
    points: Floats
    weights: Floats
    #: Keywords for `fit` or `trace`. None when the palette is known without a run, as `known`.
    options: dict[str, Any] | None
    known: Pixels | None
    notes: tuple[str, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Palette:
    #: (k, 4) visible colors, in the order of the engine's centers.
    colors: Pixels
    #: The nearest entry for each color of the plan's histogram.
    labels: Pixels


def plan_palette(histogram: Histogram, emphasis: Floats, recipe: Recipe) -> Plan:
    given, locked = recipe.given(), recipe.locked
    translucent = histogram.translucent or bool((given[:, 3] != OPAQUE).any())
    embedding = Embedding(SPACES[recipe.space], translucent)
    notes: list[str] = []
    k = _visible_entries(histogram, recipe, notes)
    known = locked if k == len(locked) else _all_colors(histogram, locked, k)
    if known is not None and len(known) < k:
        notes.append(_few_colors_note(len(histogram)))
    points, weights = _pooled(histogram, emphasis, embedding)

    options = None
    if known is None:
        start = embedding.points(given[:k])
        options = recipe.search.options(points, weights, k, start) | {"fixed": len(locked)}
    k = k if known is None else len(known)
    return Plan(
        histogram, emphasis, embedding, locked, k, points, weights, options, known, tuple(notes)
    )


def center_colors(plan: Plan, centers: Floats) -> Pixels:
    """The (k, 4) colors that the engine's centers stand for."""
    colors = plan.embedding.colors(centers)
    colors[: len(plan.locked)] = plan.locked
    return colors


def settle(plan: Plan, centers: Floats | None) -> Palette:
    """Round the centers to a palette whose unlocked entries are all distinct and all in use.

    An entry that rounding made a duplicate, or left with no color, moves to the image's worst
    served color. That lowers the cost every time, so the repair ends.
    """
    if plan.known is not None:
        return Palette(plan.known, label_colors(plan.histogram.colors, plan.known, plan.embedding))
    assert centers is not None
    colors = center_colors(plan, centers)
    while True:
        labels = label_colors(plan.histogram.colors, colors, plan.embedding)
        idle = np.flatnonzero(np.bincount(labels, minlength=plan.k) == 0)
        idle = idle[idle >= len(plan.locked)]
        if not len(idle):
            return Palette(colors, labels)
        colors[idle] = plan.histogram.colors[_worst_served(plan, colors, labels, len(idle))]


def label_colors(colors: Pixels, entries: Pixels, embedding: Embedding) -> Pixels:
    """The nearest of the entries to each color."""
    labels = np.empty(len(colors), np.uint8)
    neighbors = list_neighbors(embedding.points(entries))
    for strip in strips(len(colors)):
        labels[strip] = nearest_entries(embedding.points(colors[strip]), neighbors)
    return labels


def _worst_served(plan: Plan, entries: Pixels, labels: Pixels, count: int) -> np.ndarray:
    positions = plan.embedding.points(entries)
    costs = plan.emphasis.copy()
    for strip in strips(len(costs)):
        misses = plan.embedding.points(plan.histogram.colors[strip]) - positions[labels[strip]]
        costs[strip] *= np.square(misses).sum(axis=1)
    return np.argpartition(costs, -count)[-count:]


def _visible_entries(histogram: Histogram, recipe: Recipe, notes: list[str]) -> int:
    reserved = int(histogram.clear_pixels > 0)
    k = min(len(recipe.locked) + reserved, MAX_COLORS) if recipe.k is None else int(recipe.k)
    if k - reserved < len(recipe.locked):
        raise InputError(
            f"Clear pixels need an entry of their own, and all {k} are taken by given colors. "
            + ("Raise k or give" if k < MAX_COLORS else "Give")
            + " one color fewer."
        )
    if k == reserved and len(histogram):
        notes.append("Clear pixels need an entry of their own, so the palette has 2, not 1.")
        return 1
    return k - reserved


def _all_colors(histogram: Histogram, locked: Pixels, k: int) -> Pixels | None:
    """The locked colors and all of the image's, if they fit in k entries."""
    if len(histogram) > k:
        return None
    together = np.concatenate([locked, histogram.colors])
    return as_colors(together) if len(count_colors(together)) <= k else None


def _few_colors_note(count: int) -> str:
    if count == 0:
        return "Every pixel is clear, so the picture is unchanged."
    return f"The image has only {count} color{'s' * (count > 1)}, so the picture is unchanged."


def _pooled(histogram: Histogram, emphasis: Floats, embedding: Embedding) -> tuple[Floats, Floats]:
    """Points and weights, with colors that differ only in their last bits pooled if need be."""
    if len(histogram) <= MAX_POINTS:
        return embedding.points(histogram.colors), emphasis
    cells, low_bits = histogram, np.zeros(4, np.uint8)
    # One more bit at a time, from the channels that the eye misses least.
    for channel in cycle((3, 2, 0, 1) if embedding.translucent else (2, 0, 1)):
        low_bits[channel] = 2 * low_bits[channel] + 1
        cells = count_colors(cells.colors | low_bits)
        if len(cells) <= MAX_POINTS:
            break
    weights, sums = np.zeros(len(cells)), np.zeros((len(cells), len(embedding.axes)))
    for strip in strips(len(histogram), size=2**19):
        colors = histogram.colors[strip]
        rows = cells.rows(colors | low_bits)
        weights += np.bincount(rows, emphasis[strip], len(cells))
        for axis, values in enumerate(embedding.points(colors).T):
            sums[:, axis] += np.bincount(rows, emphasis[strip] * values, len(cells))
    return sums / weights[:, None], weights
