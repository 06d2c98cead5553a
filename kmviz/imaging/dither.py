"""Dithering: trading a pixel's own accuracy for that of its neighborhood.

Both methods start from the undithered indices and change them in place, in the space that the
palette was made in. An index past the last entry is a clear pixel, which takes and gives no error.
"""

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel, signed
from kmviz.engine.results import Floats
from kmviz.imaging.neighbors import Neighbors, distance_to, nearest_entry
from kmviz.imaging.pixels import strips
from kmviz.imaging.spaces import Embedding

DITHERS = {"none": "None", "floyd-steinberg": "Floyd–Steinberg", "ordered": "Ordered"}

#: How many of an entry's neighbors ordered dithering tries to mix it with.
_PARTNERS = 12
#: What a pattern's own contrast costs, against an error of the same size in its mean color.
_GRAIN = 0.05


def dither(
    pixels: Pixels,
    indices: Pixels,
    embedding: Embedding,
    neighbors: Neighbors,
    method: str,
    strength: float,
) -> None:
    """Dither (height, width) `indices` in place, with a strength from 0 to 1."""
    if method == "none" or strength == 0 or len(neighbors.entries) < 2:
        return
    height, width, channels = pixels.shape
    parts = list(strips(height, width))

    def points(strip: slice) -> Floats:
        return embedding.points(pixels[strip].reshape(-1, channels))

    if method == "ordered":
        thresholds = _bayer_matrix(8) / strength
        parallel.run(
            lambda strip: _mix(points(strip), indices[strip], strip.start, neighbors, thresholds),
            parts,
        )
        return
    errors = np.zeros((2, width + 2, len(embedding.axes)))
    for strip in parts:
        _diffuse(points(strip), indices[strip], strip.start, neighbors, float(strength), errors)


def _bayer_matrix(size: int) -> Floats:
    """Thresholds between 0 and 1, with the successive ones as far apart as can be."""
    ranks = np.zeros((1, 1))
    while len(ranks) < size:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return (ranks + 0.5) / ranks.size


@kernel
def _diffuse(
    points: Floats, indices: Pixels, top: int, neighbors: Neighbors, strength: float, errors: Floats
) -> None:
    """Floyd and Steinberg (1976), turning around at the end of each row.

    `errors` holds what is owed to this row and the next, with a spare pixel at each end.
    """
    entries, width = neighbors.entries, indices.shape[1]
    for row in range(len(indices)):
        here = (top + row) & 1
        below, ahead = 1 - here, 1 - 2 * here
        for step in range(width):
            column = width - 1 - step if here else step
            plain, point, slot = signed(indices[row, column]), row * width + column, column + 1
            if plain >= len(entries):
                continue
            miss = distance_to(points, point, entries, plain)
            for axis in range(points.shape[1]):
                points[point, axis] += errors[here, slot, axis]
            entry = nearest_entry(points, point, neighbors, plain)
            indices[row, column] = entry

            # No mixture reaches a color outside the palette's hull. Left to grow, its error would
            # spill into other areas as streaks.
            most = max(4 * miss, neighbors.gaps[entry, 1])
            owed = distance_to(points, point, entries, entry)
            share = strength * (np.sqrt(most / owed) if owed > most else 1.0) / 16
            for axis in range(points.shape[1]):
                error = share * (points[point, axis] - entries[entry, axis])
                errors[here, slot + ahead, axis] += 7 * error
                errors[below, slot - ahead, axis] += 3 * error
                errors[below, slot, axis] += 5 * error
                errors[below, slot + ahead, axis] += error
        for slot in range(width + 2):
            for axis in range(points.shape[1]):
                errors[here, slot, axis] = 0.0


@kernel
def _mix(
    points: Floats, indices: Pixels, top: int, neighbors: Neighbors, thresholds: Floats
) -> None:
    """Show each color as a fixed pattern of its nearest entry and the best partner for it."""
    width, size = indices.shape[1], len(thresholds)
    for row in range(len(indices)):
        for column in range(width):
            entry = signed(indices[row, column])
            if entry >= len(neighbors.entries):
                continue
            partner, share = _best_partner(points, row * width + column, neighbors, entry)
            # Both sides of a border between two entries must continue the same pattern.
            y, x = (top + row) % size, column % size
            if share > thresholds[y if entry < partner else y ^ (size - 1), x]:
                indices[row, column] = partner


@inlined
def _best_partner(
    points: Floats, point: int, neighbors: Neighbors, entry: int
) -> tuple[int, float]:
    """The entry whose mixture with `entry` comes closest to the point, and its share of it."""
    entries = neighbors.entries
    best, best_share, best_gain = entry, 0.0, 0.0
    for rank in range(1, min(len(entries), _PARTNERS + 1)):
        partner, gap = neighbors.order[entry, rank], neighbors.gaps[entry, rank]
        along = 0.0
        for axis in range(points.shape[1]):
            origin = entries[entry, axis]
            along += (points[point, axis] - origin) * (entries[partner, axis] - origin)
        share = along / gap
        if share > 0:
            gain = gap * share**2 / (1 + _GRAIN * gap / neighbors.gaps[entry, 1])
            if gain > best_gain:
                best, best_share, best_gain = partner, share, gain
    return best, best_share
