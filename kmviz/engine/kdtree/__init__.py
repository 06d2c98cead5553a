"""The kd-tree over weighted points, with the sums that let a whole box be assigned at once."""

from kmviz.engine.kdtree.build import build_tree
from kmviz.engine.kdtree.splits import SPLITS
from kmviz.engine.kdtree.tree import LEAF, SHRINK, KdTree

__all__ = ["LEAF", "SHRINK", "SPLITS", "KdTree", "build_tree"]
