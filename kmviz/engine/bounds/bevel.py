"""Boxes in the plane, with their corners beveled off: polygons whose 16 faces keep their slants.

A plain box around a slanted path is mostly corners that the center never visits, and the points
that those corners make unsure drive it outward. A beveled box hugs the path.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds.rounding import SUM_ERROR
from kmviz.engine.bounds.survey import LOWER, UPPER, WIDTH
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, new_stack
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import Lanes, maximum, minimum, multiply_add, where

FACES = 16

_ANGLES = np.arange(FACES) * 2 * np.pi / FACES
#: (2, FACES) the direction in which each face looks, counterclockwise from the first axis.
NORMALS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_COSINE, _SINE = NORMALS[:, 1].tolist()

#: An edge lies OUT along its face's normal, and runs counterclockwise from START to END.
OUT, START, END = 0, 1, 2
#: Sums of w, w·x, w·y and w·(x² + y²) over some points.
WEIGHT, X, Y, SQUARES = 0, 1, 2, 3
#: For each face, Σ w·(distance beyond it) over the unsure points beyond it, and their weight.
PULL, BEYOND = 0, 1


class Bevels(NamedTuple):
    """A beveled box for each center, and what the last pass found. Places count from the center."""

    centers: Floats
    #: How far a computed mean may be off.
    error: float
    #: (k, FACES) how far out the faces are that hold the exact means.
    faces: Floats
    #: (k, FACES, 3) the edges, widened to hold the means as they are rounded. Distances use these.
    edges: Floats
    #: (k, 2, 2) plain boxes around the edges, in the data's own coordinates.
    outer: Floats
    #: (k, 3) see `trap.GROWTH`.
    pace: Floats
    #: (k, 4, WIDTH) sums over the sure points, lane by lane; (k,) the weight of the unsure ones,
    #: and (k, 2, FACES) their pulls.
    sure: Floats
    unsure: Floats
    pulls: Floats
    #: Scratch: (k, 2, 4) squared distances from a node's corners, (k, WIDTH) from some points,
    #: (k, 3, WIDTH) sums over a leaf's unsure points, and the walk's `kdtree.stack`.
    at_corners: Floats
    nearest: Floats
    in_leaf: Floats
    stack: Indices
    lists: Indices

    @classmethod
    def around(cls, centers: Floats, tree: KdTree, error: Floats) -> "Bevels":
        """Boxes that hold just the centers."""
        k = len(centers)
        stack, lists = new_stack(int(tree.depth.max()), k)
        return cls(
            centers=np.array(centers),
            error=float(error.sum()),
            faces=np.zeros((k, FACES)),
            edges=np.empty((k, FACES, 3)),
            outer=np.empty((k, 2, 2)),
            pace=np.zeros((k, 3)),
            sure=np.empty((k, 4, WIDTH)),
            unsure=np.empty(k),
            pulls=np.empty((k, 2, FACES)),
            at_corners=np.empty((k, 2, 4)),
            nearest=np.empty((k, WIDTH)),
            in_leaf=np.empty((k, 3, WIDTH)),
            stack=stack,
            lists=lists,
        )

    def sure_weight(self) -> float:
        return float(self.sure[:, WEIGHT].sum())

    def outlines(self) -> Floats:
        """(k, FACES, 2) each box's corners, counterclockwise."""
        out, end = self.edges[:, :, OUT], self.edges[:, :, END]
        across, up = NORMALS
        corners = np.stack([out * across - end * up, out * up + end * across], axis=2)
        return self.centers[:, None] + corners


@inlined
def width_across(faces: Floats, center: int, face: int) -> float:
    return faces[center, face] + faces[center, (face + FACES // 2) % FACES]


@inlined
def find_edges(bevels: Bevels, center: int) -> None:
    """Work out a box's edges from its faces, and the plain box around them."""
    faces, edges = bevels.faces, bevels.edges
    farthest = 0.0
    for face in range(FACES):
        farthest = maximum(farthest, faces[center, face])
    for face in range(FACES):
        edges[center, face, OUT] = faces[center, face] + bevels.error + SUM_ERROR * farthest
    # A face that its neighbors have cut off moves in to where they meet. If some are still cut off
    # after two rounds, the edges overshoot their corners, which only makes the box seem larger.
    for turn in range(2 * FACES):
        face = turn % FACES
        meeting = edges[center, (face - 1) % FACES, OUT] + edges[center, (face + 1) % FACES, OUT]
        edges[center, face, OUT] = minimum(edges[center, face, OUT], meeting / (2 * _COSINE))
    for face in range(FACES):
        level = edges[center, face, OUT] * _COSINE
        edges[center, face, START] = (level - edges[center, (face - 1) % FACES, OUT]) / _SINE
        edges[center, face, END] = (edges[center, (face + 1) % FACES, OUT] - level) / _SINE
    for axis in range(2):
        at, face = bevels.centers[center, axis], axis * FACES // 4
        bevels.outer[center, axis, UPPER] = at + edges[center, face, OUT] + bevels.error
        bevels.outer[center, axis, LOWER] = (
            at - edges[center, face + FACES // 2, OUT] - bevels.error
        )


@inlined
def distances(edges: Floats, center: int, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """The least and the greatest squared distance to a box, from places given from its center."""
    outside = greatest = x * 0.0
    least = greatest + np.inf
    for face in range(FACES):
        across, up = NORMALS[0, face], NORMALS[1, face]
        out = multiply_add(x, across, multiply_add(y, up, -edges[center, face, OUT]))
        along = multiply_add(y, across, x * -up)
        before, past = edges[center, face, START] - along, along - edges[center, face, END]
        least = minimum(least, add_square(out * out, maximum(maximum(before, past), 0.0)))
        greatest = maximum(greatest, add_square(out * out, past))
        outside = maximum(outside, out)
    return where(x * 0.0 < outside, least, 0.0), greatest
