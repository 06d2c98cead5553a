"""Replacing many points by fewer, heavier ones, so that tuning is quicker."""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import build_tree


class Groups(NamedTuple):
    #: (groups, d) and (groups,)
    means: Floats
    weights: Floats
    #: (n,) each point's group.
    members: Ints

    @classmethod
    def of(cls, points: Floats, weights: Floats, members: Ints) -> "Groups":
        totals = np.asarray(np.bincount(members, weights), np.float64)
        # Sums are taken from a member, so that a large offset costs no digits.
        origins = np.empty((len(totals), points.shape[1]))
        origins[members] = points
        sums = [np.bincount(members, weights * axis) for axis in (points - origins[members]).T]
        return cls(origins + np.column_stack(sums) / totals[:, None], totals, members)


def without_copies(data: Dataset) -> Dataset:
    """The same points with their copies merged, if that is worthwhile. Every cost is the same."""
    merged = data.merged(data.tree()) if data.d <= 8 and not data.weighted else None
    if merged is None:
        return data
    count = merged.tree.stop[0]
    return Dataset.of(merged.tree.columns[:, :count].T, merged.tree.weights[:count])


def grouped(points: Floats, weights: Floats, count: int) -> Groups:
    """About `count` boxes of a kd-tree, found by dividing those that cost most."""
    tree = build_tree(points, weights, "sliding-midpoint", max(1, len(points) // (4 * count)))
    parents = np.flatnonzero(tree.left >= 0)
    divided = parents[np.argsort(-tree.spread[parents], kind="stable")[: count - 1]]
    starts = np.unique(np.append(tree.start[tree.right[divided]], 0))
    members = np.empty(len(points), np.int64)
    members[tree.order] = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(points)))
    return Groups.of(points, weights, members)
