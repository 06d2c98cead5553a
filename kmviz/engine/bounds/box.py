"""The `box` bound: a box for each center, such that Lloyd's step cannot lead out of the boxes.

Wherever the centers are in their boxes, the next center is the mean of its sure points and some
of its unsure ones (see `survey`). That mean can pass a face only if the *strain* on the face is
positive: the sum of w·(distance beyond the face) over all the sure points, and over just those
unsure points that are beyond it. No other choice of unsure points makes that sum larger.

So the boxes start at the centers and grow where there is strain. Once there is none, the run is
trapped, and the least cost of any centers in the boxes is a floor under its final cost. The boxes
then shrink toward the run's end, which raises the floor. docs/bounds.md has the full argument.
"""

import numpy as np

from kmviz.engine.bounds.record import Bound, Labeler
from kmviz.engine.bounds.rounding import SUM_ERROR, mean_error
from kmviz.engine.bounds.survey import (
    BEYOND,
    GROWTH,
    LOWER,
    OFFSET,
    PULL,
    SQUARES,
    STREAK,
    SURE,
    UNSURE,
    UPPER,
    WIDTH,
    Boxes,
    survey,
)
from kmviz.engine.compiled import inlined, kernel
from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import KdTree
from kmviz.engine.lanes import load, maximum, minimum, total
from kmviz.engine.records import Floats

#: Growth is given up after this many passes, or when the floor is below this share of the cost.
MOST_PASSES = 100
WORTHLESS = 0.05
#: Shrinking ends when a pass raises the floor by less than this share of the cost.
SETTLED = 1e-3
#: At each pass, a face that gives way takes this much more of its box's width to spare. Exact
#: strides would approach a trap forever, and long ones jump over it.
SLACK = 0.001
#: A box that has grown faster at each of this many passes is running away. It will stop only at
#: a gap in the data, if at all, so it takes longer strides.
RUNAWAY = 6
#: With this many points a center, growth is smooth enough to tell that in half the passes.
SMOOTH = 2_000
HASTE = 3.0
#: Classifying a point takes longer than assigning one, so these leaves are smaller than a run's.
LEAF_SIZE = 128


def box_bound(
    data: Dataset, centers: Floats, labels: Labeler | None = None, target: float | None = None
) -> Bound:
    """The bound for any `centers`; it needs no `labels`.

    With a `target`, it stops as soon as it reaches that cost or falls short of it.
    """
    tree = data.tree(leaf_size=LEAF_SIZE)
    boxes = Boxes.around(centers, tree)
    lowest, highest = tree.lower[0], tree.upper[0]
    error = mean_error(np.maximum(-lowest, highest), highest - lowest)
    trapped, floor, cost, passes = _trap(tree, boxes, error, np.nan if target is None else target)
    if trapped:
        lower, upper = boxes.outer[:, :, LOWER].copy(), boxes.outer[:, :, UPPER].copy()
        return Bound("box", floor, True, "", passes, centers, lower, upper)
    unsure = max(0.0, 1 - boxes.by_center[:, SURE].sum() / data.total_weight)
    reason = (
        f"The boxes were still growing after {passes} pass{'es' * (passes > 1)}, with "
        f"{unsure:.0%} of the points unsure of their center and {floor / cost:.0%} of the "
        "cost certain."
    )
    return Bound.missing("box", centers, reason, passes)


@kernel
def _trap(
    tree: KdTree, boxes: Boxes, error: Floats, target: float
) -> tuple[bool, float, float, int]:
    """Grow the boxes and then shrink them. `target` is NaN if there is none.

    Returns whether they trap the run, their floor, the present cost, and the passes made.
    """
    trapped, floor, cost, passes = False, 0.0, 0.0, 0
    runaway = RUNAWAY // 2 if len(tree.order) >= SMOOTH * len(boxes.faces) else RUNAWAY
    while True:
        _widen_for_rounding(boxes, error)
        before = floor
        floor = survey(tree, boxes)
        floor = (floor + _sure_cost(boxes, error)) * (1 - SUM_ERROR)
        passes += 1
        cost = floor if passes == 1 else cost
        if trapped and floor - before <= SETTLED * cost:
            break
        trapped = trapped or not _grow(boxes, error, SLACK * passes, runaway)
        if passes >= MOST_PASSES or (floor >= target if trapped else floor < target):
            break
        if trapped:
            _shrink(boxes)
        elif floor <= WORTHLESS * cost:
            break
    return trapped, floor, maximum(cost, 1e-300), passes


@inlined
def _widen_for_rounding(boxes: Boxes, error: Floats) -> None:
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
def _grow(boxes: Boxes, error: Floats, slack: float, runaway: int) -> bool:
    """Move each strained face out to the mean that strains it. Returns whether any moved."""
    faces, grew = boxes.faces, False
    for center in range(len(faces)):
        sure, growth = _sum(boxes.by_center, (center, SURE, 0)), 0.0
        haste = HASTE if sure == 0 or boxes.pace[center, STREAK] >= runaway else 1.0
        for axis in range(faces.shape[1]):
            strains = _strains(boxes, center, axis)
            spare = slack * (faces[center, axis, UPPER] - faces[center, axis, LOWER]) + error[axis]
            for face in range(2):
                if strains[face] > 0:
                    weight = sure + _sum(boxes.by_axis, (center, axis, BEYOND + face, 0))
                    stride = strains[face] / weight
                    faces[center, axis, face] += (2 * face - 1) * (haste * stride + spare)
                    growth, grew = growth + stride, True
        quickens = growth > boxes.pace[center, GROWTH]
        boxes.pace[center, STREAK] = (boxes.pace[center, STREAK] + 1) * quickens
        boxes.pace[center, GROWTH] = growth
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
def _sure_cost(boxes: Boxes, error: Floats) -> float:
    """The cost of each center's sure points about the place in its box closest to their mean."""
    cost = 0.0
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
