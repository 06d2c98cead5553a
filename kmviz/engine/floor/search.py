"""A ceiling on what one center can collect, by branch and bound. The floor's soundness rests here.

Over a box, a point's z = λ − |x − c|² lies between `low` and `up`. If low ≥ 0, its disk holds the
box and gives z. If up ≤ 0, it gives nothing. Otherwise its rim crosses the box, and max(0, z) is at
most the chord up · (z − low)/(up − low). All of these add up to one concave quadratic in c. A box
is ruled out if the top of that is hardly more than the most that was seen, and is halved if not.

Only the disks that cross a box are handed to its halves. They stand first in the table.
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
#: A quadratic is level + 2 · slope · u − weight · |u|², where u is c less the box's lower corner.
#: These follow its d slopes.
_CURVE, _LEVEL = -2, -1
#: A box is halved at most this often along each axis.
_HALVINGS = 64
#: The work of a box apart from its disks, counted in disks.
_BOX_WORK = 40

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
    marks: Floats
    #: (d,) where that center was.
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
        counts, marks = np.array([1, 0, 0], np.int64), np.array([seen, 0.0])
        log = np.empty((logged, CORNERS + 2 * d))
        self._state = _State(disks, stack, counts, marks, columns[:, 0].copy(), *scratch, log)

    def advance(self, slack: float, work: float) -> None:
        """Rule out boxes whose bound is within `slack` of the most seen, for about this work."""
        _advance(self._state, float(slack), self.work + int(work))

    @property
    def done(self) -> bool:
        return not self._state.counts[0]

    @property
    def boxes(self) -> int:
        return int(self._state.counts[1])

    @property
    def work(self) -> int:
        return int(self._state.counts[2])

    @property
    def seen(self) -> float:
        return float(self._state.marks[0])

    @property
    def peak(self) -> Floats:
        """Where `seen` is collected, if the search has raised that."""
        return self._state.peak

    @property
    def log(self) -> Floats:
        return self._state.log[: self.boxes]

    @property
    def ceiling(self) -> float:
        """No center collects more."""
        state = self._state
        highest = state.stack.bound[: state.counts[0]].max(initial=state.marks[1])
        return float(highest) + self._rounding

    def floor(self, k: int) -> float:
        """No k centers cost less. With poor budgets it is negative."""
        return self.total - k * self.ceiling


@kernel
def _advance(state: _State, slack: float, until: int) -> None:
    stack, counts, marks = state.stack, state.counts, state.marks
    while counts[0] and counts[2] < until:
        box = counts[0] - 1
        counts[2] += stack.crossing[box] + _BOX_WORK
        bound = min(_bound(state, box), stack.bound[box])
        axis, middle = _longest_side(stack, box)
        ruled_out = bound <= marks[0] + slack or axis < 0
        if not ruled_out:
            counts[2] += stack.crossing[box]
            collected = _hand_down(state, box)
            if collected > marks[0]:
                marks[0] = collected
                for i in range(len(state.peak)):
                    state.peak[i] = stack.lower[box, i] + state.place[i]
        _record(state, box, bound, ruled_out)
        if ruled_out:
            marks[1] = max(marks[1], bound)
            counts[0] -= 1
        else:
            stack.bound[box] = bound
            _halve(stack, box, axis, middle, state.place[axis])
            counts[0] += 1


@inlined
def _bound(state: _State, box: int) -> float:
    """The most that a center in the box can collect. `place` is where the quadratic is highest."""
    disks, stack = state.disks, state.stack
    plain = fill(0.0, WIDTH)
    _clear(state.lanes)
    for at in range(0, stack.crossing[box], WIDTH):
        weights, low, up, at_corner = _z_range(disks, at, stack, box)
        low, up = minimum(low, 0.0), maximum(up, 0.0)
        shares = weights * (up / maximum(up - low, TINY))
        _add_disks(state, at, box, shares, at_corner - low)
        plain = plain + weights * up
    for term in range(len(state.quadratic)):
        state.quadratic[term] = stack.held[box, term] + total(load(state.lanes, (term, 0), WIDTH))
    apart = _maximize(stack.held[box], stack, box, state.place) + total(plain)
    return min(_maximize(state.quadratic, stack, box, state.place), apart)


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
    weight = quadratic[_CURVE]
    for axis in range(len(place)):
        side = stack.upper[box, axis] - stack.lower[box, axis]
        place[axis] = min(max(quadratic[axis] / weight, 0.0), side) if weight > 0 else 0.0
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
    # Lists of the misplaced overwrite the marks already read, which needs no branch.
    misplaced, last = 0, kept
    for at in range(kept):
        mark = wanted[unsigned(at)]
        wanted[unsigned(misplaced)] = at
        misplaced += mark == 0
    for at in range(kept, count):
        mark = wanted[unsigned(at)]
        wanted[unsigned(last)] = at
        last += mark != 0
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
    stack, number, d = state.stack, state.counts[1], len(state.place)
    state.counts[1] += 1
    if number < len(state.log):
        row = state.log[number]
        row[BOUND], row[SEEN], row[RULED_OUT] = bound, state.marks[0], ruled_out
        row[DEPTH], row[CROSSING] = stack.depth[box], stack.crossing[box]
        for axis in range(d):
            row[CORNERS + axis] = stack.lower[box, axis]
            row[CORNERS + d + axis] = stack.upper[box, axis]
