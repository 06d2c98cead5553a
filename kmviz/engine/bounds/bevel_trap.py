"""The `box` bound for points in the plane. It follows `box` step by step, with beveled boxes."""

from dataclasses import replace

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds.bevel import (
    BEYOND,
    FACES,
    NORMALS,
    PULL,
    SQUARES,
    WEIGHT,
    Bevels,
    X,
    Y,
    distances,
    find_edges,
    width_across,
)
from kmviz.engine.bounds.bevel_survey import survey
from kmviz.engine.bounds.box import LEAF_SIZE, bound_from, box_bound, error_in
from kmviz.engine.bounds.record import Bound, Labeler
from kmviz.engine.bounds.rounding import SUM_ERROR
from kmviz.engine.bounds.survey import WIDTH
from kmviz.engine.bounds.trap import Verdict, note_growth, search_with, stride_factor
from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import KdTree
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.engine.machine.lanes import fill, lane, load, maximum, minimum, total


def beveled_bound(
    data: Dataset, centers: Floats, labels: Labeler | None = None, target: float | None = None
) -> Bound:
    """`box_bound`, with the boxes beveled if the points have two columns."""
    if centers.shape[1] != 2:
        return box_bound(data, centers, labels, target)
    tree = data.tree(leaf_size=LEAF_SIZE)
    bevels = Bevels.around(centers, tree, error_in(tree))
    verdict = _trap(tree, bevels, np.nan if target is None else target)
    bound = bound_from(verdict, centers, bevels.outer, bevels.sure_weight() / data.total_weight)
    return replace(bound, outlines=bevels.outlines()) if bound.exists else bound


@inlined
def _sure(bevels: Bevels, center: int) -> tuple[float, float, float]:
    """The sums of w, w·x and w·y over a center's sure points."""
    return (
        total(load(bevels.sure, (center, WEIGHT, 0), WIDTH)),
        total(load(bevels.sure, (center, X, 0), WIDTH)),
        total(load(bevels.sure, (center, Y, 0), WIDTH)),
    )


@inlined
def _strain(bevels: Bevels, center: int, face: int, sure: tuple[float, float, float]) -> float:
    outward = sure[X] * NORMALS[0, face] + sure[Y] * NORMALS[1, face]
    return bevels.pulls[center, PULL, face] + outward - sure[WEIGHT] * bevels.faces[center, face]


@inlined
def _lower_bound(tree: KdTree, bevels: Bevels) -> float:
    for center in range(len(bevels.faces)):
        find_edges(bevels, center)
    cost = survey(tree, bevels)
    for center in range(len(bevels.faces)):
        weight, x, y = _sure(bevels, center)
        if weight > 0:
            x, y = x / weight, y / weight
            outside = lane(distances(bevels.edges, center, fill(x, 4), fill(y, 4))[0], 0)
            squares = total(load(bevels.sure, (center, SQUARES, 0), WIDTH)) * (1 - SUM_ERROR)
            # The last term keeps the rounding of the nodes' means out of a cost of 0.
            cost += maximum(squares + weight * (outside - x * x - y * y - bevels.error**2), 0.0)
    return cost * (1 - SUM_ERROR)


@inlined
def _grow(bevels: Bevels, slack: float, runaway: int) -> bool:
    grew = False
    for center in range(len(bevels.faces)):
        sure, growth = _sure(bevels, center), 0.0
        factor = stride_factor(bevels.pace, center, sure[WEIGHT])
        for face in range(FACES):
            strain = _strain(bevels, center, face, sure)
            if strain > 0:
                stride = strain / (sure[WEIGHT] + bevels.pulls[center, BEYOND, face])
                spare = slack * width_across(bevels.faces, center, face) + bevels.error
                bevels.faces[center, face] += factor * stride + spare
                growth, grew = growth + stride, True
        note_growth(bevels.pace, center, growth, runaway)
    return grew


@inlined
def _shrink(bevels: Bevels) -> None:
    for center in range(len(bevels.faces)):
        sure = _sure(bevels, center)
        if sure[WEIGHT] > 0:
            weight = sure[WEIGHT] + bevels.unsure[center]
            for face in range(FACES):
                slack = minimum(_strain(bevels, center, face, sure), 0.0)
                bevels.faces[center, face] += slack / weight


# On large data, beveled boxes whose bound is down to this share seldom stop growing.
_search = search_with(_lower_bound, _grow, _shrink, worthless_if_smooth=0.6)


@kernel
def _trap(tree: KdTree, bevels: Bevels, target: float) -> Verdict:
    return _search(tree, bevels, target)
