"""Lloyd's algorithm with a bound for each group of centers, after Yinyang (Ding et al. 2015).

Each point keeps an upper bound on the distance to its center, and for each group a lower bound on
the distance to any other center in it. A group is searched only if its bound is below the upper
one. Where `hamerly` measures all centers or none, this measures the few groups that are near.

A group is searched in float32, by the `screen`, and only the centers that pass it are measured. A
block of points is taken at a time, so that the points that need a group can share its loading.
All bounds are plain distances, in the screen's scale.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.geometry import EPSILON, TINY, rounding_margin
from kmviz.engine.distances.screen import (
    BATCH,
    PANEL,
    Screen,
    Singles,
    is_nearer,
    lower_bounds,
    multiply,
    new_screen,
    pack_centers,
    pack_point,
    quick_distance,
)
from kmviz.engine.machine.compiled import append_if, following, inlined, kernel_or_python, signed
from kmviz.engine.machine.event_log import groups_searched, point_skipped, recording
from kmviz.engine.machine.lanes import (
    Lanes,
    aligned,
    as_single,
    bits,
    fill,
    lane_numbers,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    root,
    store,
    where,
)
from kmviz.engine.options import Options
from kmviz.engine.steps.center_groups import MOST_GROUPS, group_centers
from kmviz.engine.steps.skipping import SkippingStep
from kmviz.engine.steps.step import COST, PAIRS, Tally, give_point, halted, span_of

#: A lower bound is kept in float32. Times this, it cannot be rounded up past its value.
_DOWN = 1 - 2.0**-22
#: The bytes of a block's rows and products, which should stay in the processor's cache.
_BLOCK_BYTES = 400_000


class Groups(NamedTuple):
    #: (k + 1,) each center's slot in the screen. The last item is for the label -1, unassigned.
    slots: Ints
    #: A group is this many panels in a row.
    panels: int
    #: (groups,) the number of centers in each group.
    sizes: Ints


class Bounds(NamedTuple):
    #: (n,), and (n, MOST_GROUPS), which is infinite past the last group.
    upper: Floats
    lower: Singles
    #: (k + 1,) how far each center just moved. The first item is for the label -1, unassigned.
    own_move: Floats
    #: (MOST_GROUPS,) the farthest that any center of each group just moved.
    group_move: Floats


class Block(NamedTuple):
    """Scratch for a block of points that may have changed cluster, one row per point."""

    points: Ints
    #: Each point's quick distance to its center, and its own term in the screen's bounds.
    distances: Floats
    squares: Floats
    #: Per point, a bit for each group to search; and the rows that must search the current group.
    wanted: Ints
    queue: Ints
    packed: Singles
    products: Singles
    #: (rows, MOST_GROUPS) the lowest screen bound in each searched group, own center excluded.
    lowest: Floats


State = tuple[Screen, Groups, Bounds, Block]


class Yinyang(SkippingStep):
    name = "yinyang"

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        lower, moves = aligned((data.n, MOST_GROUPS), np.float32), np.zeros(options.k + 1)
        self._bounds = Bounds(np.full(data.n, np.inf), lower, moves, np.zeros(MOST_GROUPS))

    def smallest_shard(self) -> int:
        # Adding up a shard's changes afterward takes as long as assigning a few points per center.
        return max(2 * super().smallest_shard(), 24 * self.options.k)

    def prepare(self, centers: Floats) -> None:
        if self.last is None:
            slots = group_centers(centers)
            slot_centers, sizes = slots.ravel(), (slots >= 0).sum(axis=1)
            self._screen = new_screen(centers, slot_centers, max(map(abs, self.data.extremes)))
            order = np.argsort(slot_centers, kind="stable")[-len(centers) :]
            self._groups = Groups(np.append(order, -1), slots.shape[1] // PANEL, sizes)
            self._bounds.lower[:, len(sizes) :] = np.inf
        else:
            _measure_moves(self.last.before, centers, self._screen, self._groups, self._bounds)
        pack_centers(self._screen, centers)

    def assign(self, centers: Floats, tally: Tally) -> None:
        slots, d = len(self._screen.slot_centers), self.data.d
        # Events must come in row order.
        size = 1 if len(tally.log) else int(np.clip(_BLOCK_BYTES // (4 * (slots + d)), 8, 192))
        points, wanted, queue = np.empty((3, size + BATCH), np.int64)
        distances, squares = np.empty((2, size))
        # Rows an odd number of cache lines long do not compete for the same few places there.
        lengths = ((-(-m // PANEL) | 1) * PANEL for m in (d, slots))
        packed, products = (aligned((size, length), np.float32) for length in lengths)
        lowest = np.empty((size, MOST_GROUPS))
        block = Block(points, distances, squares, wanted, queue, packed, products, lowest)
        state = self._screen, self._groups, self._bounds, block
        _assign(self.data.stored, self.data.weights, centers, state, tally)


@kernel_or_python
def _measure_moves(
    before: Floats, after: Floats, screen: Screen, groups: Groups, bounds: Bounds
) -> None:
    for group in range(MOST_GROUPS):
        bounds.group_move[group] = 0.0
    for center in range(len(before)):
        move = _at_most(quick_distance(before, center, after, center), screen) + 2.0**-100
        group = _group_of(center, groups)
        bounds.own_move[center + 1] = move
        bounds.group_move[group] = max(bounds.group_move[group], move)


@kernel_or_python
def _assign(points: Floats, weights: Floats, centers: Floats, state: State, tally: Tally) -> None:
    """Assign a shard, block by block. With a loop for each stage, no point waits for the last."""
    screen, groups, _, block = state
    point, stop = span_of(tally)
    while point < stop and not halted(tally):
        doubtful = 0
        while point < stop and doubtful < len(block.distances):
            doubtful = append_if(_loosen(point, state, tally), block.points, doubtful, point)
            point = following(point)
        count = _tighten(points, centers, doubtful, state, tally)
        for row in range(count):
            block.squares[row] = pack_point(screen, points, block.points[row], block.packed, row)
            store(block.lowest, (row, 0), fill(np.inf, MOST_GROUPS))
        for group in range(len(groups.sizes)):
            _screen_group(group, count, state, tally)
        for row in range(count):
            _decide(points, weights, centers, row, state, tally)


@inlined
def _loosen(point: int, state: State, tally: Tally) -> bool:
    """Allow for the centers' last moves. Returns whether the point is then in doubt."""
    screen, _, bounds, _ = state
    center = tally.labels[point]
    upper = (bounds.upper[point] + bounds.own_move[following(center)]) * (1 + 2 * EPSILON)
    lower = load(bounds.lower, (point, 0), MOST_GROUPS) - load(bounds.group_move, 0, MOST_GROUPS)
    bounds.upper[point] = upper
    store(bounds.lower, (point, 0), as_single(lower * _DOWN))
    doubtful = _in_doubt(upper, lower, state) != 0
    if recording(tally.log) and not doubtful:
        point_skipped(tally.log, point, center, upper / screen.scale, least(lower) / screen.scale)
    return doubtful


@inlined
def _in_doubt(upper: float, lower: Lanes, state: State) -> int:
    """A bit for each group that may hold a nearer center."""
    return ~bits(upper < lower) & (1 << len(state[1].sizes)) - 1


@inlined
def _tighten(points: Floats, centers: Floats, doubtful: int, state: State, tally: Tally) -> int:
    """Measure each point's own center, and keep those that are still in doubt. Returns how many."""
    screen, _, bounds, block = state
    for row in range(doubtful):
        point, distance = block.points[row], np.inf
        if tally.labels[point] >= 0:
            distance = quick_distance(points, point, centers, tally.labels[point])
        block.distances[row] = distance
    count = 0
    for row in range(doubtful):
        point, distance = block.points[row], block.distances[row]
        tally.counts[PAIRS] += distance < np.inf
        upper = bounds.upper[point] = _at_most(distance, screen)
        wanted = _in_doubt(upper, load(bounds.lower, (point, 0), MOST_GROUPS), state)
        if recording(tally.log) and not wanted:
            _log_search(tally, state, point, 0, (signed(tally.labels[point]), distance))
        block.distances[count], block.wanted[count] = distance, wanted
        count = append_if(wanted != 0, block.points, count, point)
    return count


@inlined
def _screen_group(group: int, count: int, state: State, tally: Tally) -> None:
    """Multiply a group's centers with the rows that want it."""
    screen, groups, _, block = state
    length = 0
    for row in range(count):
        length = append_if(block.wanted[row] >> group & 1, block.queue, length, row)
    for spare in range(length, length + BATCH):
        block.queue[spare] = block.queue[0]
    for panel in range(group * groups.panels, (group + 1) * groups.panels):
        for first in range(0, length, BATCH):
            multiply(screen, panel, block.packed, block.queue[first:], block.products)
    for row in block.queue[:length]:
        own = groups.slots[tally.labels[block.points[row]]]
        block.lowest[row, group] = _least_in(group, row, own, state)
    tally.counts[PAIRS] += length * groups.sizes[group]


@inlined
def _decide(
    points: Floats, weights: Floats, centers: Floats, row: int, state: State, tally: Tally
) -> None:
    """Measure the centers that pass the screen, most promising first, and renew the bounds."""
    screen, groups, bounds, block = state
    point, square = block.points[row], block.squares[row]
    previous = signed(tally.labels[point])
    best, upper = (previous, block.distances[row]), bounds.upper[point]
    # By group: the screen's least, and a bound on the centers that were not screened, or have lost.
    screened = load(block.lowest, (row, 0), MOST_GROUPS)
    lower = load(bounds.lower, (point, 0), MOST_GROUPS)
    lower = where(upper < lower, lower, np.inf)
    while True:
        smallest = least(screened)
        if smallest == np.inf or smallest + square > upper * upper:
            break
        group = lowest_bit(~bits(screened != smallest))
        slot = _slot_of(smallest, group, row, groups.slots[previous], state)
        block.products[row, slot] = np.inf
        screened = _with_lane(screened, group, _least_in(group, row, groups.slots[previous], state))
        rival = screen.slot_centers[slot]
        loser = rival, quick_distance(points, point, centers, rival)
        if is_nearer(points, point, centers, loser, best):
            best, loser, upper = loser, best, _at_most(loser[1], screen)
        if loser[0] >= 0:
            bound = _with_lane(lower, _group_of(loser[0], groups), _at_least(loser[1], screen))
            lower = minimum(lower, bound)
    if recording(tally.log):
        _log_search(tally, state, point, block.wanted[row], best)
    lower = minimum(lower, root(maximum(screened + square, 0.0)))
    store(bounds.lower, (point, 0), as_single(lower * _DOWN))
    bounds.upper[point] = upper
    if best[0] != previous:
        was = block.distances[row] if previous >= 0 else 0.0
        tally.counts[COST] += weights[point] * (best[1] - was)
        give_point(tally, points, weights, point, best[0])


@inlined
def _bounds_except(own: int, panel: int, row: int, state: State) -> Lanes:
    found = lower_bounds(state[0], panel, state[3].products, row)
    return where(lane_numbers(PANEL) != own - panel * PANEL, found, np.inf)


@inlined
def _least_in(group: int, row: int, own: int, state: State) -> float:
    lowest, panels = fill(np.inf, PANEL), state[1].panels
    for panel in range(group * panels, (group + 1) * panels):
        lowest = minimum(_bounds_except(own, panel, row, state), lowest)
    return least(lowest)


@inlined
def _slot_of(smallest: float, group: int, row: int, own: int, state: State) -> int:
    panel = group * state[1].panels
    while bits(_bounds_except(own, panel, row, state) != smallest) == (1 << PANEL) - 1:
        panel += 1
    return panel * PANEL + lowest_bit(~bits(_bounds_except(own, panel, row, state) != smallest))


@inlined
def _group_of(center: int, groups: Groups) -> int:
    return groups.slots[center] // (groups.panels * PANEL)


@inlined
def _with_lane(lanes: Lanes, group: int, value: float) -> Lanes:
    return where(lane_numbers(MOST_GROUPS) != group, lanes, value)


@inlined
def _at_most(distance: float, screen: Screen) -> float:
    """An upper bound from a quick distance, allowing for its own rounding and brute force's."""
    return root(distance + TINY) * (1 + 2 * rounding_margin(len(screen.origin))) * screen.scale


@inlined
def _at_least(distance: float, screen: Screen) -> float:
    shortened = root(maximum(distance - TINY, 0.0)) * (1 - rounding_margin(len(screen.origin)))
    return shortened * screen.scale - 2.0**-100


@inlined
def _log_search(
    tally: Tally, state: State, point: int, wanted: int, best: tuple[int, float]
) -> None:
    screen, groups, bounds, _ = state
    lower = bounds.lower[point, : len(groups.sizes)]
    groups_searched(tally.log, point, best, (bounds.upper[point], lower, screen.scale), wanted)
