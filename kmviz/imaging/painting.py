"""Map every pixel to an entry of a finished palette, with dithering if it is asked for."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Ints
from kmviz.imaging.dither import dither
from kmviz.imaging.palette import CLEAR_ENTRY, Palette, Plan
from kmviz.imaging.pixels import with_alpha
from kmviz.imaging.quantized import Quantized, count_entries

#: A pixel of an animation that stays within this many levels is still. Lossy files have such noise.
_STILL = 2


def paint(
    images: Sequence[Pixels],
    plan: Plan,
    palette: Palette,
    method: str,
    strength: float,
    follows: Sequence[bool] = (),
) -> list[Quantized]:
    """The pictures of the images that the plan was made for, all with the same palette.

    `follows` tells for each whether it comes after the one before in time.
    """
    colors = palette.colors[legend_order(plan, palette)]
    table = index_table(plan, palette)
    pictures = [plan.histogram.look_up(pixels, table) for pixels in images]

    if method != "none" and plan.k > 1:
        for pixels, indices in zip(images, pictures, strict=True):
            dither(pixels, indices, colors, plan.embedding, method, strength)
        firsts = [number for number, after in enumerate(follows) if not after]
        for first, end in pairwise([*firsts, len(images)]):
            _hold_still_parts(images[first:end], pictures[first:end])
        _restore_lost_entries(images, pictures, plan, table)

    if plan.clear:
        colors = np.concatenate([colors, CLEAR_ENTRY])
    elif not plan.embedding.translucent and all(pixels.shape[2] == 3 for pixels in images):
        colors = np.ascontiguousarray(colors[:, :3])
    return [Quantized.of(colors, indices, plan.notes) for indices in pictures]


def legend_order(plan: Plan, palette: Palette) -> Ints:
    """The engine's centers as the palette lists them: locked ones, then the rest by their use."""
    uses = np.bincount(palette.labels, plan.histogram.counts, plan.k)[: plan.k].astype(float)
    uses[: len(plan.locked)] = np.inf
    return np.argsort(-uses, kind="stable")


def index_table(plan: Plan, palette: Palette) -> Pixels:
    """The undithered index of each color of the histogram, and then that of a clear pixel."""
    # With 256 visible entries no pixel is clear, so the last value is never looked up.
    places = np.append(np.argsort(legend_order(plan, palette)), plan.k % 256).astype(np.uint8)
    return np.append(places[palette.labels], places[-1])


def _hold_still_parts(frames: Sequence[Pixels], pictures: Sequence[Pixels]) -> None:
    """Keep an unchanged pixel's entry from frame to frame, so that dithering does not flicker."""
    if len(frames) < 2:
        return
    held = with_alpha(frames[0]).copy()
    for frame, before, indices in zip(frames[1:], pictures, pictures[1:], strict=False):
        now = with_alpha(frame)
        change = np.maximum(now, held) - np.minimum(now, held)
        change[..., 3] = np.where(change[..., 3], _STILL + 1, 0)
        still = (change > _STILL).view(np.uint32)[..., 0] == 0
        np.copyto(indices, before, where=still)
        np.copyto(held, now, where=~still[..., None])


def _restore_lost_entries(
    images: Sequence[Pixels], pictures: Sequence[Pixels], plan: Plan, table: Pixels
) -> None:
    """Dithering can take a rare entry's last pixel. Its pixels are then left undithered."""
    needed = count_entries(table[:-1]) > 0
    while (lost := needed & (sum(map(count_entries, pictures)) == 0)).any():
        for pixels, indices in zip(images, pictures, strict=True):
            plain = plan.histogram.look_up(pixels, table)
            np.copyto(indices, plain, where=lost[plain])
