"""The stack of a walk down the tree, on which each node waits with its list of candidates."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.kdtree.tree import KdTree
from kmviz.engine.machine.compiled import inlined, unsigned

#: Unsigned, so that indexing with them needs no test for negative numbers.
Indices = NDArray[np.uint32]


class Stacked(Protocol):
    """A named tuple that holds the two arrays of `new_stack`."""

    @property
    def stack(self) -> Indices:
        """Rows of (node, first, last): nodes to visit, each with `lists[first:last]`."""

    @property
    def lists(self) -> Indices:
        """Lists of candidates, in rising order. A node's survivors are written after its own."""


def new_stack(depth: int, k: int) -> tuple[Indices, Indices]:
    """`stack` and `lists` for a tree whose deepest leaf is at `depth`."""
    return np.empty((depth + 3, 3), np.uint32), np.empty((depth + 3) * k, np.uint32)


@inlined
def begin(walk: Stacked, k: int) -> int:
    """Put the root on the stack with every center as a candidate. Returns the stack's height."""
    for center in range(k):
        walk.lists[center] = center
    walk.stack[0, 0], walk.stack[0, 1], walk.stack[0, 2] = 0, 0, k
    return 1


@inlined
def top(walk: Stacked, height: int) -> tuple[int, Indices, Indices]:
    """The next node, its candidates, and the array in which to list those that survive."""
    row = unsigned(height - 1)
    node, first, last = walk.stack[row, 0], walk.stack[row, 1], walk.stack[row, 2]
    return node, walk.lists[first:last], walk.lists[last:]


@inlined
def open_top(tree: KdTree, walk: Stacked, height: int, survivors: int) -> int:
    """Replace the top node by both its children, with its survivors. Returns the height."""
    node, last = walk.stack[height - 1, 0], walk.stack[height - 1, 2]
    for child in range(2):
        row = height - 1 + child
        walk.stack[row, 0] = tree.left[node] + child
        walk.stack[row, 1], walk.stack[row, 2] = last, last + survivors
    return height + 1
