"""One pass for the `box` bound: which centers could get each point, if each is in its box?

A center is a *candidate* for a point unless some other box is wholly nearer to the point than any
part of its own. A point with one candidate is *sure*, and the others are *unsure*. The pass walks
the kd-tree as the filtering algorithm does, with boxes in place of centers, and adds up what the
two kinds of point can do to each center's next mean.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds.rounding import CLOSE_CALL
from kmviz.engine.distances.geometry import TINY, add_square
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, begin, new_stack, open_top, top
from kmviz.engine.kdtree.summary import weights_at
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import (
    Lanes,
    add_to,
    bits,
    fill,
    load,
    maximum,
    minimum,
    store,
    total,
    where,
)
from kmviz.engine.machine.sums import weight_of

#: Points classified at a time. More than one register's worth spreads the cost of indexing.
WIDTH = 16

#: The two faces of a box along an axis.
LOWER, UPPER = 0, 1
#: Sums for each center and axis. For each face, PULL is Σ w·(distance beyond the face) over the
#: unsure points that are beyond it, and BEYOND is their weight. OFFSET is Σ w·(x − lower face) over
#: the sure points.
PULL, BEYOND, OFFSET = 0, 2, 4
#: Sums for each center: the weight of its sure and unsure points, and the cost of the sure ones
#: about the lower corner of its box.
SURE, UNSURE, SQUARES = 0, 1, 2

#: A node this small beside a candidate's box is not opened: all its points count as unsure. So
#: wide boxes, which have the most unsure points, make the cheapest passes.
COARSE = 0.2

#: For some points, of the candidates so far: the smallest greatest distance, and the two smallest
#: least distances.
Closest = tuple[Lanes, Lanes, Lanes]


class Boxes(NamedTuple):
    """A box for each center, and what the last pass found. Sums are kept lane by lane."""

    #: (d,) how far a computed mean may be off.
    error: Floats
    #: (k, d, 2) the faces that hold the exact means.
    faces: Floats
    #: (k, d, 2) the same, widened to hold the means as they are rounded. Distances use these.
    outer: Floats
    #: (k, 3) see `trap.GROWTH`.
    pace: Floats
    #: (k, d, 5, WIDTH) and (k, 3, WIDTH)
    by_axis: Floats
    by_center: Floats
    #: Scratch: (k, WIDTH) distances, and the walk's `kdtree.stack`.
    nearest: Floats
    stack: Indices
    lists: Indices

    @classmethod
    def around(cls, centers: Floats, tree: KdTree, error: Floats) -> "Boxes":
        """Boxes that hold just the centers."""
        k, d = centers.shape
        stack, lists = new_stack(int(tree.depth.max()), k)
        return cls(
            error=error,
            faces=np.repeat(centers[:, :, None], 2, axis=2),
            outer=np.empty((k, d, 2)),
            pace=np.zeros((k, 3)),
            by_axis=np.empty((k, d, 5, WIDTH)),
            by_center=np.empty((k, 3, WIDTH)),
            nearest=np.empty((k, WIDTH)),
            stack=stack,
            lists=lists,
        )

    def sure_weight(self) -> float:
        return float(self.by_center[:, SURE].sum())


@inlined
def survey(tree: KdTree, boxes: Boxes) -> float:
    """Fill in the sums. Returns the least that the unsure points can cost."""
    k = len(boxes.faces)
    for center in range(k):
        _clear(boxes, center)
    height, unsure_cost = begin(boxes, k), 0.0
    while height:
        node, inherited, survivors = top(boxes, height)
        candidates = survivors[: drop_distant(tree, node, boxes.outer, inherited, survivors)]
        if len(candidates) == 1:
            _add_sure_node(tree, node, boxes, candidates[0])
        elif _is_coarse(tree, node, boxes.faces, candidates):
            unsure_cost += _add_unsure_node(tree, node, boxes, candidates)
        elif tree.left[node] < 0:
            unsure_cost += _add_points(tree, node, boxes, candidates)
        else:
            height = open_top(tree, boxes, height, len(candidates))
            continue
        height -= 1
    return unsure_cost


@inlined
def _clear(boxes: Boxes, center: int) -> None:
    for item in range(3):
        store(boxes.by_center, (center, item, 0), fill(0.0, WIDTH))
    for axis in range(boxes.faces.shape[1]):
        for item in range(5):
            store(boxes.by_axis, (center, axis, item, 0), fill(0.0, WIDTH))


@inlined
def _least(value: Lanes, lower: float, upper: float) -> Lanes:
    """The least distance, along one axis, from a value to a box."""
    return maximum(maximum(lower - value, value - upper), 0.0)


@inlined
def _greatest(value: Lanes, lower: float, upper: float) -> Lanes:
    return maximum(value - lower, upper - value)


@inlined
def drop_distant(
    tree: KdTree, node: int, outer: Floats, candidates: Indices, survivors: Indices
) -> int:
    """List and count the centers that may still be candidates for some point in the node.

    A rival is out if greatest²(x, champion's box) − least²(x, rival's box) is negative all over
    the node. That is a sum of one convex function for each axis, so each peaks at an end.
    """
    d = outer.shape[1]
    champion, best = candidates[0], np.inf
    for center in candidates:
        distance = 0.0
        for axis in range(d):
            middle = (tree.lower[node, axis] + tree.upper[node, axis]) / 2
            reach = _greatest(middle, outer[center, axis, LOWER], outer[center, axis, UPPER])
            distance = add_square(distance, reach)
        champion, best = center if distance < best else champion, minimum(distance, best)
    count = 0
    for rival in candidates:
        peak = TINY
        for axis in range(d):
            at_ends = -np.inf
            for end in (tree.lower[node, axis], tree.upper[node, axis]):
                ours = _greatest(end, outer[champion, axis, LOWER], outer[champion, axis, UPPER])
                theirs = _least(end, outer[rival, axis, LOWER], outer[rival, axis, UPPER])
                at_ends = maximum(at_ends, ours * ours * (1 + CLOSE_CALL) - theirs * theirs)
            peak += at_ends
        survivors[np.uint64(count)] = rival
        count += peak >= 0
    return count


@inlined
def _is_coarse(tree: KdTree, node: int, faces: Floats, candidates: Indices) -> bool:
    size = widest = 0.0
    for axis in range(faces.shape[1]):
        size = maximum(size, tree.upper[node, axis] - tree.lower[node, axis])
        for center in candidates:
            widest = maximum(widest, faces[center, axis, UPPER] - faces[center, axis, LOWER])
    # A few points are as quick to classify one by one.
    return size < COARSE * widest and tree.stop[node] - tree.start[node] > WIDTH


@inlined
def _add_sure_node(tree: KdTree, node: int, boxes: Boxes, center: int) -> None:
    weight, squares = weight_of(tree.sums, node), 0.0
    for axis in range(boxes.faces.shape[1]):
        offset = tree.lower[node, axis] - boxes.faces[center, axis, LOWER] + tree.offset[node, axis]
        boxes.by_axis[center, axis, OFFSET, 0] += weight * offset
        squares = add_square(squares, offset)
    boxes.by_center[center, SURE, 0] += weight
    boxes.by_center[center, SQUARES, 0] += tree.spread[node] + weight * squares


@inlined
def _add_unsure_node(tree: KdTree, node: int, boxes: Boxes, candidates: Indices) -> float:
    """Count all the node's points as unsure. Returns the least that they can cost.

    Pull is convex in a point's place. So it is greatest if the weight sits at the node's two ends,
    shared so as to keep the mean.
    """
    weight, cheapest = weight_of(tree.sums, node), np.inf
    for center in candidates:
        boxes.by_center[center, UNSURE, 0] += weight
        distance = 0.0
        for axis in range(boxes.faces.shape[1]):
            low, high = tree.lower[node, axis], tree.upper[node, axis]
            share = minimum(maximum(tree.offset[node, axis] / (high - low + TINY), 0.0), 1.0)
            for end, part in ((low, 1 - share), (high, share)):
                beyond = (
                    boxes.faces[center, axis, LOWER] - end,
                    end - boxes.faces[center, axis, UPPER],
                )
                for face in range(2):
                    pulling = weight * part * (beyond[face] > 0)
                    boxes.by_axis[center, axis, PULL + face, 0] += pulling * beyond[face]
                    boxes.by_axis[center, axis, BEYOND + face, 0] += pulling
            gaps = boxes.outer[center, axis, LOWER] - high, low - boxes.outer[center, axis, UPPER]
            distance = add_square(distance, maximum(maximum(gaps[0], gaps[1]), 0.0))
        cheapest = minimum(cheapest, distance)
    return weight * cheapest


@inlined
def challenge(closest: Closest, least: Lanes, greatest: Lanes) -> Closest:
    """`closest`, updated with one more candidate's least and greatest squared distances."""
    limit, nearest, runner_up = closest
    return (
        minimum(limit, greatest),
        minimum(nearest, least),
        minimum(runner_up, maximum(nearest, least)),
    )


@inlined
def unsure_of(closest: Closest, weights: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The limit on a candidate's least distance, the smallest one, and the unsure weights."""
    limit, nearest, runner_up = closest
    limit = limit * (1 + CLOSE_CALL) + TINY
    return limit, nearest, where(runner_up < limit, weights, 0.0)


@inlined
def _add_points(tree: KdTree, node: int, boxes: Boxes, candidates: Indices) -> float:
    """Classify a leaf's points, `WIDTH` at a time. Returns the least that the unsure can cost."""
    faces, outer, by_axis, by_center = boxes.faces, boxes.outer, boxes.by_axis, boxes.by_center
    d, stop = faces.shape[1], tree.stop[node]
    unsure_cost = fill(0.0, WIDTH)
    for index in range(tree.start[node], stop, WIDTH):
        far_off = fill(np.inf, WIDTH)
        closest = far_off, far_off, far_off
        for center in candidates:
            least = greatest = fill(0.0, WIDTH)
            for axis in range(d):
                values = load(tree.columns, (axis, index), WIDTH)
                lower, upper = outer[center, axis, LOWER], outer[center, axis, UPPER]
                least = add_square(least, _least(values, lower, upper))
                greatest = add_square(greatest, _greatest(values, lower, upper))
            store(boxes.nearest, (center, 0), least)
            closest = challenge(closest, least, greatest)
        weights = weights_at(tree, index, stop, WIDTH)
        limit, nearest, unsure_weights = unsure_of(closest, weights)
        unsure_cost = unsure_cost + unsure_weights * nearest

        for center in candidates:
            is_candidate = load(boxes.nearest, (center, 0), WIDTH) < limit
            if not bits(is_candidate):
                continue
            sure = where(is_candidate, weights - unsure_weights, 0.0)
            unsure = where(is_candidate, unsure_weights, 0.0)
            squares = fill(0.0, WIDTH)
            for axis in range(d):
                values = load(tree.columns, (axis, index), WIDTH)
                offsets = values - faces[center, axis, LOWER]
                squares = squares + sure * offsets * offsets
                add_to(by_axis, (center, axis, OFFSET, 0), sure * offsets)
                _add_pull(by_axis, center, axis, LOWER, unsure, 0.0 - offsets)
                _add_pull(by_axis, center, axis, UPPER, unsure, values - faces[center, axis, UPPER])
            add_to(by_center, (center, SURE, 0), sure)
            add_to(by_center, (center, UNSURE, 0), unsure)
            add_to(by_center, (center, SQUARES, 0), squares)
    return total(unsure_cost)


@inlined
def _add_pull(
    by_axis: Floats, center: int, axis: int, face: int, weights: Lanes, beyond: Lanes
) -> None:
    pulling = where(fill(0.0, WIDTH) < beyond, weights, 0.0)
    add_to(by_axis, (center, axis, PULL + face, 0), pulling * beyond)
    add_to(by_axis, (center, axis, BEYOND + face, 0), pulling)
