"""A tree with the same nodes, in which the copies of a point are one point of greater weight.

A photo has several times as many pixels as colors. Copies always share a leaf, so each leaf is
merged by itself, with a hash table that stays in cache. The table forgets a point when another
lands on it, which leaves a few copies apart and harms nothing.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.kdtree.tree import KdTree
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel, unsigned, unsigned32
from kmviz.engine.machine.lanes import padded

#: Merging saves time from about `FEWEST` points, if at most the share `WORTHWHILE` remains.
FEWEST, WORTHWHILE = 20_000, 0.8
#: One leaf in this many is tried first.
_TRIAL = 24

#: A leaf's points are compared this many at a time.
_BATCH, _SLOT_BITS = 1024, 13
_SCRAMBLE = 0x9E3779B1

Words = NDArray[np.uint32]


class Merged(NamedTuple):
    tree: KdTree
    #: (n,) for each index in the original tree's order, its index in the merged tree's.
    indices: Labels


def merge_copies(tree: KdTree) -> Merged | None:
    """The merged tree, or None if there is little to gain or the points have weights."""
    n = len(tree.order)
    # A sum of other weights than 1 would be rounded, and the result could differ from Lloyd's.
    if n < FEWEST or not tree.unweighted:
        return None
    leaves = np.flatnonzero(tree.left < 0)
    leaves = leaves[np.argsort(tree.start[leaves])]
    sizes = np.zeros(len(tree.left), np.int64)

    def number(indices: Labels, some: Ints) -> None:
        scratch = np.empty(_BATCH, np.uint32), np.empty(2**_SLOT_BITS, np.uint32)
        _number(tree, tree.columns.view(np.uint32), some, (indices, sizes), scratch)

    # A leaf that holds only copies of one point tells nothing: it has one owner, and no scan.
    tried = leaves[(tree.lower[leaves] < tree.upper[leaves]).any(axis=1)][::_TRIAL].copy()
    counts = tree.stop[tried] - tree.start[tried]
    # The trial keeps no numbers, since new memory is slow to touch.
    number(np.empty(counts.max(initial=0), np.int32), tried)
    if sizes[tried].sum() >= WORTHWHILE * counts.sum():
        return None

    indices = np.empty(n, np.int32)
    groups = [leaves[first:last] for first, last in parallel.shards(len(leaves), 1, n // FEWEST)]
    parallel.run(partial(number, indices), groups)
    ends = np.concatenate([[0], np.cumsum(sizes[leaves])])
    edges = np.append(tree.start[leaves], n)
    start, stop = ends[edges.searchsorted(tree.start)], ends[edges.searchsorted(tree.stop)]
    count = int(ends[-1])
    # A large block gets large pages, which are far quicker to touch. Its unused end costs nothing.
    rows = len(tree.columns) + 1
    block = np.empty(rows * padded(n))[: rows * padded(count)].reshape(rows, -1)
    columns, weights = block[:-1], block[-1]
    columns[:, count:], weights[:] = tree.columns[:, :1], 0.0
    fewer = tree._replace(
        columns=columns, weights=weights, start=start, stop=stop, unweighted=False, merged=True
    )
    parallel.run(lambda some: _gather(tree, some, indices, fewer), groups)
    return Merged(fewer, indices)


@kernel
def _number(
    tree: KdTree, words: Words, leaves: Ints, out: tuple[Labels, Ints], scratch: tuple[Words, Words]
) -> None:
    """Number each leaf's distinct points from 0, and count them. A copy gets its original's.

    If `numbers` is too short for all points, every leaf writes to its front.
    """
    (numbers, sizes), (found, table) = out, scratch
    for leaf in leaves:
        count, skipped = 0, tree.start[leaf] if len(numbers) < len(tree.order) else 0
        for first in range(tree.start[leaf], tree.stop[leaf], _BATCH):
            batch = numbers[first - skipped : min(first + _BATCH, tree.stop[leaf]) - skipped]
            originals = found[: len(batch)]
            _find_originals(tree.columns, words, first, originals, table)
            for i in range(len(batch)):
                batch[i] = count
                count += originals[i] == i
            for i in range(len(batch)):
                batch[i] = batch[originals[i]]
        sizes[leaf] = count


@inlined
def _find_originals(columns: Floats, words: Words, first: int, found: Words, table: Words) -> None:
    """For each point from `first` on, find its original: an equal earlier point, or itself.

    In loops this simple, no pass waits for the one before it, and there is no branch to predict.
    """
    size = len(found)
    for i in range(size):
        found[i] = 0
    for axis in range(len(columns)):
        halves = words[axis, 2 * first :]
        for i in range(size):
            mixed = unsigned32(found[i] ^ halves[2 * i] ^ halves[2 * i + 1])
            found[i] = (mixed ^ mixed >> 15) * _SCRAMBLE
    for i in range(size - 1, -1, -1):
        table[found[unsigned(i)] >> 32 - _SLOT_BITS] = i
    for i in range(size):
        found[i] = table[found[i] >> 32 - _SLOT_BITS]
    for axis in range(len(columns)):
        values = columns[axis, first:]
        for i in range(size):
            found[i] += (i - found[i]) * (values[found[i]] != values[i])


@kernel
def _gather(tree: KdTree, leaves: Ints, indices: Labels, fewer: KdTree) -> None:
    """Put each point where its number says, and turn the numbers into indices."""
    for leaf in leaves:
        start, base = tree.start[leaf], fewer.start[leaf]
        numbers = indices[start : tree.stop[leaf]]
        for axis in range(len(tree.columns)):
            source, target = tree.columns[axis, start:], fewer.columns[axis, base:]
            for i in range(len(numbers)):
                target[unsigned32(numbers[i])] = source[i]
        for i in range(len(numbers)):
            numbers[i] += base
            fewer.weights[unsigned32(numbers[i])] += 1.0
