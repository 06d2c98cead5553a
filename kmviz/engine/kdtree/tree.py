"""The kd-tree, as a named tuple of arrays that kernels can read."""

from typing import NamedTuple

from kmviz.engine.arrays import Floats, Ints, Labels

#: Values of `axis` at a node that has no cutting plane. A shrink node of the BBD rule has the
#: points of an inner box, its left child's cell, on the left and the rest on the right.
LEAF, SHRINK = -1, -2


class KdTree(NamedTuple):
    """Node 0 is the root. A parent precedes its children, and the right one follows the left."""

    #: (d, padded n) the points in tree order, one row per axis, and their (padded n,) weights.
    columns: Floats
    weights: Floats
    #: (n,) the row that each index in tree order holds.
    order: Labels
    #: (nodes,) a node holds the indices from `start` up to `stop`.
    start: Ints
    stop: Ints
    #: (nodes,) the left child, or -1 at a leaf.
    left: Ints
    #: (nodes,) the cutting plane.
    axis: Ints
    cut: Floats
    #: (nodes, d) the tight box around the node's points.
    lower: Floats
    upper: Floats
    #: (nodes, d) the cell: the region that the cuts above the node leave to it.
    cell_lower: Floats
    cell_upper: Floats
    #: (nodes, 2, d + 1) weighted sums and weights: see `sums`.
    sums: Floats
    #: (nodes, d) the mean minus `lower`, which stays accurate far from the origin.
    offset: Floats
    #: (nodes,) the weighted sum of squared distances to the node's mean.
    spread: Floats
    #: (nodes,) each node's depth. The root's is 0.
    depth: Ints
    #: True if every weight is 1.
    unweighted: bool = False
    #: True if each index stands for as many rows as its weight: see `merge`.
    merged: bool = False

    @property
    def right(self) -> Ints:
        return self.left + (self.left >= 0)

    @property
    def weight(self) -> Floats:
        return self.sums[:, :, -1].sum(axis=1)

    @property
    def mean(self) -> Floats:
        return self.lower + self.offset

    def rows(self, node: int) -> Labels:
        """The rows of the points in a node."""
        return self.order[self.start[node] : self.stop[node]]
