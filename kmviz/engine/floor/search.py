"""Branch and bound for the *ceiling*: an upper bound on what any one center can collect.

A point x has a budget λ, pictured as a *disk* of radius √λ around it. A center at c *collects*
max(0, z) from it, times its weight, where z = λ − |x − c|². docs/floor.md shows how a ceiling gives
a floor under the cost. The floor is true only if this module is right.

As c ranges over a box, z lies between `low` and `up`. If low ≥ 0, the disk *holds* the box and adds
z. If up ≤ 0, it adds nothing. Otherwise its edge *crosses* the box, and max(0, z) is at most the
straight line up · (z − low)/(up − low). These terms add up to one concave quadratic in c. A box is
ruled out if that quadratic's maximum is hardly above the most seen so far, and is halved if not.
Its halves examine only the disks that cross it, which are moved to the front of the table, and are
taken `WIDTH` at a time in the SIMD values of `machine.lanes`.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.geometry import EPSILON, TINY, add_square
from kmviz.engine.machine.compiled import inlined, kernel, unsigned
from kmviz.engine.machine.lanes import (
    WIDTH,
    Lanes,
    add_to,
    fill,
    lane_numbers,
    load,
    maximum,
    minimum,
    padded,
    store,
    total,
    where,
)

#: The last rows of the table of disks, after their coordinates.
_WEIGHT, _BUDGET = -2, -1
#: A quadratic is level + 2 · slope · u − curve · |u|², where u is c minus the box's lower corner.
#: It is stored as its d slopes, then these two.
_CURVE, _LEVEL = -2, -1
#: A box comes from at most d times this many halvings, along any axes.
_HALVINGS = 64
#: The work of a box apart from its disks, counted in disks.
_BOX_WORK = 40
#: The items of `_State.counts` and of `_State.highest`.
_OPEN, _EXAMINED, _WORK = range(3)
_MOST_SEEN, _RULED_OUT_BOUND = range(2)

#: The columns of the log: these, then the lower corner and the upper.
BOUND, SEEN, DEPTH, CROSSING, RULED_OUT, CORNERS = range(6)


class _Stack(NamedTuple):
    """The boxes that are still to be examined, each with what was found for its parent."""

    lower: Floats
    upper: Floats
    #: (boxes, d + 2) the quadratic of the disks that hold the parent.
    held: Floats
    bound: Floats
    #: How many disks cross the parent.
    crossing: Ints
    depth: Ints


class _State(NamedTuple):
    disks: Floats
    stack: _Stack
    #: Open boxes, boxes examined, and work.
    counts: Ints
    #: The most that a center was seen to collect, and the highest bound of a box ruled out.
    highest: Floats
    #: (d,) the place of the center that collected the most.
    peak: Floats
    #: Scratch: a quadratic in lanes, the same added up, a place, and which disks cross a box.
    lanes: Floats
    quadratic: Floats
    place: Floats
    crosses: Floats
    #: A row for each of the first boxes.
    log: Floats


class Search:
    """Branch and bound over one center's place. `ceiling` and `floor` hold wherever it stops.

    `columns` is (d, n). `seen` is what some center is known to collect, which only saves work.
    """

    def __init__(
        self, columns: Floats, weights: Floats, budgets: Floats, seen: float = 0.0, logged: int = 0
    ) -> None:
        d, n = columns.shape
        disks = np.zeros((d + 2, padded(n)))
        disks[:d, :n], disks[_WEIGHT, :n], disks[_BUDGET, :n] = columns, weights, budgets
        self.total = float((weights * budgets).sum())
        slots = _HALVINGS * d + 2
        # No term of a bound is more than twice its point's w·λ.
        self._rounding = 16 * EPSILON * (n + slots * d) * float((weights * abs(budgets)).sum())
        self._rounding += TINY * float(weights.sum() + n)
        (lower, upper), (crossing, depth) = np.empty((2, slots, d)), np.zeros((2, slots), np.int64)
        stack = _Stack(lower, upper, np.zeros((slots, d + 2)), np.empty(slots), crossing, depth)
        # A center outside the points' box collects more at the nearest place inside it.
        stack.lower[0], stack.upper[0] = columns.min(axis=1), columns.max(axis=1)
        stack.bound[0], stack.crossing[0] = (weights * np.maximum(budgets, 0)).sum(), n
        scratch = np.empty((d + 2, WIDTH)), np.empty(d + 2), np.empty(d), np.empty(padded(n))
        counts, highest = np.array([1, 0, 0], np.int64), np.array([seen, 0.0])
        log = np.empty((logged, CORNERS + 2 * d))
        self._state = _State(disks, stack, counts, highest, columns[:, 0].copy(), *scratch, log)

    def advance(self, slack: float, work: float) -> None:
        """Rule out boxes whose bound is within `slack` of the most seen, for about this work."""
        _advance(self._state, float(slack), self.work + int(work))

    @property
    def done(self) -> bool:
        return not self._state.counts[_OPEN]

    @property
    def boxes(self) -> int:
        return int(self._state.counts[_EXAMINED])

    @property
    def work(self) -> int:
        return int(self._state.counts[_WORK])

    @property
    def seen(self) -> float:
        return float(self._state.highest[_MOST_SEEN])

    @property
    def peak(self) -> Floats:
        """Where `seen` is collected, if the search has improved on the given `seen`."""
        return self._state.peak

    @property
    def log(self) -> Floats:
        return self._state.log[: self.boxes]

    @property
    def ceiling(self) -> float:
        """No center collects more."""
        state = self._state
        open_bounds = state.stack.bound[: state.counts[_OPEN]]
        return float(open_bounds.max(initial=state.highest[_RULED_OUT_BOUND])) + self._rounding

    def floor(self, k: int) -> float:
        """No k centers cost less. With poor budgets it is negative."""
        return self.total - k * self.ceiling


@kernel
def _advance(state: _State, slack: float, until: int) -> None:
    stack, counts, highest = state.stack, state.counts, state.highest
    while counts[_OPEN] and counts[_WORK] < until:
        box = counts[_OPEN] - 1
        counts[_WORK] += stack.crossing[box] + _BOX_WORK
        bound = min(_bound(state, box), stack.bound[box])
        axis, middle = _longest_side(stack, box)
        ruled_out = bound <= highest[_MOST_SEEN] + slack or axis < 0
        if not ruled_out:
            counts[_WORK] += stack.crossing[box]
            collected = _hand_down(state, box)
            if collected > highest[_MOST_SEEN]:
                highest[_MOST_SEEN] = collected
                for i in range(len(state.peak)):
                    state.peak[i] = stack.lower[box, i] + state.place[i]
        _record(state, box, bound, ruled_out)
        if ruled_out:
            highest[_RULED_OUT_BOUND] = max(highest[_RULED_OUT_BOUND], bound)
            counts[_OPEN] -= 1
        else:
            stack.bound[box] = bound
            _halve(stack, box, axis, middle, state.place[axis])
            counts[_OPEN] += 1


@inlined
def _bound(state: _State, box: int) -> float:
    """An upper bound on what a center in the box collects. Sets `place` to the quadratic's peak."""
    disks, stack = state.disks, state.stack
    sum_of_ups = fill(0.0, WIDTH)
    _clear(state.lanes)
    for at in range(0, stack.crossing[box], WIDTH):
        weights, low, up, at_corner = _z_range(disks, at, stack, box)
        low, up = minimum(low, 0.0), maximum(up, 0.0)
        shares = weights * (up / maximum(up - low, TINY))
        _add_disks(state, at, box, shares, at_corner - low)
        sum_of_ups = sum_of_ups + weights * up
    for term in range(len(state.quadratic)):
        state.quadratic[term] = stack.held[box, term] + total(load(state.lanes, (term, 0), WIDTH))
    # A second bound, which may be lower: each crossing disk adds its own maximum, `up`.
    separate = _maximize(stack.held[box], stack, box, state.place) + total(sum_of_ups)
    return min(_maximize(state.quadratic, stack, box, state.place), separate)


@inlined
def _hand_down(state: _State, box: int) -> float:
    """Add up the disks that hold the box, and put first those that cross it.

    Returns what a center collects at `place`.
    """
    disks, stack, place = state.disks, state.stack, state.place
    collected = fill(0.0, WIDTH)
    crossing = fill(0.0, WIDTH)
    inherited = _value_at(stack.held[box], place)
    _clear(state.lanes)
    for at in range(0, stack.crossing[box], WIDTH):
        weights, low, up, at_corner = _z_range(disks, at, stack, box)
        _add_disks(state, at, box, where(low < 0.0, 0.0, weights), at_corner)
        crosses = where(low < 0.0, where(0.0 - minimum(up, weights) < 0.0, 1.0, 0.0), 0.0)
        store(state.crosses, at, crosses)
        crossing = crossing + crosses
        distances = fill(0.0, WIDTH)
        for axis in range(len(place)):
            offsets = load(disks, (axis, at), WIDTH) - stack.lower[box, axis]
            distances = add_square(distances, offsets - place[axis])
        budgets = load(disks, (len(disks) + _BUDGET, at), WIDTH)
        collected = collected + weights * maximum(budgets - distances, 0.0)
    for term in range(len(state.quadratic)):
        stack.held[box, term] += total(load(state.lanes, (term, 0), WIDTH))
    kept = int(total(crossing))
    _put_first(disks, state.crosses, kept, stack.crossing[box])
    stack.crossing[box] = kept
    return inherited + total(collected)


@inlined
def _z_range(disks: Floats, at: int, stack: _Stack, box: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Some disks' weights, their least and greatest z over a box, and z at its lower corner."""
    near = far = corner = fill(0.0, WIDTH)
    for axis in range(len(disks) - 2):
        values = load(disks, (axis, at), WIDTH)
        above, below = values - stack.lower[box, axis], stack.upper[box, axis] - values
        near = add_square(near, minimum(minimum(above, below), 0.0))
        far, corner = add_square(far, maximum(above, below)), add_square(corner, above)
    listed = lane_numbers(WIDTH) < stack.crossing[box] - at
    weights = where(listed, load(disks, (len(disks) + _WEIGHT, at), WIDTH), 0.0)
    budgets = where(listed, load(disks, (len(disks) + _BUDGET, at), WIDTH), 0.0)
    far, corner = where(listed, far, 1.0), where(listed, corner, 0.0)
    return weights, budgets - far, budgets - near, budgets - corner


@inlined
def _add_disks(state: _State, at: int, box: int, shares: Lanes, levels: Lanes) -> None:
    d = len(state.place)
    for axis in range(d):
        offsets = load(state.disks, (axis, at), WIDTH) - state.stack.lower[box, axis]
        add_to(state.lanes, (axis, 0), shares * offsets)
    add_to(state.lanes, (d, 0), shares)
    add_to(state.lanes, (d + 1, 0), shares * levels)


@inlined
def _clear(lanes: Floats) -> None:
    for term in range(len(lanes)):
        store(lanes, (term, 0), fill(0.0, WIDTH))


@inlined
def _maximize(quadratic: Floats, stack: _Stack, box: int, place: Floats) -> float:
    """A quadratic's maximum over the box. It is at a clipped mean, which is left in `place`."""
    curve = quadratic[_CURVE]
    for axis in range(len(place)):
        side = stack.upper[box, axis] - stack.lower[box, axis]
        place[axis] = min(max(quadratic[axis] / curve, 0.0), side) if curve > 0 else 0.0
    return _value_at(quadratic, place)


@inlined
def _value_at(quadratic: Floats, place: Floats) -> float:
    value = quadratic[_LEVEL]
    for axis in range(len(place)):
        value += place[axis] * (2 * quadratic[axis] - quadratic[_CURVE] * place[axis])
    return value


@inlined
def _put_first(disks: Floats, wanted: Floats, kept: int, count: int) -> None:
    """Swap the `kept` wanted disks to the front. The others stay, for the boxes still open."""
    # List the misplaced disks of each side in `wanted` itself, over flags that were already read.
    # To avoid a branch, every index is written, but the list grows only if that disk is misplaced.
    misplaced, last = 0, kept
    for at in range(kept):
        flag = wanted[unsigned(at)]
        wanted[unsigned(misplaced)] = at
        misplaced += flag == 0
    for at in range(kept, count):
        flag = wanted[unsigned(at)]
        wanted[unsigned(last)] = at
        last += flag != 0
    for pair in range(misplaced):
        a, b = unsigned(wanted[unsigned(pair)]), unsigned(wanted[unsigned(kept + pair)])
        for row in range(len(disks)):
            disks[row, a], disks[row, b] = disks[row, b], disks[row, a]


@inlined
def _longest_side(stack: _Stack, box: int) -> tuple[int, float]:
    """The axis and the middle of the box's longest side. The axis is -1 if it cannot be halved."""
    best, longest, cut = -1, 0.0, 0.0
    if stack.depth[box] + 2 < len(stack.depth):
        for axis in range(stack.lower.shape[1]):
            lower, upper = stack.lower[box, axis], stack.upper[box, axis]
            middle = lower + (upper - lower) / 2
            if upper - lower > longest and lower < middle < upper:
                best, longest, cut = axis, upper - lower, middle
    return best, cut


@inlined
def _halve(stack: _Stack, box: int, axis: int, middle: float, promising: float) -> None:
    """Replace a box by its halves. The one with the `promising` offset is examined first."""
    other = box + 1
    stack.depth[box] += 1
    stack.depth[other], stack.crossing[other] = stack.depth[box], stack.crossing[box]
    stack.bound[other] = stack.bound[box]
    for i in range(stack.lower.shape[1]):
        stack.lower[other, i], stack.upper[other, i] = stack.lower[box, i], stack.upper[box, i]
    for term in range(stack.held.shape[1]):
        stack.held[other, term] = stack.held[box, term]
    shift = middle - stack.lower[box, axis]
    left, right = (box, other) if promising > shift else (other, box)
    stack.upper[left, axis] = stack.lower[right, axis] = middle
    held = stack.held[right]
    held[_LEVEL] += shift * (2 * held[axis] - held[_CURVE] * shift)
    held[axis] -= held[_CURVE] * shift


@inlined
def _record(state: _State, box: int, bound: float, ruled_out: bool) -> None:
    stack, number, d = state.stack, state.counts[_EXAMINED], len(state.place)
    state.counts[_EXAMINED] += 1
    if number < len(state.log):
        row = state.log[number]
        row[BOUND], row[SEEN], row[RULED_OUT] = bound, state.highest[_MOST_SEEN], ruled_out
        row[DEPTH], row[CROSSING] = stack.depth[box], stack.crossing[box]
        for axis in range(d):
            row[CORNERS + axis] = stack.lower[box, axis]
            row[CORNERS + d + axis] = stack.upper[box, axis]
