"""The pass of `survey`, for points in the plane and centers in the 16-sided boxes of `bevel`.

`survey` defines sure and unsure points. An unsure point's *pull* on a face is how far beyond that
face it lies, times its weight. Measuring a place against 16 faces is slow, so most points are
judged by their node's four corners. With |x|² subtracted, the least squared distance to a box is
concave in x, and the greatest is convex. So inside a node, blending the corners' least values gives
a lower bound, and blending their greatest an upper bound. A cost includes |x|², so it must also
allow for `_blend_error`.
"""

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
)
from kmviz.engine.bounds.rounding import CLOSE_CALL
from kmviz.engine.bounds.survey import (
    COARSE,
    LOWER,
    UPPER,
    WIDTH,
    challenge,
    drop_distant,
    unsure_of,
)
from kmviz.engine.bounds.trap import IS_RUNAWAY, is_smooth
from kmviz.engine.distances.geometry import TINY, add_square
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices, begin, open_top, top
from kmviz.engine.kdtree.summary import weights_at
from kmviz.engine.machine.compiled import inlined, unsigned
from kmviz.engine.machine.lanes import (
    Lanes,
    add_to,
    bits,
    fill,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    multiply_add,
    root,
    store,
    total,
    where,
)
from kmviz.engine.machine.sums import weight_of

#: The two kinds of distance in `Bevels.at_corners`.
LEAST, GREATEST = 0, 1
#: Which of a node's four corners are at its upper end, for each axis.
_CORNERS = np.array([[0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]])

#: A node is treated in bulk only if its side is below this share of its distance from the centers.
FINE = 0.6
#: Where a leaf is a small part of a cluster, its corners are blended up to this share.
FINE_IF_SMOOTH = 1.0
#: Used in place of `COARSE` beside a box that keeps growing. Only empty space in the data will stop
#: that box, and that shows without opening small nodes.
ROUGH = 16.0


@inlined
def survey(tree: KdTree, bevels: Bevels) -> float:
    """Fill in the sums. Returns the least that the unsure points can cost."""
    k = len(bevels.faces)
    blend_below = FINE_IF_SMOOTH if is_smooth(tree, k) else FINE
    for center in range(k):
        _clear(bevels, center)
    height, unsure_cost = begin(bevels, k), 0.0
    while height:
        node, inherited, survivors = top(bevels, height)
        candidates = survivors[: drop_distant(tree, node, bevels.outer, inherited, survivors)]
        leaf, blend, unsure = tree.left[node] < 0, False, False
        if len(candidates) > 1:
            side, (widest, coarse) = _side(tree, node), _sizes(bevels, candidates)
            # Beside a larger node, the bevels hardly change who is a candidate.
            if leaf or side < maximum(widest, coarse):
                count, contested, distance = _test_corners(tree, node, bevels, candidates)
                candidates, blend = survivors[:count], side < blend_below * distance
                unsure = side < FINE * distance and (contested or side < coarse)
        if len(candidates) == 1:
            _add_sure_node(tree, node, bevels, candidates[0])
        elif unsure:
            unsure_cost += _add_unsure_node(tree, node, bevels, candidates)
        elif leaf:
            unsure_cost += _add_points(tree, node, bevels, candidates, blend)
        else:
            height = open_top(tree, bevels, height, len(candidates))
            continue
        height -= 1
    return unsure_cost


@inlined
def _clear(bevels: Bevels, center: int) -> None:
    bevels.unsure[center] = 0.0
    for item in range(4):
        store(bevels.sure, (center, item, 0), fill(0.0, WIDTH))
    for item in range(2):
        store(bevels.pulls, (center, item, 0), fill(0.0, FACES))


@inlined
def _side(tree: KdTree, node: int) -> float:
    lower, upper = tree.lower[node], tree.upper[node]
    return maximum(upper[0] - lower[0], upper[1] - lower[1])


@inlined
def _sizes(bevels: Bevels, candidates: Indices) -> tuple[float, float]:
    """The longest side of any candidate's box, and the side below which a node is not opened."""
    widest, share = 0.0, COARSE
    for center in candidates:
        share = ROUGH if bevels.pace[center, IS_RUNAWAY] else share
        for axis in range(2):
            ends = bevels.outer[center, axis]
            widest = maximum(widest, ends[UPPER] - ends[LOWER])
    return widest, share * widest


@inlined
def _corners(tree: KdTree, node: int, axis: int) -> Lanes:
    at_upper = fill(0.0, 4) < load(_CORNERS, (axis, 0), 4)
    return where(at_upper, tree.upper[node, axis], tree.lower[node, axis])


@inlined
def _test_corners(
    tree: KdTree, node: int, bevels: Bevels, candidates: Indices
) -> tuple[int, bool, float]:
    """Drop the candidates that lose to one champion at all the node's corners, and so all over it.

    Returns how many are left, whether each is a candidate at every corner, and the distance within
    which the best-placed corner is certain to have a center.
    """
    x, y, at_corners = _corners(tree, node, 0), _corners(tree, node, 1), bevels.at_corners
    champion, best, limit = candidates[0], np.inf, fill(np.inf, 4)
    for center in candidates:
        origin = bevels.centers[center]
        near, far = distances(bevels.edges, center, x - origin[0], y - origin[1])
        far = far * (1 + CLOSE_CALL) + TINY
        store(at_corners, (center, LEAST, 0), near)
        store(at_corners, (center, GREATEST, 0), far)
        champion, best = center if total(far) < best else champion, minimum(total(far), best)
        limit = minimum(limit, far)
    count, contested = 0, True
    for i in range(len(candidates)):
        rival = candidates[i]
        near = load(at_corners, (rival, LEAST, 0), 4)
        if bits(near < load(at_corners, (champion, GREATEST, 0), 4)):
            candidates[unsigned(count)] = rival
            count, contested = count + 1, contested and bits(near < limit) == 0b1111
    return count, contested, root(least(limit))


@inlined
def _mean_from(tree: KdTree, node: int, bevels: Bevels, center: int, axis: int) -> float:
    return tree.lower[node, axis] - bevels.centers[center, axis] + tree.offset[node, axis]


@inlined
def _add_sure_node(tree: KdTree, node: int, bevels: Bevels, center: int) -> None:
    weight = weight_of(tree.sums, node)
    x, y = _mean_from(tree, node, bevels, center, 0), _mean_from(tree, node, bevels, center, 1)
    bevels.sure[center, WEIGHT, 0] += weight
    bevels.sure[center, X, 0] += weight * x
    bevels.sure[center, Y, 0] += weight * y
    bevels.sure[center, SQUARES, 0] += tree.spread[node] + weight * add_square(x * x, y)


@inlined
def _add_unsure_node(tree: KdTree, node: int, bevels: Bevels, candidates: Indices) -> float:
    """Count all the node's points as unsure. Returns the least that they can cost."""
    weight, cheapest = weight_of(tree.sums, node), np.inf
    for center in candidates:
        x, y = _mean_from(tree, node, bevels, center, 0), _mean_from(tree, node, bevels, center, 1)
        _add_group_pull(tree, node, bevels, center, (weight, x, y))
        cheapest = minimum(cheapest, least(load(bevels.at_corners, (center, LEAST, 0), 4)))
    return weight * maximum(cheapest - _blend_error(tree, node), 0.0)


@inlined
def _blend_error(tree: KdTree, node: int) -> float:
    """The most by which a squared distance inside a node is below the blend of its corners'."""
    wide, high = (
        tree.upper[node, 0] - tree.lower[node, 0],
        tree.upper[node, 1] - tree.lower[node, 1],
    )
    return add_square(wide * wide, high) / 4


@inlined
def _beyond(bevels: Bevels, center: int, x: float, y: float) -> Lanes:
    """How far a place is beyond each face."""
    out = multiply_add(load(NORMALS, (0, 0), FACES), x, load(NORMALS, (1, 0), FACES) * y)
    return out - load(bevels.faces, (center, 0), FACES)


@inlined
def _add_group_pull(
    tree: KdTree, node: int, bevels: Bevels, center: int, group: tuple[float, float, float]
) -> None:
    """Add the pull of unsure points in a node, of which only the weight and the mean are known.

    Pull is convex in a point's place. So it is greatest if the weight sits at the node's nearest
    and farthest corners, shared so as to keep the mean.
    """
    weight, x, y = group
    nearest = farthest = 0.0 - load(bevels.faces, (center, 0), FACES)
    for axis in range(2):
        normals, origin = load(NORMALS, (axis, 0), FACES), bevels.centers[center, axis]
        low, high = tree.lower[node, axis] - origin, tree.upper[node, axis] - origin
        nearest = nearest + minimum(normals * low, normals * high)
        farthest = farthest + maximum(normals * low, normals * high)
    mean, zero = _beyond(bevels, center, x, y), fill(0.0, FACES)
    share = minimum(maximum((mean - nearest) / (farthest - nearest + TINY), 0.0), 1.0)
    pulling = where(zero < nearest, weight, where(zero < farthest, share * weight, 0.0))
    add_to(bevels.pulls, (center, PULL, 0), pulling * where(zero < nearest, mean, farthest))
    add_to(bevels.pulls, (center, BEYOND, 0), pulling)
    bevels.unsure[center] += weight


@inlined
def _add_point_pull(tree: KdTree, index: int, bevels: Bevels, center: int) -> None:
    origin, weight = bevels.centers[center], tree.weights[index]
    x, y = tree.columns[0, index] - origin[0], tree.columns[1, index] - origin[1]
    beyond = _beyond(bevels, center, x, y)
    pulling = where(fill(0.0, FACES) < beyond, weight, 0.0)
    add_to(bevels.pulls, (center, PULL, 0), pulling * beyond)
    add_to(bevels.pulls, (center, BEYOND, 0), pulling)
    bevels.unsure[center] += weight


@inlined
def _blend(at_corners: Floats, center: int, kind: int, across: Lanes, up: Lanes) -> Lanes:
    """A blend of four values, for places that are these shares of the way across and up a node."""
    values = at_corners[center, kind]
    bottom = multiply_add(across, values[1] - values[0], values[0])
    top = multiply_add(across, values[3] - values[2], values[2])
    return multiply_add(up, top - bottom, bottom)


@inlined
def _add_points(tree: KdTree, node: int, bevels: Bevels, candidates: Indices, blend: bool) -> float:
    """Classify a leaf's points, `WIDTH` at a time. Returns the least that the unsure can cost."""
    left, bottom, stop = tree.lower[node, 0], tree.lower[node, 1], tree.stop[node]
    per_x, per_y = (
        1 / (tree.upper[node, 0] - left + TINY),
        1 / (tree.upper[node, 1] - bottom + TINY),
    )
    blend_error, unsure_cost = _blend_error(tree, node) if blend else 0.0, fill(0.0, WIDTH)
    for center in candidates:
        for item in range(3):
            store(bevels.in_leaf, (center, item, 0), fill(0.0, WIDTH))
    for index in range(tree.start[node], stop, WIDTH):
        xs, ys = load(tree.columns, (0, index), WIDTH), load(tree.columns, (1, index), WIDTH)
        # The last lanes may hold points of other nodes.
        across, up = (xs - left) * per_x, (ys - bottom) * per_y
        across, up = minimum(maximum(across, 0.0), 1.0), minimum(maximum(up, 0.0), 1.0)
        far_off = fill(np.inf, WIDTH)
        closest = far_off, far_off, far_off
        for center in candidates:
            if blend:
                near = _blend(bevels.at_corners, center, LEAST, across, up)
                far = _blend(bevels.at_corners, center, GREATEST, across, up)
            else:
                origin = bevels.centers[center]
                near, far = distances(bevels.edges, center, xs - origin[0], ys - origin[1])
            store(bevels.nearest, (center, 0), near)
            closest = challenge(closest, near, far)
        weights = weights_at(tree, index, stop, WIDTH)
        limit, nearest, unsure_weights = unsure_of(closest, weights)
        unsure_cost = multiply_add(unsure_weights, maximum(nearest - blend_error, 0.0), unsure_cost)

        for center in candidates:
            is_candidate = load(bevels.nearest, (center, 0), WIDTH) < limit
            x, y = xs - bevels.centers[center, 0], ys - bevels.centers[center, 1]
            sure = where(is_candidate, weights - unsure_weights, 0.0)
            unsure = where(is_candidate, unsure_weights, 0.0)
            _add_moments(bevels.sure, center, sure, x, y)
            add_to(bevels.sure, (center, SQUARES, 0), sure * add_square(x * x, y))
            if blend:
                _add_moments(bevels.in_leaf, center, unsure, x, y)
                continue
            pulling = bits(fill(0.0, WIDTH) < unsure)
            while pulling:
                _add_point_pull(tree, unsigned(index + lowest_bit(pulling)), bevels, center)
                pulling &= pulling - 1
    for center in candidates:
        weight = total(load(bevels.in_leaf, (center, WEIGHT, 0), WIDTH))
        if weight > 0:
            mean_x = total(load(bevels.in_leaf, (center, X, 0), WIDTH)) / weight
            mean_y = total(load(bevels.in_leaf, (center, Y, 0), WIDTH)) / weight
            _add_group_pull(tree, node, bevels, center, (weight, mean_x, mean_y))
    return total(unsure_cost)


@inlined
def _add_moments(sums: Floats, center: int, weights: Lanes, x: Lanes, y: Lanes) -> None:
    add_to(sums, (center, WEIGHT, 0), weights)
    add_to(sums, (center, X, 0), weights * x)
    add_to(sums, (center, Y, 0), weights * y)
