"""The clustering-feature tree.

An entry sums up a set of points by a clustering feature: its weight, its mean, and its spread, the
weighted sum of squares about that mean. BIRCH's own (count, sum, sum of squares) holds the same
facts, but cancels badly far from the origin. The entries in the leaves are the subclusters, and an
entry higher up sums up the node below it.

An item descends to the closest entry at every level. The closest subcluster absorbs it if the
result is no wider than the threshold. Otherwise it starts a new one, and nodes split upward.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.geometry import squared_distance
from kmviz.engine.machine.compiled import inlined, kernel

#: The most entries in a node, and the fewest that a split leaves in each half.
BRANCHING, LEAST_FILL = 12, 4
MAX_DEPTH = 40
NO_CHILD = -1
#: The items of `FeatureTree.state`.
ROOT, NODES, ENTRIES, SUBCLUSTERS = range(4)


class Features(NamedTuple):
    #: (m, d), (m,) and (m,). A single point is a feature with no spread.
    means: Floats
    weights: Floats
    spreads: Floats

    def at(self, rows: Ints | slice) -> "Features":
        return Features(self.means[rows], self.weights[rows], self.spreads[rows])


class FeatureTree(NamedTuple):
    entries: Features
    #: The node below each entry, or `NO_CHILD` for a subcluster.
    child: Ints
    #: (nodes, BRANCHING + 1) each node's entries, with room for one too many, and their number.
    slots: Ints
    fill: Ints
    state: Ints
    #: (MAX_DEPTH, 2) the node and the entry at each level of the last descent.
    path: Ints

    def subclusters(self) -> Ints:
        return np.flatnonzero(self.child[: self.state[ENTRIES]] == NO_CHILD)


def new_tree(budget: int, d: int) -> FeatureTree:
    """An empty tree with room for one subcluster more than the budget."""
    nodes = budget // (LEAST_FILL - 1) + MAX_DEPTH
    entries = budget + 1 + nodes
    return FeatureTree(
        Features(np.zeros((entries, d)), np.zeros(entries), np.zeros(entries)),
        child=np.full(entries, NO_CHILD, np.int64),
        slots=np.zeros((nodes, BRANCHING + 1), np.int64),
        fill=np.zeros(nodes, np.int64),
        state=np.array([0, 1, 0, 0], np.int64),
        path=np.zeros((MAX_DEPTH, 2), np.int64),
    )


@kernel
def insert(tree: FeatureTree, items: Features, limit: float, budget: int, entry_of: Ints) -> int:
    """Insert items until the tree is over budget, and return how many. `limit` is threshold².

    `entry_of` receives the entry that each item went to.
    """
    for item in range(len(items.weights)):
        depth = _descend(tree, items, item)
        for level in range(depth):
            _absorb(tree.entries, tree.path[level, 1], items, item)
        entry = tree.path[depth, 1]
        if entry < 0 or _width_together(tree.entries, entry, items, item) > limit:
            entry = _new_entry(tree, tree.path[depth, 0])
            tree.state[SUBCLUSTERS] += 1
        _absorb(tree.entries, entry, items, item)
        entry_of[item] = entry
        while depth >= 0 and tree.fill[tree.path[depth, 0]] > BRANCHING:
            _split(tree, depth)
            depth -= 1
        if tree.state[SUBCLUSTERS] > budget:
            return item + 1
    return len(items.weights)


@kernel
def merging_limits(tree: FeatureTree, limits: Floats) -> None:
    """For each entry, the least threshold² at which it could merge with another in its node."""
    for node in range(tree.state[NODES]):
        for i in range(tree.fill[node]):
            for j in range(i):
                a, b = tree.slots[node, i], tree.slots[node, j]
                width = _width_together(tree.entries, a, tree.entries, b)
                limits[a], limits[b] = min(limits[a], width), min(limits[b], width)


@inlined
def _descend(tree: FeatureTree, items: Features, item: int) -> int:
    """Follow the closest entries down to a leaf, and return its depth."""
    node, depth = tree.state[ROOT], 0
    while True:
        closest, least = -1, np.inf
        for slot in range(tree.fill[node]):
            entry = tree.slots[node, slot]
            distance = squared_distance(items.means, item, tree.entries.means, entry)
            if distance < least:
                closest, least = entry, distance
        tree.path[depth, 0], tree.path[depth, 1] = node, closest
        if closest < 0 or tree.child[closest] == NO_CHILD:
            return depth
        node, depth = tree.child[closest], depth + 1


@inlined
def _width_together(entries: Features, entry: int, items: Features, item: int) -> float:
    """The squared radius of two features' union, or of half their distance if that is more.

    BIRCH tests the radius alone. But one far point hardly changes the radius of a heavy subcluster,
    which would then swallow a small distant cluster point by point.
    """
    distance = squared_distance(items.means, item, entries.means, entry)
    total = entries.weights[entry] + items.weights[item]
    between = entries.weights[entry] * (items.weights[item] / total) * distance
    return max((entries.spreads[entry] + items.spreads[item] + between) / total, distance / 4)


@inlined
def _absorb(entries: Features, entry: int, items: Features, item: int) -> None:
    share = items.weights[item] / (entries.weights[entry] + items.weights[item])
    distance = 0.0
    for axis in range(entries.means.shape[1]):
        gap = items.means[item, axis] - entries.means[entry, axis]
        distance += gap * gap
        entries.means[entry, axis] += share * gap
    entries.spreads[entry] += items.spreads[item] + entries.weights[entry] * share * distance
    entries.weights[entry] += items.weights[item]


@inlined
def _new_entry(tree: FeatureTree, node: int) -> int:
    entry = tree.state[ENTRIES]
    tree.state[ENTRIES] += 1
    _append(tree, node, entry)
    return entry


@inlined
def _append(tree: FeatureTree, node: int, entry: int) -> None:
    tree.slots[node, tree.fill[node]] = entry
    tree.fill[node] += 1


@inlined
def _split(tree: FeatureTree, depth: int) -> None:
    """Halve the overfull node at this depth of the last descent, and tell its parent."""
    node, sibling = tree.path[depth, 0], tree.state[NODES]
    tree.state[NODES] += 1
    _distribute(tree, node, sibling)
    if depth:
        parent, entry = tree.path[depth - 1, 0], tree.path[depth - 1, 1]
    else:
        parent = tree.state[ROOT] = tree.state[NODES]
        tree.state[NODES] += 1
        entry = _new_entry(tree, parent)
    _sum_up(tree, entry, node)
    _sum_up(tree, _new_entry(tree, parent), sibling)


@inlined
def _distribute(tree: FeatureTree, node: int, sibling: int) -> None:
    """Divide an overfull node: of its two farthest entries, those nearer the second move out."""
    means = tree.entries.means
    first, second, widest = 0, 0, -1.0
    for i in range(tree.fill[node]):
        for j in range(i):
            a, b = tree.slots[node, i], tree.slots[node, j]
            distance = squared_distance(means, a, means, b)
            if distance > widest:
                first, second, widest = a, b, distance
    while tree.fill[node] > LEAST_FILL:
        chosen, most = 0, -np.inf
        for slot in range(tree.fill[node]):
            entry = tree.slots[node, slot]
            pull = squared_distance(means, entry, means, first)
            pull -= squared_distance(means, entry, means, second)
            if pull > most:
                chosen, most = slot, pull
        if most <= 0 and tree.fill[sibling] >= LEAST_FILL:
            break
        _append(tree, sibling, tree.slots[node, chosen])
        tree.fill[node] -= 1
        tree.slots[node, chosen] = tree.slots[node, tree.fill[node]]


@inlined
def _sum_up(tree: FeatureTree, entry: int, node: int) -> None:
    tree.child[entry] = node
    tree.entries.weights[entry] = tree.entries.spreads[entry] = 0.0
    for axis in range(tree.entries.means.shape[1]):
        tree.entries.means[entry, axis] = 0.0
    for slot in range(tree.fill[node]):
        _absorb(tree.entries, entry, tree.entries, tree.slots[node, slot])
