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

from kmviz.engine.dataset import Dataset
from kmviz.engine.geometry import EPSILON, TINY, rounding_margin
from kmviz.engine.machine.compiled import append_if, brief_kernel, following, inlined, signed
from kmviz.engine.machine.event_log import groups_searched, point_skipped, recording
from kmviz.engine.machine.lanes import (
    Lanes,
    as_single,
    bits,
    fill,
    lane,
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
from kmviz.engine.results import Floats, Ints
from kmviz.engine.screen import (
    BATCH,
    PANEL,
    Screen,
    Singles,
    aligned,
    floors,
    is_nearer,
    multiply,
    narrow,
    new_screen,
    quick_distance,
    seat_centers,
)
from kmviz.engine.steps.center_groups import MOST_GROUPS, seating
from kmviz.engine.steps.skipping import SkippingStep
from kmviz.engine.steps.step import COST, PAIRS, Tally, give_point, halted, span_of

#: A lower bound is kept in float32. Times this, it cannot be rounded up past its value.
_DOWN = 1 - 2.0**-22
#: The bytes of a block's rows and products, which should stay in the processor's cache.
_BLOCK_BYTES = 400_000


class Groups(NamedTuple):
    #: (k,) each center's seat in the screen. A group is `panels` panels in a row.
    seats: Ints
    panels: int
    #: (groups,) the centers in each.
    sizes: Ints


class Bounds(NamedTuple):
    #: (n,), and (n, MOST_GROUPS), which is infinite past the last group.
    upper: Floats
    lower: Singles
    #: (k + 1,) how far each center just moved. The first item serves the label -1.
    own_move: Floats
    #: (MOST_GROUPS,) the farthest that any center of a group did.
    group_move: Floats


class Block(NamedTuple):
    """The doubtful points in hand, a row each."""

    points: Ints
    #: The quick distance to its center, and its share of the screen's bounds.
    distances: Floats
    squares: Floats
    #: A bit for each group that it must search, and for each group the rows that must.
    wanted: Ints
    queues: Ints
    narrowed: Singles
    products: Singles


class Yinyang(SkippingStep):
    name = "yinyang"

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        lower, moves = aligned((data.n, MOST_GROUPS)), np.zeros(options.k + 1)
        self._bounds = Bounds(np.full(data.n, np.inf), lower, moves, np.zeros(MOST_GROUPS))

    def smallest_shard(self) -> int:
        # Each shard's changes are added up afterward, which takes as long as a few points a center.
        return max(2 * super().smallest_shard(), 24 * self.options.k)

    def prepare(self, centers: Floats) -> None:
        if self.last is None:
            seats = seating(centers)
            seated, sizes = seats.ravel(), (seats >= 0).sum(axis=1)
            self._screen = new_screen(centers, seated, max(map(abs, self.data.extremes)))
            order = np.argsort(seated, kind="stable")[-len(centers) :]
            self._groups = Groups(order, seats.shape[1] // PANEL, sizes)
            self._bounds.lower[:, len(sizes) :] = np.inf
        else:
            _measure_moves(self.last.before, centers, self._screen, self._groups, self._bounds)
        seat_centers(self._screen, centers)

    def assign(self, centers: Floats, tally: Tally) -> None:
        seats, d = len(self._screen.seated), self.data.d
        # Events must come in row order.
        size = 1 if len(tally.log) else int(np.clip(_BLOCK_BYTES // (4 * (seats + d)), 8, 192))
        points, wanted = np.empty((2, size), np.int64)
        queues = np.empty((MOST_GROUPS, size + BATCH), np.int64)
        # Rows an odd number of cache lines long do not compete for the same few places there.
        narrowed, products = (aligned((size, (-(-m // PANEL) | 1) * PANEL)) for m in (d, seats))
        distances, squares = np.empty((2, size))
        block = Block(points, distances, squares, wanted, queues, narrowed, products)
        search = self._screen, self._groups, self._bounds, block
        _assign(self.data.stored, self.data.weights, centers, search, tally)


@brief_kernel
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


@brief_kernel
def _assign(
    points: Floats,
    weights: Floats,
    centers: Floats,
    search: tuple[Screen, Groups, Bounds, Block],
    tally: Tally,
) -> None:
    screen, groups, _, block = search
    point, stop = span_of(tally)
    while point < stop and not halted(tally):
        count = 0
        while point < stop and count < len(block.points):
            wanted, distance = _groups_to_search(points, point, centers, search, tally)
            if wanted:
                block.points[count], block.wanted[count] = point, wanted
                block.distances[count] = distance
                block.squares[count] = narrow(screen, points, point, block.narrowed, count)
                count += 1
            point = following(point)
        for group in range(len(groups.sizes)):
            tally.counts[PAIRS] += _screen_group(screen, groups, group, block, count)
        for row in range(count):
            _settle_point(points, weights, centers, row, search, tally)


@inlined
def _groups_to_search(
    points: Floats,
    point: int,
    centers: Floats,
    search: tuple[Screen, Groups, Bounds, Block],
    tally: Tally,
) -> tuple[int, float]:
    """Loosen a point's bounds. Returns a bit for each group in doubt, and its center's distance."""
    screen, groups, bounds, _ = search
    center, distance = tally.labels[point], np.inf
    upper = (bounds.upper[point] + bounds.own_move[following(center)]) * (1 + 2 * EPSILON)
    lower = load(bounds.lower, (point, 0), MOST_GROUPS) - load(bounds.group_move, 0, MOST_GROUPS)
    store(bounds.lower, (point, 0), as_single(lower * _DOWN))
    everyone = (1 << len(groups.sizes)) - 1
    wanted = everyone & ~bits(upper < lower)
    if not wanted:
        point_skipped(tally.log, point, center, upper / screen.scale, least(lower) / screen.scale)
    elif center >= 0:
        # One distance makes the upper bound tight, and may spare a group.
        tally.counts[PAIRS] += 1
        distance = quick_distance(points, point, centers, center)
        upper = _at_most(distance, screen)
        wanted = everyone & ~bits(upper < lower)
        if not wanted:
            _tell(tally, search, point, 0, (signed(center), distance), upper)
    bounds.upper[point] = upper
    return wanted, distance


@inlined
def _screen_group(screen: Screen, groups: Groups, group: int, block: Block, count: int) -> int:
    """Multiply a group's centers with the rows that want it. Returns the number of pairs."""
    queue, length = block.queues[group], 0
    for row in range(count):
        length = append_if(block.wanted[row] >> group & 1, queue, length, row)
    for spare in range(length, length + BATCH):
        queue[spare] = queue[0]
    for panel in range(group * groups.panels, (group + 1) * groups.panels):
        for first in range(0, length, BATCH):
            multiply(screen, panel, block.narrowed, queue[first:], block.products)
    return length * groups.sizes[group]


@inlined
def _settle_point(
    points: Floats,
    weights: Floats,
    centers: Floats,
    row: int,
    search: tuple[Screen, Groups, Bounds, Block],
    tally: Tally,
) -> None:
    """Measure the centers that pass the screen, most promising first, and renew the bounds."""
    screen, groups, bounds, block = search
    point, wanted, square = block.points[row], block.wanted[row], block.squares[row]
    previous = signed(tally.labels[point])
    best, upper = (previous, block.distances[row]), bounds.upper[point]
    if previous >= 0:
        block.products[row, groups.seats[previous]] = np.inf
    # By group: bounds on the centers that were not searched or were measured and lost, and the
    # screen's least for the others.
    lower, screened = load(bounds.lower, (point, 0), MOST_GROUPS), fill(np.inf, MOST_GROUPS)
    left = wanted
    while left:
        group, left = lowest_bit(left), left & left - 1
        lower = _with(lower, group, np.inf)
        screened = _with(screened, group, _least_in(screen, groups, group, block, row))
    while True:
        floor = least(screened)
        if floor == np.inf or floor + square > upper * upper:
            break
        group = lowest_bit(~bits(screened != floor))
        seat = _seat_of(floor, screen, groups, group, block, row)
        block.products[row, seat] = np.inf
        screened = _with(screened, group, _least_in(screen, groups, group, block, row))
        loser = screen.seated[seat], quick_distance(points, point, centers, screen.seated[seat])
        if is_nearer(points, point, centers, loser, best):
            best, loser, upper = loser, best, _at_most(loser[1], screen)
        if loser[0] >= 0:
            group = _group_of(loser[0], groups)
            lower = _with(lower, group, min(lane(lower, group), _at_least(loser[1], screen)))
    _tell(tally, search, point, wanted, best, bounds.upper[point])
    lower = minimum(lower, root(maximum(screened + square, 0.0)))
    store(bounds.lower, (point, 0), as_single(lower * _DOWN))
    bounds.upper[point] = upper
    if best[0] != previous:
        was = block.distances[row] if previous >= 0 else 0.0
        tally.counts[COST] += weights[point] * (best[1] - was)
        give_point(tally, points, weights, point, best[0])


@inlined
def _least_in(screen: Screen, groups: Groups, group: int, block: Block, row: int) -> float:
    lowest = fill(np.inf, PANEL)
    for panel in range(group * groups.panels, (group + 1) * groups.panels):
        lowest = minimum(floors(screen, panel, block.products, row), lowest)
    return least(lowest)


@inlined
def _seat_of(
    floor: float, screen: Screen, groups: Groups, group: int, block: Block, row: int
) -> int:
    panel = group * groups.panels
    while least(floors(screen, panel, block.products, row)) != floor:
        panel += 1
    return panel * PANEL + lowest_bit(~bits(floors(screen, panel, block.products, row) != floor))


@inlined
def _group_of(center: int, groups: Groups) -> int:
    return groups.seats[center] // (groups.panels * PANEL)


@inlined
def _with(lanes: Lanes, group: int, value: float) -> Lanes:
    return where(lane_numbers(MOST_GROUPS) != group, lanes, value)


@inlined
def _at_most(distance: float, screen: Screen) -> float:
    """A quick distance as a bound, wide enough for its own rounding and for brute force's."""
    return root(distance + TINY) * (1 + 2 * rounding_margin(len(screen.origin))) * screen.scale


@inlined
def _at_least(distance: float, screen: Screen) -> float:
    shortened = root(maximum(distance - TINY, 0.0)) * (1 - rounding_margin(len(screen.origin)))
    return shortened * screen.scale - 2.0**-100


@inlined
def _tell(
    tally: Tally,
    search: tuple[Screen, Groups, Bounds, Block],
    point: int,
    wanted: int,
    best: tuple[int, float],
    upper: float,
) -> None:
    if recording(tally.log):
        screen, groups, bounds, _ = search
        lower = bounds.lower[point, : len(groups.sizes)]
        groups_searched(tally.log, point, best, (upper, lower, screen.scale), wanted)
