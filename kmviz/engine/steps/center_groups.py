"""Dividing the centers into groups of near neighbors, once, for `yinyang`."""

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.screen import PANEL

#: A point's bounds, one per group, fill one SIMD vector.
MOST_GROUPS = 16


def group_count(k: int) -> int:
    """How many groups k centers get: one for each panel of the screen, and a few if k is small."""
    return min(MOST_GROUPS, max(-(-k // PANEL), min(3, -(-k // 2))))


def group_centers(centers: Floats) -> Ints:
    """(groups, a multiple of PANEL) each group's center numbers in a row, padded with -1."""
    groups = _divided(centers, np.arange(len(centers)), group_count(len(centers)))
    slots = np.full((len(groups), -(-max(map(len, groups)) // PANEL) * PANEL), -1)
    for row, group in zip(slots, groups, strict=True):
        row[: len(group)] = np.sort(group)
    return slots


def _divided(centers: Floats, chosen: Ints, count: int) -> list[Ints]:
    """Equal groups, by halving across the longest direction again and again."""
    if count == 1:
        return [chosen]
    offsets = centers[chosen] - centers[chosen].mean(axis=0)
    offsets /= np.abs(offsets).max() or 1.0
    # Power iterations, from the farthest center. BLAS would round by the processor.
    along = (offsets * offsets[(offsets**2).sum(axis=1).argmax()]).sum(axis=1)
    for _ in range(3):
        along = (offsets * (offsets * along[:, None]).sum(axis=0)).sum(axis=1)
    ordered, half = chosen[np.argsort(along, kind="stable")], count // 2
    cut = len(chosen) * half // count
    return _divided(centers, ordered[:cut], half) + _divided(centers, ordered[cut:], count - half)
