"""Feeding a clustering-feature tree, and raising its threshold to keep it within a size budget."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.birch.tree import (
    SUBCLUSTERS,
    Features,
    FeatureTree,
    insert,
    merging_limits,
    new_tree,
)
from kmviz.engine.errors import InputError

MOST_SUBCLUSTERS = 2_000_000
#: A new threshold lets about this share of the subclusters merge with a neighbor.
MERGING_SHARE = 0.3
#: A rebuild must bring the tree down to this share of its budget, so that rebuilds are few.
FULL_SHARE = 0.9
#: A threshold² that is too low grows by powers of `RISE`. After `ATTEMPTS`, any that fits is kept.
RISE, ATTEMPTS = 1.1, 8
CHUNK_ROWS = 1 << 16


@dataclass(frozen=True, eq=False)
class Subclusters:
    """Small tight groups that stand in for the points."""

    #: (m, d) means, (m,) weights, and (m,) weighted sums of squares about the means.
    centers: Floats
    weights: Floats
    spreads: Floats
    #: No subcluster's radius exceeds this.
    threshold: float
    #: (n,) each row's subcluster, -1 for weight 0. None if the points came in chunks.
    members: Labels | None = None

    @property
    def radii(self) -> Floats:
        """Root-mean-square distance of each one's points from its center."""
        return np.sqrt(self.spreads / self.weights)

    @property
    def nbytes(self) -> int:
        members = 0 if self.members is None else self.members.nbytes
        return self.centers.nbytes + 2 * self.weights.nbytes + members

    def check_enough(self, k: int) -> None:
        if (distinct := len(np.unique(self.centers, axis=0))) < k:
            remedy = "allow more subclusters" if self.threshold else "give more distinct points"
            raise InputError(
                f"k is {k:,}, but the points make only {distinct:,} distinct subclusters. "
                f"Choose a smaller k, or {remedy}."
            )


def default_budget(n: int, k: int) -> int:
    """How many subclusters to allow: several for each cluster, with several points in each."""
    return max(5 * k, min(n // 8, max(4096, 20 * k)))


class Summarizer:
    """Takes points in any number of chunks, in memory that depends on the budget alone."""

    def __init__(self, budget: int, d: int) -> None:
        self._budget, self._tree = budget, new_tree(budget, d)
        self._limit = 0.0
        #: Means are kept relative to this, so that a large offset costs no precision.
        self._origin = np.zeros(d)

    def add(self, points: Floats, weights: Floats, entry_of: Ints | None = None) -> None:
        """Insert finite points of positive weight. `entry_of` receives the entry of each."""
        if len(points) and not self._tree.state[SUBCLUSTERS]:
            spans = np.ptp(points[:CHUNK_ROWS], axis=0)
            self._origin = np.where((spans > 0) & (spans < 1e-3 * np.abs(points[0])), points[0], 0)
        done = 0
        while done < len(points):
            chunk = slice(done, done + min(CHUNK_ROWS, 4 * self._budget + 1024))
            offsets = np.ascontiguousarray(points[chunk] - self._origin)
            items = Features(offsets, np.array(weights[chunk]), np.zeros(len(offsets)))
            found = np.empty(len(offsets), np.int64) if entry_of is None else entry_of[chunk]
            done += insert(self._tree, items, self._limit, self._budget, found)
            while self._tree.state[SUBCLUSTERS] > self._budget:
                moves = self._rebuild()
                if entry_of is not None:
                    entry_of[:done] = moves[entry_of[:done]]

    def subclusters(self, entry_of: Ints | None = None) -> Subclusters:
        """The subclusters so far. With `entry_of` from `add`, also each point's subcluster."""
        entries = self._tree.subclusters()
        means, weights, spreads = self._tree.entries.at(entries)
        found = Subclusters(means + self._origin, weights, spreads, float(np.sqrt(self._limit)))
        if entry_of is None:
            return found
        numbers = np.zeros(len(self._tree.child), np.int32)
        numbers[entries] = np.arange(len(entries))
        return replace(found, members=numbers[entry_of])

    def _rebuild(self) -> Ints:
        """Rebuild the tree with a higher threshold. Returns the new number of each old entry."""
        entries = self._tree.subclusters()
        limit, too_low, too_high = self._next_limit(entries), self._limit, np.inf
        # In many dimensions all distances are alike, and a small rise can merge nearly everything.
        # So search for a threshold that frees entries and still leaves half of the budget in use.
        for attempt in count(1):
            trial = self._rebuilt(entries, limit)
            size = trial[0].state[SUBCLUSTERS]
            if size > np.ceil(FULL_SHARE * self._budget):
                too_low = limit
            else:
                (tree, entry_of), too_high = trial, limit
                if 2 * size >= self._budget:
                    break
            if too_high < np.inf and attempt >= ATTEMPTS:
                break
            limit = limit * RISE**attempt if too_high == np.inf else (too_low + too_high) / 2
        moves = np.zeros(len(tree.child), np.int64)
        moves[entries] = entry_of
        self._tree, self._limit = tree, too_high
        return moves

    def _next_limit(self, entries: Ints) -> float:
        limits = np.full(len(self._tree.child), np.inf)
        merging_limits(self._tree, limits)
        enough = np.quantile(limits[entries], MERGING_SHARE, method="lower") * (1 + 1e-9)
        return float(max(enough, self._limit, np.finfo(float).tiny))

    def _rebuilt(self, entries: Ints, limit: float) -> tuple[FeatureTree, Ints]:
        items = self._tree.entries.at(entries)
        tree, entry_of = new_tree(self._budget, items.means.shape[1]), np.empty_like(entries)
        insert(tree, items, limit, len(entries), entry_of)
        return tree, entry_of


def summarize(points: Floats, weights: Floats, budget: int) -> Subclusters:
    """At most `budget` subclusters of points that are all in memory, with their members."""
    summarizer = Summarizer(min(budget, len(points)), points.shape[1])
    entry_of = np.empty(len(points), np.int64)
    summarizer.add(points, weights, entry_of)
    return summarizer.subclusters(entry_of)
