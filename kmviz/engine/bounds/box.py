"""The `box` bound: a box for each center, such that Lloyd's step cannot lead out of the boxes.

Wherever the centers are in their boxes, the next center is the mean of its sure points and some
of its unsure ones (see `survey`). That mean can pass a face only if the *strain* on the face is
positive: the sum of w·(distance beyond the face) over all the sure points, and over just those
unsure points that are beyond it. No other choice of unsure points makes that sum larger.

So the boxes start at the centers and grow where there is strain. Once there is none, the run is
trapped, and the least cost of any centers in the boxes is a lower bound on its final cost. The
boxes then shrink toward the run's end, which raises the bound. docs/bounds.md has the argument.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds.record import Bound, Labeler
from kmviz.engine.bounds.rounding import SUM_ERROR, mean_error
from kmviz.engine.bounds.survey import (
    BEYOND,
    LOWER,
    OFFSET,
    PULL,
    SQUARES,
    SURE,
    UNSURE,
    UPPER,
    WIDTH,
    Boxes,
    survey,
)
from kmviz.engine.bounds.trap import Verdict, note_growth, search_with, stride_factor
from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import KdTree
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.engine.machine.lanes import load, maximum, minimum, total

#: Classifying a point takes longer than assigning one, so these leaves are smaller than a run's.
LEAF_SIZE = 128


def box_bound(
    data: Dataset, centers: Floats, labels: Labeler | None = None, target: float | None = None
) -> Bound:
    """The bound with plain boxes, for any `centers`; it needs no `labels`.

    With a `target`, it stops as soon as it reaches that cost or falls short of it.
    """
    tree = data.tree(leaf_size=LEAF_SIZE)
    boxes = Boxes.around(centers, tree, error_in(tree))
    verdict = _trap(tree, boxes, np.nan if target is None else target)
    return bound_from(verdict, centers, boxes.outer, boxes.sure_weight() / data.total_weight)


def error_in(tree: KdTree) -> Floats:
    """How far a computed mean of the tree's points may be off, on each axis."""
    lowest, highest = tree.lower[0], tree.upper[0]
    return mean_error(np.maximum(-lowest, highest), highest - lowest)


def bound_from(verdict: Verdict, centers: Floats, outer: Floats, sure_share: float) -> Bound:
    trapped, value, cost, passes = verdict
    if trapped:
        lower, upper = outer[:, :, LOWER].copy(), outer[:, :, UPPER].copy()
        return Bound("box", value, True, "", passes, centers, lower, upper)
    reason = (
        f"The boxes were still growing after {passes} {'passes' if passes > 1 else 'pass'}, with "
        f"{max(0.0, 1 - sure_share):.0%} of the points unsure of their center and "
        f"{value / cost:.0%} of the cost certain."
    )
    return Bound.missing("box", centers, reason, passes)


@inlined
def _lower_bound(tree: KdTree, boxes: Boxes) -> float:
    """Make a pass over the data, and return the least cost of any centers in the boxes."""
    _widen_for_rounding(boxes)
    return (survey(tree, boxes) + _sure_cost(boxes)) * (1 - SUM_ERROR)


@inlined
def _widen_for_rounding(boxes: Boxes) -> None:
    error = boxes.error
    for center in range(len(boxes.faces)):
        for axis in range(len(error)):
            boxes.outer[center, axis, LOWER] = boxes.faces[center, axis, LOWER] - error[axis]
            boxes.outer[center, axis, UPPER] = boxes.faces[center, axis, UPPER] + error[axis]


@inlined
def _sum(sums: Floats, index: tuple[int, ...]) -> float:
    return total(load(sums, index, WIDTH))


@inlined
def _strains(boxes: Boxes, center: int, axis: int) -> tuple[float, float]:
    """The strain on the lower and the upper face."""
    sure = _sum(boxes.by_center, (center, SURE, 0))
    offset = _sum(boxes.by_axis, (center, axis, OFFSET, 0))
    width = boxes.faces[center, axis, UPPER] - boxes.faces[center, axis, LOWER]
    return (
        _sum(boxes.by_axis, (center, axis, PULL + LOWER, 0)) - offset,
        _sum(boxes.by_axis, (center, axis, PULL + UPPER, 0)) + offset - sure * width,
    )


@inlined
def _grow(boxes: Boxes, slack: float, runaway: int) -> bool:
    """Move each strained face out to the mean that strains it. Returns whether any moved."""
    faces, error, grew = boxes.faces, boxes.error, False
    for center in range(len(faces)):
        sure, growth = _sum(boxes.by_center, (center, SURE, 0)), 0.0
        factor = stride_factor(boxes.pace, center, sure)
        for axis in range(faces.shape[1]):
            strains = _strains(boxes, center, axis)
            spare = slack * (faces[center, axis, UPPER] - faces[center, axis, LOWER]) + error[axis]
            for face in range(2):
                if strains[face] > 0:
                    weight = sure + _sum(boxes.by_axis, (center, axis, BEYOND + face, 0))
                    stride = strains[face] / weight
                    faces[center, axis, face] += (2 * face - 1) * (factor * stride + spare)
                    growth, grew = growth + stride, True
        note_growth(boxes.pace, center, growth, runaway)
    return grew


@inlined
def _shrink(boxes: Boxes) -> None:
    """Move each face in as far as it stays free of strain even if every unsure point pulls.

    A center with no sure point may be left empty, anywhere in its box, so its box stays.
    """
    faces = boxes.faces
    for center in range(len(faces)):
        sure = _sum(boxes.by_center, (center, SURE, 0))
        if sure > 0:
            weight = sure + _sum(boxes.by_center, (center, UNSURE, 0))
            for axis in range(faces.shape[1]):
                strains = _strains(boxes, center, axis)
                faces[center, axis, LOWER] -= minimum(strains[LOWER], 0.0) / weight
                faces[center, axis, UPPER] += minimum(strains[UPPER], 0.0) / weight


@inlined
def _sure_cost(boxes: Boxes) -> float:
    """The cost of each center's sure points about the place in its box closest to their mean."""
    cost, error = 0.0, boxes.error
    for center in range(len(boxes.faces)):
        sure = _sum(boxes.by_center, (center, SURE, 0))
        if sure > 0:
            least = _sum(boxes.by_center, (center, SQUARES, 0)) * (1 - SUM_ERROR)
            for axis in range(boxes.faces.shape[1]):
                mean = _sum(boxes.by_axis, (center, axis, OFFSET, 0)) / sure
                corner = boxes.faces[center, axis, LOWER]
                below = boxes.outer[center, axis, LOWER] - corner - mean
                above = mean - (boxes.outer[center, axis, UPPER] - corner)
                outside = maximum(maximum(below, above), 0.0)
                # The last term keeps the rounding of the nodes' means out of a cost of 0.
                least += sure * (outside * outside - mean * mean - error[axis] * error[axis])
            cost += maximum(least, 0.0)
    return cost


_search = search_with(_lower_bound, _grow, _shrink)


@kernel
def _trap(tree: KdTree, boxes: Boxes, target: float) -> Verdict:
    return _search(tree, boxes, target)
