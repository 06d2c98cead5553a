"""Starting centers by splitting too far, then merging back.

A photo's colors form one connected cloud, where Lloyd's method cannot carry a center far. So the
start must already give each region about the number of centers that it needs. The group whose best
cut lowers the cost most is cut across its principal axis (Orchard and Bouman 1991), until there are
several times k. Then the pair whose union costs least is merged (Ward 1963), until there are k.
Merging mends the early cuts, which were made before the small clusters could be seen.
"""

import heapq

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.machine.compiled import inlined, kernel

_OVERSHOOT = 4
#: Places along the principal axis where a cut is tried.
_BINS = 64
_POWER_STEPS = 12


def split_and_merge(points: Floats, weights: Floats, k: int, given: Floats | None = None) -> Floats:
    """(k, d) centers for at least k distinct points. The first are the `given` ones, unmoved."""
    given = points[:0] if given is None else given
    groups = _split(points, weights, _OVERSHOOT * k)
    # A given center is so heavy that it absorbs others without moving, and never another like it.
    anchors = np.column_stack([given, np.full(len(given), weights.sum() * 1e30)])
    groups = np.concatenate([anchors, groups])
    _merge(groups, k, np.zeros(len(groups), np.int64), np.empty(len(groups)))
    centers = np.resize(groups[groups[:, -1] > 0, :-1], (k, points.shape[1]))
    centers[: len(given)] = given
    return centers


def _split(points: Floats, weights: Floats, count: int) -> Floats:
    """The mean and then the weight of each of `count` groups, or of as many as there can be."""
    d = points.shape[1]
    rows = np.empty((len(points), d + 1))
    rows[:, :d], rows[:, d] = points, weights
    moments, sums = np.empty((d + 3, d)), np.empty((_BINS + 1, d + 1))
    places = np.empty(len(rows))

    def group(start: int, stop: int) -> tuple[float, int, int, int]:
        gain, size = _cut(rows[start:stop], moments, sums, places)
        return -gain, start, start + size, stop

    groups = [group(0, len(rows))]
    while len(groups) < count and groups[0][0] < 0:
        _, start, middle, stop = heapq.heappop(groups)
        heapq.heappush(groups, group(start, middle))
        heapq.heappush(groups, group(middle, stop))
    rows[:, :d] *= rows[:, d:]
    totals = np.add.reduceat(rows, sorted(start for _, start, _, _ in groups))
    totals[:, :d] /= totals[:, d:]
    return totals


@kernel
def _merge(groups: Floats, k: int, partners: Ints, costs: Floats) -> None:
    """Merge means-with-weights in place until k are left. The others end with weight 0."""
    d = groups.shape[1] - 1
    kept = gone = 0
    for _ in range(len(groups) - k):
        # A union is never nearer than the nearer of its parts, so other pairings still hold.
        cheapest = 0
        for group in range(len(groups)):
            if groups[group, d] > 0 and partners[group] in (kept, gone):
                partners[group], costs[group] = _cheapest_partner(groups, group)
            if costs[group] < costs[cheapest]:
                cheapest = group
        kept, gone = min(cheapest, partners[cheapest]), max(cheapest, partners[cheapest])
        groups[kept, d] += groups[gone, d]
        share = groups[gone, d] / groups[kept, d]
        for axis in range(d):
            groups[kept, axis] += share * (groups[gone, axis] - groups[kept, axis])
        groups[gone, d], costs[gone], partners[kept] = 0.0, np.inf, gone


@inlined
def _cheapest_partner(groups: Floats, group: int) -> tuple[int, float]:
    d = groups.shape[1] - 1
    best, least = group, np.inf
    for other in range(len(groups)):
        if other != group and groups[other, d] > 0:
            cost = 0.0
            for axis in range(d):
                cost += (groups[group, axis] - groups[other, axis]) ** 2
            cost *= groups[group, d] * groups[other, d] / (groups[group, d] + groups[other, d])
            if cost < least:
                best, least = other, cost
    return best, least


@kernel
def _cut(rows: Floats, moments: Floats, sums: Floats, places: Floats) -> tuple[float, int]:
    """Order (n, d + 1) points-with-weights so that the best cut falls between them.

    Returns the fall in cost and the size of the first part. `moments` receives d rows of scatter,
    then the mean, then the principal axis, and its last row is scratch.
    """
    d = rows.shape[1] - 1
    total = _measure(rows, moments)
    _find_principal_axis(moments)
    low, high = np.inf, -np.inf
    for row in range(len(rows)):
        place = 0.0
        for axis in range(d):
            place += rows[row, axis] * moments[d + 1, axis]
        places[row] = place
        low, high = min(low, place), max(high, place)
    if not high > low:
        return 0.0, 0

    for slot in range(_BINS + 1):
        for axis in range(d + 1):
            sums[slot, axis] = 0.0
    for row in range(len(rows)):
        slot = min(int((places[row] - low) / (high - low) * _BINS), _BINS - 1)
        places[row] = slot
        sums[slot, d] += rows[row, d]
        for axis in range(d):
            sums[slot, axis] += rows[row, d] * (rows[row, axis] - moments[d, axis])

    # With the mean at the origin, a part of weight w and sum s lowers the cost by
    # |s|²·(1/w + 1/(total − w)).
    best_gain, last = 0.0, 0
    for slot in range(_BINS - 1):
        pull = 0.0
        for axis in range(d + 1):
            sums[_BINS, axis] += sums[slot, axis]
            pull += sums[_BINS, axis] ** 2 if axis < d else 0.0
        gain = pull * total / (sums[_BINS, d] * (total - sums[_BINS, d]))
        if gain > best_gain:
            best_gain, last = gain, slot

    count = 0
    for row in range(len(rows)):
        if places[row] <= last:
            for axis in range(d + 1):
                rows[row, axis], rows[count, axis] = rows[count, axis], rows[row, axis]
            count += 1
    return best_gain, count


@inlined
def _measure(rows: Floats, moments: Floats) -> float:
    """Fill in the mean and the scatter matrix, and return the total weight."""
    d = rows.shape[1] - 1
    total = 0.0
    for row in range(len(rows)):
        total += rows[row, d]
    for axis in range(d):
        moment = 0.0
        for row in range(len(rows)):
            moment += rows[row, d] * rows[row, axis]
        moments[d, axis] = moment / total
        for other in range(axis + 1):
            moment, mean, other_mean = 0.0, moments[d, axis], moments[d, other]
            for row in range(len(rows)):
                moment += rows[row, d] * (rows[row, axis] - mean) * (rows[row, other] - other_mean)
            moments[axis, other] = moments[other, axis] = moment
    return total


@inlined
def _find_principal_axis(moments: Floats) -> None:
    """Power iteration, from the coordinate axis of greatest scatter."""
    d = moments.shape[1]
    widest = 0
    for axis in range(d):
        if moments[axis, axis] > moments[widest, widest]:
            widest = axis
    for axis in range(d):
        moments[d + 1, axis] = axis == widest
    for _ in range(_POWER_STEPS):
        size = 0.0
        for axis in range(d):
            product = 0.0
            for other in range(d):
                product += moments[axis, other] * moments[d + 1, other]
            moments[d + 2, axis] = product
            size = max(size, abs(product))
        for axis in range(d):
            moments[d + 1, axis] = moments[d + 2, axis] / size if size else 0.0
