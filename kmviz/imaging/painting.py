"""Giving every pixel an entry of a settled palette."""

from collections.abc import Sequence

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.results import Ints
from kmviz.imaging.dither import dither
from kmviz.imaging.neighbors import list_neighbors
from kmviz.imaging.palette import Palette, Plan
from kmviz.imaging.quantized import Quantized, count_entries

#: White, for the viewers that ignore transparency.
CLEAR_ENTRY = np.array([[255, 255, 255, 0]], np.uint8)


def paint(
    images: Sequence[Pixels], plan: Plan, palette: Palette, method: str, strength: float
) -> list[Quantized]:
    """The pictures of the images that the plan was made for, all with the same palette."""
    order = legend_order(plan, palette)
    colors = palette.colors[order]
    labels = np.argsort(order).astype(np.uint8)[palette.labels]
    # With 256 visible entries no pixel is clear, so the last value is never looked up.
    table = np.append(labels, np.uint8(plan.k % 256))
    pictures = [plan.histogram.look_up(pixels, table) for pixels in images]

    if method != "none" and plan.k > 1:
        neighbors = list_neighbors(plan.embedding.points(colors))
        for pixels, indices in zip(images, pictures, strict=True):
            dither(pixels, indices, plan.embedding, neighbors, method, strength)
        _restore_lost_entries(images, pictures, plan, table)

    if plan.histogram.clear_pixels:
        colors = np.concatenate([colors, CLEAR_ENTRY])
    elif not plan.embedding.translucent and all(pixels.shape[2] == 3 for pixels in images):
        colors = np.ascontiguousarray(colors[:, :3])
    return [Quantized.of(colors, indices, plan.notes) for indices in pictures]


def legend_order(plan: Plan, palette: Palette) -> Ints:
    """The engine's centers as the palette lists them: locked ones, then the rest by their use."""
    uses = np.bincount(palette.labels, plan.histogram.counts, plan.k).astype(float)
    uses[: len(plan.locked)] = np.inf
    return np.argsort(-uses, kind="stable")


def _restore_lost_entries(
    images: Sequence[Pixels], pictures: Sequence[Pixels], plan: Plan, table: Pixels
) -> None:
    """Dithering can take a rare entry's last pixel. Its pixels are then left undithered."""
    needed = count_entries(table[:-1]) > 0
    while (lost := needed & (sum(map(count_entries, pictures)) == 0)).any():
        for pixels, indices in zip(images, pictures, strict=True):
            plain = plan.histogram.look_up(pixels, table)
            np.copyto(indices, plain, where=lost[plain])
