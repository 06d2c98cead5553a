"""Turn an image's colors into weighted points to cluster, and the centers into a palette."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.imaging.histogram import Histogram, count_colors
from kmviz.imaging.opacity import label_by_opacity, needs_clear, separate_opaque
from kmviz.imaging.palette_files import MAX_COLORS, as_colors
from kmviz.imaging.pixels import HALF_OPAQUE, OPAQUE, strips
from kmviz.imaging.recipe import Recipe
from kmviz.imaging.spaces import SPACES, Embedding
from kmviz.wording import counted

#: With more distinct colors than this, near-identical ones are pooled at their mean for the engine.
MAX_POINTS = 2**18
#: White, for the viewers that ignore transparency.
CLEAR_ENTRY = np.array([[255, 255, 255, 0]], np.uint8)


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """The clustering problem for one palette: its points, its k and its options."""

    histogram: Histogram
    #: What each color of the histogram counts for: its pixels, with the important ones multiplied.
    emphasis: Floats
    embedding: Embedding
    locked: Pixels
    #: The visible entries: all but the one for clear pixels.
    k: int
    #: Whether a clear entry follows them, for clear pixels and those too faint for any other.
    clear: bool
    #: The engine's input: the histogram's colors, pooled if there are very many.
    points: Floats
    weights: Floats
    #: Keywords for `fit` or `trace`. None when the palette is known without a run, as `known`.
    options: dict[str, Any] | None
    known: Pixels | None
    notes: tuple[str, ...]

    def label(self, colors: Pixels, entries: Pixels) -> Pixels:
        """Each color's nearest entry that keeps it opaque or faint. k stands for the clear one."""
        return label_by_opacity(colors, entries, self.embedding, self.clear)


@dataclass(frozen=True, slots=True, eq=False)
class Palette:
    #: (k, 4) visible colors, in the order of the engine's centers.
    colors: Pixels
    #: The entry for each color of the plan's histogram: see `Plan.label`.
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
    clear = histogram.clear_pixels > 0
    if not clear and k < MAX_COLORS and _faint_lack_entry(histogram, embedding, k, known):
        clear = True
        notes.append("No color is faint enough for some pixels, so a clear entry was added.")
    return Plan(
        histogram, emphasis, embedding, locked, k, clear, points, weights, options, known,
        tuple(notes),
    )  # fmt: skip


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
        return Palette(plan.known, plan.label(plan.histogram.colors, plan.known))
    assert centers is not None
    colors = separate_opaque(
        plan.histogram.colors, plan.emphasis, center_colors(plan, centers), len(plan.locked),
        plan.embedding, plan.clear,
    )  # fmt: skip
    while True:
        labels = plan.label(plan.histogram.colors, colors)
        idle = np.flatnonzero(np.bincount(labels, minlength=plan.k)[: plan.k] == 0)
        idle = idle[idle >= len(plan.locked)]
        if not len(idle):
            return Palette(colors, labels)
        colors[idle] = plan.histogram.colors[_worst_served(plan, colors, labels, len(idle))]


def _worst_served(plan: Plan, entries: Pixels, labels: Pixels, count: int) -> np.ndarray:
    positions = plan.embedding.points(np.concatenate([entries, CLEAR_ENTRY]))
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


def _faint_lack_entry(
    histogram: Histogram, embedding: Embedding, k: int, known: Pixels | None
) -> bool:
    """Whether faint pixels would turn solid: the palette is given, or its one entry is opaque."""
    if known is not None:
        return needs_clear(histogram.colors, known, embedding)
    alphas = histogram.colors[:, 3]
    return bool(k == 1 and alphas.min() < HALF_OPAQUE and alphas.max() == OPAQUE)


def _all_colors(histogram: Histogram, locked: Pixels, k: int) -> Pixels | None:
    """The locked colors and all of the image's, if they fit in k entries."""
    if len(histogram) > k:
        return None
    together = np.concatenate([locked, histogram.colors])
    return as_colors(together) if len(count_colors(together)) <= k else None


def _few_colors_note(count: int) -> str:
    if count == 0:
        return "Every pixel is clear, so the picture is unchanged."
    return f"The image has only {counted(count, 'color')}, so the picture is unchanged."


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
