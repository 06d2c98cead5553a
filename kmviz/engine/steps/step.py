"""What every step method has in common: labels, and each cluster's sums kept up to date.

Late in a run few points change cluster, so the sums are not rebuilt at each iteration. Each shard
(a span of points for one thread) notes its moves in a `Tally`, which is then added to the sums.
"""

from abc import ABC, abstractmethod
from functools import partial
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.nearest import LONG_WORK, SHARD_WORK, cost_of
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined, kernel_or_python, unsigned, unsigned32
from kmviz.engine.machine.event_log import OFF
from kmviz.engine.machine.lanes import padded
from kmviz.engine.machine.sums import (
    HIGH,
    LOW,
    add_point,
    add_row,
    mean_from,
    mean_of,
    new_sums,
    two_sum,
    weight_of,
)
from kmviz.engine.options import Options
from kmviz.engine.results import Relocation, Work

#: The items of `Tally.counts`.
COST, MOVED, PAIRS, NODES, _HALT = range(5)

#: A cost found by subtraction is measured afresh once it is below this share of the original.
TRUSTED_SHARE = 1e-4


class Tally(NamedTuple):
    """What one shard, the points from `start` up to `stop`, adds up during an assignment."""

    #: Each point's center, or -1. All shards share this array, each writing its own span.
    labels: Labels
    #: (k, 2, d + 1) what each cluster's sums gained and lost.
    changes: Floats
    counts: Floats
    log: Floats
    start: int
    stop: int


class Outcome(NamedTuple):
    """What one iteration did. `results.Iteration` describes the fields."""

    method: str
    before: Floats
    centers: Floats
    assigned_cost: float
    cost: float
    moved: int
    sizes: Floats
    work: Work
    #: True if another iteration would change nothing.
    settled: bool
    relocations: tuple[Relocation, ...] = ()


class Step(ABC):
    """One way to do an iteration: an assignment, then a move. A subclass implements `assign`."""

    name: ClassVar[str]
    #: True if it gives every point its nearest center, and so makes the same run as `lloyd`.
    exact: ClassVar[bool] = True
    #: True if an iteration depends on the ones before it, and not on the centers alone.
    remembers: ClassVar[bool] = False

    def __init__(self, data: Dataset, options: Options) -> None:
        self.data, self.options = data, options
        n, d = data.n, data.d
        self.sums = new_sums(options.k, d)
        self._peaks, self._stale = np.zeros((options.k, d + 1)), np.zeros(options.k, bool)
        self._labels = np.full(padded(n), -1, np.int32)
        # Each shard has its own sums, so there are fewer shards when those are large.
        spans = parallel.shards(n, self.smallest_shard(), min(16, 2 + 2**22 // self.sums.size))
        self._changes = np.zeros((len(spans), *self.sums.shape))
        self._counts = np.zeros((len(spans), 16))  # Wide enough for a cache line each.
        self._edges = np.array([0, *(stop for _, stop in spans)])
        #: The number of the iteration under way, since this method started.
        self.iteration = 0

    @abstractmethod
    def assign(self, centers: Floats, tally: Tally) -> None:
        """Give the tally's span of points their centers. Shards call this at the same time."""

    def assign_all(self, centers: Floats) -> None:
        spans = pairwise(self._edges.tolist())
        tallies = [
            Tally(self._labels, changes, counts, OFF, *span)
            for changes, counts, span in zip(self._changes, self._counts, spans, strict=True)
        ]
        parallel.run(lambda tally: self.assign(centers, tally), tallies)

    def release_threads(self) -> None:  # noqa: B027  (optional)
        """Called when the run ends, to free any threads that wait for another iteration."""

    def smallest_shard(self) -> int:
        """The fewest points that are worth a thread."""
        return SHARD_WORK // ((self.options.k + 8) * (self.data.d + 2))

    def iterate(self, centers: Floats, log: Floats = OFF) -> Outcome:
        """An assignment to `centers`, and then a move."""
        self.iteration += 1
        self.prepare(centers)
        if self.data.n * centers.size > LONG_WORK:
            parallel.interruptibly(partial(self._run_assignment, centers, log), self._halt)
        else:
            self._run_assignment(centers, log)
        tallied, moved, pairs, nodes, stale = _apply_tallies(
            self.sums, self._peaks, self._stale, self._changes, self._counts
        )
        if stale and self.exact:
            self.recount(self._stale)
        assigned_cost = self.assigned_cost(centers, tallied)
        after, sizes, saved, settled = self.move(centers)
        cost = max(0.0, assigned_cost - saved)
        if cost < TRUSTED_SHARE * assigned_cost:
            cost = self.cost(after)
        work = Work(int(pairs), int(nodes))
        return Outcome(
            self.name, centers, after, assigned_cost, cost, int(moved), sizes, work, settled
        )

    def _run_assignment(self, centers: Floats, log: Floats) -> None:
        if len(log):
            span = 0, int(self._edges[-1])
            self.assign(centers, Tally(self._labels, self._changes[0], self._counts[0], log, *span))
        else:
            self.assign_all(centers)
            self.balance(self._counts)

    def _halt(self) -> None:
        self._counts[:, _HALT] = 1

    def prepare(self, centers: Floats) -> None:  # noqa: B027  (optional)
        """Called once before each assignment, to compute what all its shards share."""

    def balance(self, counts: Floats) -> None:  # noqa: B027  (optional)
        """Move the shards' spans, given each one's counts, so that they take equally long."""

    def assigned_cost(self, centers: Floats, tallied: float) -> float:
        """The cost after the assignment, given what the shards counted as `COST`."""
        return tallied

    def move(self, centers: Floats) -> tuple[Floats, Floats, float, bool]:
        """Return the (k, d) means, the (k,) weights, the cost saved, and whether nothing moved."""
        after, sizes = centers.copy(), np.empty(len(centers))
        saved, settled = _move(self.sums, after, sizes, self.options.fixed)
        return after, sizes, saved, settled

    def labels(self) -> Labels:
        """The last assignment, in the order of the data's points."""
        return self._labels[: self.data.n].copy()

    def final_labels(self, last: Outcome, centers: Floats) -> Labels:
        """Each point's nearest center, once the run has ended at `centers`."""
        if not last.settled:
            self.iterate(centers)
        self.release_threads()
        return self.labels()

    def cost(self, centers: Floats) -> float:
        """The cost of the last assignment, measured point by point."""
        return cost_of(self.data.stored, self.data.weights, centers, self.labels())

    def outliers(self) -> list[int]:
        return []

    def assignment(self) -> tuple[Dataset, Labels]:
        """The items that the method moves, and their labels."""
        return self.data, self.labels()

    def event_rows(self) -> Ints | None:
        """The input row to name in each item's events, or None if item i is row i."""
        return self.data.rows

    def recount(self, chosen: NDArray[np.bool_] | None = None) -> None:
        """Rebuild the sums from the labels, for the chosen clusters or else for all."""
        labels, rows = self.labels(), slice(None) if chosen is None else chosen
        if chosen is not None:
            labels[~chosen[labels]] = -1
        self.sums[rows] = 0
        add_points(self.sums, self.data.stored, self.data.weights, labels)
        self._peaks[rows] = np.abs(self.sums[rows, HIGH])

    def forget(self) -> None:
        """Clear the labels and the sums, as they were before the first assignment."""
        self.sums[:], self._peaks[:], self._labels[:] = 0, 0, -1


@inlined
def span_of(tally: Tally) -> tuple[int, int]:
    return unsigned(tally.start), unsigned(tally.stop)


@inlined
def halted(tally: Tally) -> bool:
    """Whether the user has pressed Ctrl-C. The kernel may then leave its work undone."""
    return tally.counts[_HALT] != 0


@inlined
def give_point(tally: Tally, points: Floats, weights: Floats, point: int, center: int) -> None:
    """Label a point, and note the change if there is one."""
    previous = tally.labels[point]
    if previous != center:
        if previous >= 0:
            add_point(tally.changes, unsigned32(previous), points, point, -weights[point])
        add_point(tally.changes, unsigned32(center), points, point, weights[point])
        tally.labels[point] = center
        tally.counts[MOVED] += 1


@kernel_or_python
def add_points(sums: Floats, points: Floats, weights: Floats, labels: Labels) -> None:
    for point in range(len(points)):
        if labels[point] >= 0:
            add_point(sums, labels[point], points, point, weights[point])


@kernel_or_python
def _apply_tallies(
    sums: Floats, peaks: Floats, stale: NDArray[np.bool_], changes: Floats, counts: Floats
) -> tuple[float, float, float, float, bool]:
    """Add up the shards' tallies, in order, and clear them.

    A sum that has shrunk below 2⁻²⁴ of its peak has lost too many bits to the subtractions, and
    its cluster is marked as stale. So is a cluster that has just emptied.
    """
    cost = moved = pairs = nodes = 0.0
    for shard in range(len(changes)):
        cost, moved = cost + counts[shard, COST], moved + counts[shard, MOVED]
        pairs, nodes = pairs + counts[shard, PAIRS], nodes + counts[shard, NODES]
        for item in range(counts.shape[1]):
            counts[shard, item] = 0.0
        for center in range(len(sums)):
            add_row(sums, center, changes[shard], center, 1.0)
            for column in range(sums.shape[2]):
                changes[shard, center, HIGH, column] = changes[shard, center, LOW, column] = 0.0
    any_stale = False
    for center in range(len(sums)):
        worn = False
        for column in range(sums.shape[2]):
            high, low = two_sum(sums[center, HIGH, column], sums[center, LOW, column])
            sums[center, HIGH, column], sums[center, LOW, column] = high, low
            peaks[center, column] = max(peaks[center, column], abs(high))
            worn |= abs(high) < 2.0**-24 * peaks[center, column]
        stale[center] = worn
        any_stale |= worn
    return cost, moved, pairs, nodes, any_stale


@kernel_or_python
def _move(sums: Floats, centers: Floats, sizes: Floats, fixed: int) -> tuple[float, bool]:
    saved, settled = 0.0, True
    for center in range(len(centers)):
        sizes[center] = weight_of(sums, center)
        if center < fixed or sizes[center] <= 0:
            continue
        for axis in range(centers.shape[1]):
            mean = mean_of(sums, center, axis)
            # The cost about any place is the spread plus weight × distance² from the true mean.
            old = mean_from(sums, center, axis, centers[center, axis])
            new = mean_from(sums, center, axis, mean)
            saved += sizes[center] * (old * old - new * new)
            settled &= mean == centers[center, axis]
            centers[center, axis] = mean
    return saved, settled
