"""LKM, the local search of Zhang, Kleyner and Hsu (1999), also known as Hartigan's method.

One point at a time, of weight u at x, leaves its cluster a for the cluster b where
n_b/(n_b + u)·|x − m_b|² is least, if that is below n_a/(n_a − u)·|x − m_a|². The cost falls by u
times the difference, and both centers move at once. A point that stands for a whole subcluster
makes this the paper's A-LKM.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.geometry import add_square
from kmviz.engine.distances.nearest import LONG_WORK, nearest_labels
from kmviz.engine.empty import halve, widest_cluster
from kmviz.engine.machine.compiled import inlined, kernel_or_python, signed
from kmviz.engine.machine.event_log import OFF, point_moved, point_stayed, recording
from kmviz.engine.machine.lanes import (
    WIDTH,
    fill,
    lane_numbers,
    least,
    load,
    minimum,
    padded,
    where,
)
from kmviz.engine.machine.sums import HIGH, LOW, add_point, mean_from, mean_of
from kmviz.engine.options import Options
from kmviz.engine.results import Relocation, Work
from kmviz.engine.steps.lloyd import Lloyd
from kmviz.engine.steps.step import Outcome

ORDERS = ("cluster", "random")
OUTLIER_RULES = ("keep", "split")

#: A move must win by this share, or rounding could send a tied point back and forth for ever.
_MARGIN = 1e-12


class Clusters(NamedTuple):
    labels: Labels
    sums: Floats
    #: (k,) points in each cluster, and whether any came or went in this cycle.
    members: Ints
    touched: Ints
    #: (d, padded k) centers minus `origin`, which keeps them precise far from 0. The padding is
    #: infinite, so that no point joins it.
    means: Floats
    origin: Floats
    #: (padded k,) 1 / weight: 0 for a fixed center, which no point can move.
    inverse_weights: Floats
    fixed: int
    #: (2, d) for the two centers in a `PointMoved` event.
    scratch: Floats


class Move(NamedTuple):
    """A point's best move. `events.PointWeighed` describes the fields."""

    point: int
    source: int
    target: int
    leave: float
    join: float
    source_weight: float
    target_weight: float


class Lkm(Lloyd):
    """Its first iteration is a plain assignment. Each later one is a cycle through the points."""

    name = "lkm"
    exact = False
    remembers = True

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        self._alone: list[int] = []
        self._dropped: list[int] = []

    def iterate(self, centers: Floats, log: Floats = OFF) -> Outcome:
        if not self.iteration:
            return super().iterate(centers, log)._replace(method=Lloyd.name, settled=False)
        self.iteration += 1
        before, relocations = self._drop_outliers(centers)
        clusters, order = self._clusters(before), self._order()
        # In parts, so that Ctrl-C can stop it between them.
        parts = np.array_split(order, 1 + 4 * len(order) * centers.size // LONG_WORK)
        points, weights = self.data.points, self.data.weights
        moved = sum(_cycle(points, weights, part, clusters, log) for part in parts)
        self.recount()
        after, sizes, _, _ = self.move(before)
        self._alone = _left_alone(clusters)
        settled = not moved and not (self._may_drop() and self._halves() is not None)
        cost, work = self.cost(after), Work(len(order) * len(centers))
        return Outcome(
            self.name, before, after, cost, cost, moved, sizes, work, settled, relocations
        )

    def final_labels(self, last: Outcome, centers: Floats) -> Labels:
        if last.settled and not self._dropped:
            return self.labels()
        return nearest_labels(self.data.points, centers)

    def outliers(self) -> list[int]:
        return sorted(self._dropped + self._alone)

    def _order(self) -> Ints:
        labels = self.labels()
        if self.options.order == "random":
            rng = np.random.default_rng([self.options.seed, self.iteration])
            order = rng.permutation(len(labels))
        else:
            # NumPy sorts 16-bit keys in linear time.
            keys = labels.astype(np.int16) if self.options.k < 2**15 else labels
            order = np.argsort(keys, kind="stable")
        return order[labels[order] >= 0] if self._dropped else order

    def _clusters(self, centers: Floats) -> Clusters:
        k, d = centers.shape
        labels = self._labels[: self.data.n]
        members = np.bincount(labels + 1, minlength=k + 1)[1:]
        # The median. On a small table, `np.median` would take longer than the whole cycle.
        ranked = np.sort(centers[members > 0], axis=0)
        origin = (ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2
        means = np.full((d, padded(k)), np.inf)
        means[:, :k] = (centers - origin).T
        touched, inverse_weights = np.zeros(k, np.int64), np.zeros(padded(k))
        fixed, scratch = self.options.fixed, np.empty((2, d))
        return Clusters(
            labels, self.sums, members, touched, means, origin, inverse_weights, fixed, scratch
        )

    def _may_drop(self) -> bool:
        return self.options.outliers == "split" and bool(self._alone)

    def _halves(self) -> tuple[int, Ints] | None:
        """The widest cluster and one half of it, unless a half would itself be an outlier."""
        labels = self.labels()
        widest = widest_cluster(self.data, labels, self.options.fixed)
        if widest is None:
            return None
        stay, leave = halve(self.data, np.flatnonzero(labels == widest))
        return (widest, leave) if min(len(stay), len(leave)) > 1 else None

    def _drop_outliers(self, centers: Floats) -> tuple[Floats, tuple[Relocation, ...]]:
        """Set each lone point aside, and give its center half of the widest cluster."""
        jumped = []
        while self._may_drop() and (halves := self._halves()):
            point = self._alone.pop()
            self._dropped.append(point)
            jumped += [(int(self._labels[point]), "outlier"), (halves[0], "split")]
            self._labels[halves[1]], self._labels[point] = self._labels[point], -1
        if not jumped:
            return centers, ()
        self.recount()
        after = self.move(centers)[0]
        return after, tuple(Relocation.between(*jump, centers, after) for jump in jumped)


def _left_alone(clusters: Clusters) -> list[int]:
    """The points that had a cluster to themselves for the whole cycle."""
    lonely = (clusters.members == 1) & (clusters.touched == 0)
    lonely[: clusters.fixed] = False
    if not lonely.any():
        return []
    return np.flatnonzero(lonely[clusters.labels] & (clusters.labels >= 0)).tolist()


@kernel_or_python
def _cycle(points: Floats, weights: Floats, order: Ints, clusters: Clusters, log: Floats) -> int:
    """Make each point's best move, if that lowers the cost. Returns how many points moved."""
    for center in range(len(clusters.sums)):
        _update(clusters, center)
    moved = 0
    for i in range(len(order)):
        move = _best_move(points, weights, order[i], clusters)
        if move.join < move.leave * (1 - _MARGIN):
            moved += 1
            _transfer(points, weights[move.point], move, clusters)
            if recording(log):
                _locate(clusters, move.source, clusters.scratch[0])
                _locate(clusters, move.target, clusters.scratch[1])
                point_moved(log, move, clusters.scratch[0], clusters.scratch[1])
        else:
            point_stayed(log, move)
    return moved


@inlined
def _best_move(points: Floats, weights: Floats, point: int, clusters: Clusters) -> Move:
    source, weight = signed(clusters.labels[point]), weights[point]
    leave = _saving(points, point, weight, clusters, source)
    target, join = _best_target(points, point, weight, clusters, source)
    source_weight, target_weight = _weight(clusters, source, 0.0), _weight(clusters, target, 0.0)
    return Move(point, source, target, leave, join, source_weight, target_weight)


@inlined
def _transfer(points: Floats, weight: float, move: Move, clusters: Clusters) -> None:
    clusters.labels[move.point] = move.target
    for center, sign in ((move.source, -1), (move.target, 1)):
        add_point(clusters.sums, center, points, move.point, sign * weight)
        clusters.members[center] += sign
        clusters.touched[center] = 1
        _update(clusters, center)


@inlined
def _weight(clusters: Clusters, center: int, without: float) -> float:
    last = clusters.sums.shape[2] - 1
    return clusters.sums[center, HIGH, last] - without + clusters.sums[center, LOW, last]


@inlined
def _update(clusters: Clusters, center: int) -> None:
    if center < clusters.fixed:
        return
    clusters.inverse_weights[center] = np.inf
    if clusters.members[center]:
        clusters.inverse_weights[center] = 1 / _weight(clusters, center, 0.0)
        for axis in range(len(clusters.origin)):
            mean = mean_from(clusters.sums, center, axis, clusters.origin[axis])
            clusters.means[axis, center] = mean


@inlined
def _saving(points: Floats, point: int, weight: float, clusters: Clusters, source: int) -> float:
    """n_a/(n_a − u)·|x − m_a|². A point that is alone saves nothing by leaving."""
    distance = 0.0
    for axis in range(points.shape[1]):
        value = points[point, axis] - clusters.origin[axis]
        distance = add_square(distance, value - clusters.means[axis, source])
    if source < clusters.fixed:
        return distance
    if clusters.members[source] == 1:
        return 0.0
    return distance * _weight(clusters, source, 0.0) / _weight(clusters, source, weight)


@inlined
def _best_target(
    points: Floats, point: int, weight: float, clusters: Clusters, source: int
) -> tuple[int, float]:
    """The other cluster with the least n_b/(n_b + u)·|x − m_b|², eight clusters at a time."""
    targets, joins = fill(source, WIDTH), fill(np.inf, WIDTH)
    for first in range(0, len(clusters.sums), WIDTH):
        distance = fill(0.0, WIDTH)
        for axis in range(points.shape[1]):
            value = points[point, axis] - clusters.origin[axis]
            distance = add_square(distance, value - load(clusters.means, (axis, first), WIDTH))
        numbers = lane_numbers(WIDTH) + first
        join = distance / (1.0 + weight * load(clusters.inverse_weights, first, WIDTH))
        join = where(numbers != source, join, np.inf)
        targets, joins = where(join < joins, numbers, targets), minimum(join, joins)
    best = least(joins)
    return int(least(where(joins != best, np.inf, targets))), best


@inlined
def _locate(clusters: Clusters, center: int, place: Floats) -> None:
    for axis in range(len(place)):
        if center < clusters.fixed:
            place[axis] = clusters.origin[axis] + clusters.means[axis, center]
        else:
            place[axis] = mean_of(clusters.sums, center, axis)
