"""Dithering: trading a pixel's own accuracy for that of its neighborhood.

Every method starts from the undithered indices and changes them in place, in the space that the
palette was made in, and only as far as `banding` finds it of use. An index past the last entry is a
clear pixel, which takes and gives no error.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel, signed
from kmviz.imaging.banding import CELL, FULL_AMOUNT, dither_map
from kmviz.imaging.neighbors import Neighbors, distance_to, list_neighbors, nearest_entry
from kmviz.imaging.pixels import OPAQUE, strips
from kmviz.imaging.spaces import Embedding

DITHERS = {
    "none": "None",
    "floyd-steinberg": "Floyd–Steinberg",
    "thrifty": "Thrifty Floyd–Steinberg",
    "ordered": "Ordered",
}

#: How many of an entry's neighbors ordered dithering tries to mix it with.
_PARTNERS = 12
#: What a pattern's own contrast costs, against an error of the same size in its mean color.
_GRAIN = 0.05
#: An entry that would be a smaller share of a mixture than this would show as stray dots.
_LEAST_SHARE = 0.025
#: The error that `thrifty` accepts to continue a run, against the squared gap between entries.
_THRIFT = 0.8


class _Strip(NamedTuple):
    """Some rows of an image, from row `top`, with one point per pixel."""

    top: int
    points: Floats
    indices: Pixels
    amounts: Pixels


def dither(
    pixels: Pixels,
    indices: Pixels,
    colors: Pixels,
    embedding: Embedding,
    method: str,
    strength: float,
) -> None:
    """Dither (height, width) `indices` of (k, 4) colors in place, with a strength from 0 to 1."""
    if method == "none" or strength == 0 or len(colors) < 2:
        return
    height, width, channels = pixels.shape
    parts = list(strips(height, width))
    neighbors, solid = list_neighbors(embedding.points(colors)), colors[:, 3] == OPAQUE
    amounts, masking = dither_map(pixels, indices, colors)

    def strip(rows: slice) -> _Strip:
        points = embedding.points(pixels[rows].reshape(-1, channels))
        return _Strip(rows.start, points, indices[rows], amounts[rows])

    if method == "ordered":
        thresholds = _bayer_matrix(8) * FULL_AMOUNT / strength
        parallel.run(lambda rows: _mix(strip(rows), neighbors, solid, thresholds), parts)
        return
    thrift = np.ascontiguousarray(masking * (_THRIFT if method == "thrifty" else 0.0))
    errors = np.zeros((3, width + 2, len(embedding.axes)))
    for rows in parts:
        _diffuse(strip(rows), neighbors, solid, thrift, float(strength), errors)


def _bayer_matrix(size: int) -> Floats:
    """Thresholds between 0 and 1, with the successive ones as far apart as can be."""
    ranks = np.zeros((1, 1))
    while len(ranks) < size:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return (ranks + 0.5) / ranks.size


@kernel
def _diffuse(
    strip: _Strip,
    neighbors: Neighbors,
    solid: NDArray[np.bool_],
    thrift: Floats,
    strength: float,
    errors: Floats,
) -> None:
    """Floyd and Steinberg (1976), turning around at the end of each row.

    `errors` holds what is owed to this row and the next, with a spare pixel at each end, and then
    scratch. Where a cell has `thrift`, a pixel repeats the last one's entry if that is nearly as
    good: runs compress well, and the neighbors make up the difference.
    """
    top, points, indices, amounts = strip
    entries, width, wanted = neighbors.entries, indices.shape[1], errors[2]
    for row in range(len(indices)):
        here = (top + row) & 1
        below, ahead, last = 1 - here, 1 - 2 * here, -1
        for step in range(width):
            column = width - 1 - step if here else step
            plain, point, slot = signed(indices[row, column]), row * width + column, column + 1
            if plain >= len(entries) or amounts[row, column] == 0:
                last = plain if plain < len(entries) else -1
                continue
            amount = float(amounts[row, column]) / FULL_AMOUNT
            for axis in range(points.shape[1]):
                wanted[0, axis] = points[point, axis] + amount * errors[here, slot, axis]
            entry = nearest_entry(wanted, 0, neighbors, plain)
            if entry != plain and not _mixes(points, point, entries, solid, plain, entry):
                entry = plain
            miss = distance_to(points, point, entries, plain)
            owed = distance_to(wanted, 0, entries, entry)
            slack = thrift[(top + row) // CELL, column // CELL] * neighbors.gaps[entry, 1]
            if slack > 0 and miss > 0 and last >= 0 and solid[last] == solid[plain]:
                owed_by_run = distance_to(wanted, 0, entries, last)
                if owed_by_run < owed + slack:
                    entry, owed = last, owed_by_run
            indices[row, column] = last = entry

            # No mixture reaches a color outside the palette's hull. Left to grow, its error would
            # spill into other areas as streaks.
            most = max(4 * miss, neighbors.gaps[entry, 1])
            share = strength * (np.sqrt(most / owed) if owed > most else 1.0) / 16
            for axis in range(points.shape[1]):
                error = share * (wanted[0, axis] - entries[entry, axis])
                errors[here, slot + ahead, axis] += 7 * error
                errors[below, slot - ahead, axis] += 3 * error
                errors[below, slot, axis] += 5 * error
                errors[below, slot + ahead, axis] += error
        for slot in range(width + 2):
            for axis in range(points.shape[1]):
                errors[here, slot, axis] = 0.0


@inlined
def _mixes(
    points: Floats, point: int, entries: Floats, solid: NDArray[np.bool_], entry: int, other: int
) -> bool:
    """Whether the point's own color leans from its entry toward another, of the same opacity."""
    share = _share(points, point, entries, entry, other)
    return solid[entry] == solid[other] and share > _LEAST_SHARE


@inlined
def _share(points: Floats, point: int, entries: Floats, entry: int, other: int) -> float:
    """How much of `other` is in the mixture of two entries that comes closest to the point."""
    along = 0.0
    for axis in range(points.shape[1]):
        origin = entries[entry, axis]
        along += (points[point, axis] - origin) * (entries[other, axis] - origin)
    return along / distance_to(entries, entry, entries, other)


@kernel
def _mix(strip: _Strip, neighbors: Neighbors, solid: NDArray[np.bool_], thresholds: Floats) -> None:
    """Show each color as a fixed pattern of its nearest entry and the best partner for it."""
    top, points, indices, amounts = strip
    width, size = indices.shape[1], len(thresholds)
    for row in range(len(indices)):
        for column in range(width):
            entry, amount = signed(indices[row, column]), float(amounts[row, column])
            if entry >= len(neighbors.entries) or amount == 0:
                continue
            partner, share = _best_partner(points, row * width + column, neighbors, solid, entry)
            # Both sides of a border between two entries must continue the same pattern.
            y, x = (top + row) % size, column % size
            if amount * share > thresholds[y if entry < partner else y ^ (size - 1), x]:
                indices[row, column] = partner


@inlined
def _best_partner(
    points: Floats, point: int, neighbors: Neighbors, solid: NDArray[np.bool_], entry: int
) -> tuple[int, float]:
    """The entry whose mixture with `entry` comes closest to the point, and its share of it."""
    entries = neighbors.entries
    best, best_share, best_gain = entry, 0.0, 0.0
    for rank in range(1, min(len(entries), _PARTNERS + 1)):
        partner, gap = neighbors.order[entry, rank], neighbors.gaps[entry, rank]
        if _mixes(points, point, entries, solid, entry, partner):
            share = _share(points, point, entries, entry, partner)
            gain = gap * share**2 / (1 + _GRAIN * gap / neighbors.gaps[entry, 1])
            if gain > best_gain:
                best, best_share, best_gain = partner, share, gain
    return best, best_share
