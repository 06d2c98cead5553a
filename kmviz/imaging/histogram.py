"""An image as its distinct colors, each with a count.

A color is one 32-bit key, red in the top byte and alpha in the bottom one. Sorting the keys counts
them, and nothing is stored per pixel: a pixel finds its color's row by a short search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Ints, Labels
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.imaging.pixels import OPAQUE, read_only, strips

Keys = NDArray[np.uint32]

#: The key of every pixel whose alpha is 0, whatever color it hides.
CLEAR = 0
_STRIP = 2**16


@dataclass(frozen=True, eq=False)
class Histogram:
    #: (n,) keys of the visible colors, ascending, and the number of pixels with each.
    keys: Keys
    counts: Ints
    clear_pixels: int

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def colors(self) -> Pixels:
        """(n, 4) RGBA."""
        return self.keys.astype(">u4").view(np.uint8).reshape(-1, 4)

    @property
    def translucent(self) -> bool:
        """Whether any visible color is not fully opaque."""
        return bool((self.colors[:, 3] != OPAQUE).any())

    def rows(self, pixels: Pixels) -> Labels:
        """The row of each pixel's color, which must be one of those counted; n if it is clear."""
        return self.look_up(pixels, np.arange(len(self) + 1, dtype=np.int32))

    def look_up(self, pixels: Pixels, table: NDArray[Any]) -> NDArray[Any]:
        """`table[self.rows(pixels)]`, without ever holding all the rows."""
        flat = _flat(pixels)
        found = np.empty(len(flat), table.dtype)
        shift, starts = self._buckets

        def fill(strip: slice) -> None:
            rows = np.empty(strip.stop - strip.start, np.int32)
            _find_rows(flat[strip], self.keys, starts, shift, rows)
            found[strip] = table[rows]

        parallel.run(fill, list(strips(len(flat), size=_STRIP)))
        return found.reshape(pixels.shape[:-1])

    @cached_property
    def _buckets(self) -> tuple[int, Labels]:
        """Where the keys with each value of the top bits start. Most buckets hold one or two."""
        bits = min(len(self).bit_length() + 2, 22)
        starts = np.zeros(2**bits + 1, np.int32)
        _find_starts(self.keys, 32 - bits, starts)
        return 32 - bits, starts


def count_colors(pixels: Pixels) -> Histogram:
    """Count the colors of (…, 3 or 4) pixels."""
    flat = _flat(pixels)
    keys = np.empty(len(flat), np.uint32)
    _pack(flat, keys)
    keys.sort()
    clear_pixels = int(np.searchsorted(keys, np.uint32(CLEAR), side="right"))
    keys = keys[clear_pixels:]
    firsts = np.flatnonzero(np.concatenate([keys[:1] != CLEAR, keys[1:] != keys[:-1]]))
    return Histogram(keys[firsts], np.diff(firsts, append=len(keys)), clear_pixels)


def combine(histograms: Sequence[Histogram]) -> Histogram:
    """The histogram of several images together."""
    if len(histograms) == 1:
        return histograms[0]
    keys = count_colors(np.concatenate([part.colors for part in histograms])).keys
    counts = np.zeros(len(keys), np.int64)
    for part in histograms:
        counts[np.searchsorted(keys, part.keys)] += part.counts
    return Histogram(keys, counts, sum(part.clear_pixels for part in histograms))


def _flat(pixels: Pixels) -> Pixels:
    return read_only(pixels).reshape(-1, pixels.shape[-1])


@inlined
def _key(pixels: Pixels, pixel: int) -> int:
    alpha = np.int64(pixels[pixel, 3]) if pixels.shape[1] == 4 else OPAQUE
    red, green = np.int64(pixels[pixel, 0]), np.int64(pixels[pixel, 1])
    key: Any = red << 24 | green << 16 | np.int64(pixels[pixel, 2]) << 8 | alpha
    return key if alpha else CLEAR


@kernel
def _pack(pixels: Pixels, keys: Keys) -> None:
    for pixel in range(len(pixels)):
        keys[pixel] = _key(pixels, pixel)


@kernel
def _find_starts(keys: Keys, shift: int, starts: Labels) -> None:
    for row in range(len(keys)):
        starts[(np.int64(keys[row]) >> shift) + 1] += 1
    total = 0
    for bucket in range(len(starts)):
        total += starts[bucket]
        starts[bucket] = total


@kernel
def _find_rows(pixels: Pixels, keys: Keys, starts: Labels, shift: int, rows: Labels) -> None:
    for pixel in range(len(pixels)):
        key = _key(pixels, pixel)
        low = int(starts[key >> shift])
        span = starts[(key >> shift) + 1] - low
        while span > 1:
            half = span >> 1
            low += half * (keys[low + half] <= key)
            span -= half
        rows[pixel] = len(keys) if key == CLEAR else low
