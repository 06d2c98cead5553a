"""The nearest palette entry, found from a good guess (Orchard 1991).

If a point is at distance r from the guess, an entry more than 2r from the guess cannot be nearer.
So each entry lists the others by distance, and the search stops early. Neighboring pixels, and
neighbors in a sorted histogram, make good guesses for each other.
"""

from typing import NamedTuple

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.imaging.pixels import strips
from kmviz.imaging.spaces import Embedding


class Neighbors(NamedTuple):
    #: (k, d) positions of at most 256 entries.
    entries: Floats
    #: (k, k): for each entry, all entries from near to far, and their squared distances from it.
    order: Ints
    gaps: Floats


def list_neighbors(entries: Floats) -> Neighbors:
    gaps = sum((column[:, None] - column) ** 2 for column in entries.T)
    order = np.argsort(gaps, axis=1)
    return Neighbors(np.array(entries, order="C"), order, np.sort(gaps, axis=1))


def nearest_entries(points: Floats, neighbors: Neighbors) -> Pixels:
    """(n,) uint8 label of each point's nearest entry. Ties go to the lowest."""
    labels = np.empty(len(points), np.uint8)
    parallel.run(
        lambda strip: _label(points[strip], neighbors, labels[strip]),
        list(strips(len(points), size=2**15)),
    )
    return labels


def label_colors(colors: Pixels, entries: Pixels, embedding: Embedding) -> Pixels:
    """The nearest of the entries to each color."""
    labels = np.empty(len(colors), np.uint8)
    neighbors = list_neighbors(embedding.points(entries))
    for strip in strips(len(colors)):
        labels[strip] = nearest_entries(embedding.points(colors[strip]), neighbors)
    return labels


@inlined
def distance_to(points: Floats, point: int, entries: Floats, entry: int) -> float:
    """Squared distance."""
    total = 0.0
    for axis in range(points.shape[1]):
        total += (points[point, axis] - entries[entry, axis]) ** 2
    return total


@inlined
def nearest_entry(points: Floats, point: int, neighbors: Neighbors, guess: int) -> int:
    best = guess
    least = distance_to(points, point, neighbors.entries, guess)
    reach = 4.000001 * least
    for rank in range(len(neighbors.entries)):
        if neighbors.gaps[guess, rank] > reach:
            break
        rival = neighbors.order[guess, rank]
        distance = distance_to(points, point, neighbors.entries, rival)
        if distance < least or (distance == least and rival < best):
            best, least = rival, distance
    return best


@kernel
def _label(points: Floats, neighbors: Neighbors, labels: Pixels) -> None:
    guess = len(neighbors.entries) - 1
    for point in range(len(points)):
        guess = nearest_entry(points, point, neighbors, guess)
        labels[point] = guess
