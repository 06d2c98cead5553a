"""Decide how much to dither each pixel: most on smooth areas, where the palette leaves bands.

Dithering hides bands, but costs accuracy and bytes. So a small cell of the image is dithered only
if its error (`miss`) is large against its own roughness, since text, texture and noise hide error
by themselves, and if the smooth error around it is large enough to see. Pixels on a sharp edge are
never dithered.

All errors are mean squares of sRGB levels, whatever space the palette was made in.
"""

from typing import NamedTuple

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.imaging.pixels import OPAQUE, read_only, strips, with_alpha

#: The side of a cell, in pixels.
CELL = 4
FULL_AMOUNT = 255

#: A cell's surroundings extend this many cells to each side.
_REACH = 3
#: A smooth area is not dithered if its error is below the first, and fully if above the second.
_UNSEEN, _SEEN = 0.6, 1.5
#: A pixel this far out of line with its neighbors, and farther than from its entry, is on an edge.
_EDGE = 32.0**2
#: Noise of variance v gives a second difference of variance 6v, both across and down.
_NOISE_GAIN = 12


class DitherMap(NamedTuple):
    #: (height, width): how much to dither each pixel, from 0 to `FULL_AMOUNT`.
    amounts: Pixels
    #: For each cell, from 0 to 1: how well its own grain would hide a little more error.
    masking: Floats


def dither_map(pixels: Pixels, indices: Pixels, colors: Pixels) -> DitherMap:
    """Judge an image against its undithered indices. One past the `colors` is a clear pixel."""
    height, width = indices.shape
    amounts = np.zeros((height, width), np.uint8)
    sums = np.zeros((3, -(-height // CELL), -(-width // CELL)))
    source, entries = read_only(pixels), read_only(with_alpha(colors)[None])
    parallel.run(
        lambda cells: _measure(source, indices, entries, cells.start, cells.stop, sums, amounts),
        list(strips(sums.shape[1], CELL * width)),
    )
    counts, misses, roughness = sums
    total = misses + roughness + 1e-9
    exposed = misses / total
    banding = _around(exposed * misses) / _around(counts).clip(1)
    cell_amounts = np.rint(FULL_AMOUNT * exposed * np.interp(banding, (_UNSEEN, _SEEN), (0, 1)))
    amounts *= cell_amounts.astype(np.uint8).repeat(CELL, 0).repeat(CELL, 1)[:height, :width]
    return DitherMap(amounts, np.minimum(1, roughness / (misses + 1e-9)))


def _around(cells: Floats) -> Floats:
    """The sum over each cell's surroundings."""
    side = 2 * _REACH + 1
    for _ in range(2):
        running = np.pad(cells, ((_REACH + 1, _REACH), (0, 0))).cumsum(axis=0)
        cells = (running[side:] - running[:-side]).T
    return cells


@kernel
def _measure(
    pixels: Pixels,
    indices: Pixels,
    entries: Pixels,
    first: int,
    last: int,
    sums: Floats,
    off_edge: Pixels,
) -> None:
    """Add up the count, miss and roughness of the visible pixels in some rows of cells."""
    height, width = indices.shape
    for row in range(first * CELL, min(last * CELL, height)):
        above, below = max(row - 1, 0), min(row + 1, height - 1)
        for column in range(width):
            entry = indices[row, column]
            if entry >= entries.shape[1]:
                continue
            left, right = max(column - 1, 0), min(column + 1, width - 1)
            miss = bend = 0.0
            for channel in range(pixels.shape[2]):
                here = _level(pixels, row, column, channel)
                across = _level(pixels, row, left, channel) + _level(pixels, row, right, channel)
                down = _level(pixels, above, column, channel)
                down += _level(pixels, below, column, channel)
                weight = _weight(channel)
                miss += weight * (here - _level(entries, 0, entry, channel)) ** 2
                bend += weight * ((across - 2 * here) ** 2 + (down - 2 * here) ** 2)
            off_edge[row, column] = bend <= max(_EDGE, miss)
            sums[0, row // CELL, column // CELL] += 1
            sums[1, row // CELL, column // CELL] += miss
            sums[2, row // CELL, column // CELL] += bend / _NOISE_GAIN


@inlined
def _level(pixels: Pixels, row: int, column: int, channel: int) -> float:
    """A channel's distance from mid-gray, when seen over it. Alpha is a channel as it is."""
    level = float(pixels[row, column, channel]) - 128
    if pixels.shape[2] == 3 or channel == 3:
        return level
    return level * float(pixels[row, column, 3]) * (1 / OPAQUE)


@inlined
def _weight(channel: int) -> float:
    """About as the eye weighs red, green and blue. Alpha moves all three by half of its change."""
    return (0.3, 0.6, 0.1, 0.25)[channel]
