"""A recorded run.

Every iteration's centers, cost and work are kept. The fine events inside one, its labels and its
bounds are recomputed on demand, by the kernels that did the work, so a trace's memory does not grow
as iterations × points.
"""

import threading
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, Self

import numpy as np

from kmviz.engine import events
from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.birch import Subclusters
from kmviz.engine.bounds import BOUNDS, Bound
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances import Distance, distance_of
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.engine.driver import Progress, Run, joined
from kmviz.engine.errors import InputError, ReplayWarning
from kmviz.engine.events import CenterChosen, Event
from kmviz.engine.kdtree import KdTree
from kmviz.engine.machine.event_log import OFF, new_log, overflowed, read_log
from kmviz.engine.methods import LOCAL_SEARCHES, METHODS
from kmviz.engine.options import Options, one_of, whole_number
from kmviz.engine.results import Iteration, Result, Work
from kmviz.engine.seeding.draws import replay_draws
from kmviz.engine.solve import bound_obstacle, checked_centers, labels_by_row, result_of
from kmviz.engine.steps.aggregated import AGGREGATED
from kmviz.engine.steps.center_groups import group_centers
from kmviz.engine.steps.kd_centers import center_tree
from kmviz.engine.steps.step import Outcome, Step


class Recording:
    """The engine's side of `kmviz.Trace`. Any number of threads may read one."""

    def __init__(
        self,
        data: Dataset,
        options: Options,
        iterations: tuple[Iteration, ...],
        result: Result,
        columns: Iterable[object] | None = None,
    ) -> None:
        self.data, self.options, self.iterations, self.result = data, options, iterations, result
        d = data.points.shape[1]
        default = "xyz"[:d] if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
        self.columns = tuple(map(str, default if columns is None else columns))
        if len(self.columns) != d:
            raise InputError(f"There are {len(self.columns)} column names for {d} columns.")
        self._bounds: dict[tuple[int, str], Bound] = {}
        self._groups: dict[int, list[list[int]]] = {}
        #: The step that was replayed last, and the iteration that it has done.
        self._cursor: tuple[Step, int] | None = None
        self._replaying = threading.Lock()
        #: By iteration: how its replay differed from its record, or "" if it did not.
        self._differences: dict[int, str] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.data, self.options, self.iterations, self.result, self.columns)

    def __repr__(self) -> str:
        (n, d), result = self.points.shape, self.result
        return (
            f"<Trace of {result.algorithm} on {n:,} × {d} points, k = {self.k}: "
            f"{result.iterations} iterations, cost {result.cost:.6g}>"
        )

    @property
    def points(self) -> Floats:
        return self.data.all_points

    @property
    def weights(self) -> Floats | None:
        return self.data.all_weights

    @property
    def k(self) -> int:
        return self.options.k

    @property
    def distance(self) -> Distance:
        """What the run's cost adds up."""
        return distance_of(self.result.algorithm)

    @property
    def nbytes(self) -> int:
        """About the memory that it holds once its bounds are known, data and trees included."""
        each = 6 * self.result.centers.nbytes + 1000
        return self.data.nbytes + 6 * self.result.labels.nbytes + each * len(self.iterations)

    @property
    def tree(self) -> KdTree:
        """The kd-tree whose nodes the events name."""
        tree = self.data.tree(self.options.split, self.options.leaf_size)
        rows = self.data.rows
        return tree if rows is None else tree._replace(order=rows[tree.order].astype("int32"))

    @property
    def subclusters(self) -> Subclusters | None:
        """What `a-km` and `a-lkm` move in place of the points, or None if neither ran."""
        if not any(one.method in AGGREGATED for one in self.iterations):
            return None
        return self.data.subclusters(self.options.subclusters, self.k)

    @property
    def notes(self) -> list[str]:
        """A sentence if any iteration that has been replayed so far contradicts its record."""
        found = sorted(item for item in self._differences.copy().items() if item[1])
        if not found:
            return []
        number, difference = found[0]
        others = f" So do {len(found) - 1:,} later ones." if len(found) > 2 else ""
        others = f" So does iteration {found[1][0]}." if len(found) == 2 else others
        return [
            f"Iteration {number} of this trace replays differently from how it was saved: "
            f"{difference}.{others} Its centers, costs and result are the saved ones. Its fine "
            "events and labels are those that this kmviz gives."
        ]

    def verify(self) -> list[str]:
        """Replay every iteration that has not been, and return the `notes`."""
        with self._replaying:
            for number in range(1, len(self.iterations) + 1):
                if number not in self._differences:
                    self._replay(number, OFF)
        return self.notes

    def center_tree(self, number: int) -> KdTree:
        """The tree over the centers that `kd-centers` searches in an iteration."""
        return center_tree(self._at(number).before, self.options.split)

    def center_groups(self, number: int) -> list[list[int]]:
        """The groups of centers that `yinyang` keeps bounds on in an iteration."""
        start = next(one for one in self.iterations[self._at(number).number - 1 :: -1] if one.fresh)
        if start.number not in self._groups:
            slots = group_centers(start.before)
            self._groups[start.number] = [row[row >= 0].tolist() for row in slots]
        return self._groups[start.number]

    def labels(self, number: int) -> Labels:
        """Each row's cluster after an iteration. An outlier that `lkm` dropped has -1."""
        one = self._at(number)
        return labels_by_row(self.data, self._labels(number), one.before, one.method)

    def events(self, number: int, limit: int | None = None) -> list[Event]:
        """The fine events inside an iteration, or the first `limit` of them."""
        return list(self._fine_events(number, limit))

    def seeding(self) -> list[CenterChosen]:
        """How each starting center was chosen, or nothing if they were not drawn one by one."""
        return replay_draws(self.data, self.options, self.iterations[0].before)

    def __iter__(self) -> Iterator[Event]:
        """Every event of the run, in order, from the finished start."""
        yield events.Started(0, self.iterations[0].before)
        for one in self.iterations:
            for relocation in one.relocations:
                yield events.CenterRelocated(one.number, *relocation)
            yield from self._fine_events(one.number, None)
            yield events.Assigned(one.number, one.assigned_cost, one.moved, one.work)
            yield events.CentersMoved(one.number, one.before, one.centers, one.cost)
        yield events.Stopped(len(self.iterations), self.result.stop_reason, self.result.cost)

    def bound(self, number: int, method: str = "box") -> Bound:
        """A lower bound on where Lloyd's algorithm ends from the centers after an iteration."""
        iteration, method = self._at(number), one_of("method", method, BOUNDS)
        if (number, method) not in self._bounds:
            algorithm = "lkm" if self._leads_to_lkm(number) else iteration.method
            if obstacle := bound_obstacle(self.options, algorithm, self.data):
                bound = Bound.missing(method, iteration.centers, obstacle)
            else:
                find = BOUNDS[method]
                bound = find(self.data, iteration.centers, lambda: self._labels(number), None)
            self._bounds[number, method] = bound
        return self._bounds[number, method]

    def bound_curve(self, method: str = "box") -> list[float]:
        """The best bound known after each iteration, or 0. It starts again when the run does."""
        curve: list[float] = []
        for one in self.iterations:
            curve.append(max(0.0 if one.fresh else curve[-1], self.bound(one.number, method).value))
        return curve

    def continued(
        self,
        number: int,
        centers: Any = None,
        algorithm: str | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """A new trace that keeps `number` iterations and goes on with other centers or method."""
        number = whole_number("The iteration", number, 0, len(self.iterations))
        earlier = self.iterations[:number]
        if centers is None:
            centers = earlier[-1].centers if earlier else self.iterations[0].before
        start = checked_centers(self.data, centers, self.k)
        algorithm = one_of("algorithm", algorithm or self.options.algorithm, ("auto", *METHODS))
        if distance_of(algorithm) is not self.distance:
            raise InputError(
                f"This run adds up {self.distance.name}s, and {algorithm} does not, so one cannot "
                "continue the other. Start a new run, with these centers as init."
            )
        options = replace(self.options, algorithm=algorithm)
        finish = Run(self.data, options, start, progress, record=True).finish()
        labels = self._labels(number) if earlier else finish.labels
        iterations = joined(self.data, earlier, labels, finish, "placed")
        work = sum((one.work for one in iterations), Work())
        finish = replace(finish, count=len(iterations), work=work)
        result = result_of(self.data, finish)
        other = type(self)(self.data, self.options, iterations, result, self.columns)
        other._bounds = {key: one for key, one in list(self._bounds.items()) if key[0] <= number}
        return other

    def _at(self, number: int) -> Iteration:
        return self.iterations[whole_number("The iteration", number, 1, len(self.iterations)) - 1]

    def _leads_to_lkm(self, number: int) -> bool:
        """Whether this is the plain assignment that opens an `lkm` run."""
        following = self.iterations[number : number + 1]
        return any(one.method == "lkm" and not one.fresh for one in following)

    def _labels(self, number: int) -> Labels:
        iteration = self._at(number)
        if METHODS[iteration.method].exact:
            return nearest_labels(self.data.points, iteration.before)
        with self._replaying:
            return self._replay(number, OFF).labels()

    def _fine_events(self, number: int, limit: int | None) -> Iterator[Event]:
        d = self._at(number).before.shape[1]
        size = 2**18
        while True:
            log = new_log(size)
            with self._replaying:
                rows = self._replay(number, log).event_rows()
            # No event is longer than this, so such a log holds the first `limit` whole.
            enough = int(log[0]) if limit is None else limit * (40 + self.k + 2 * d)
            if not overflowed(log) or size >= enough:
                return islice(read_log(log, number, rows), limit)
            size = min(int(log[0]), enough)

    def _replay(self, number: int, log: Floats) -> Step:
        """Do an iteration again, after any earlier ones that it depends on. Returns the step."""
        method = METHODS[self._at(number).method]
        first = number
        while method.remembers and not self.iterations[first - 1].fresh:
            first -= 1
        step, done = self._cursor or (None, 0)
        self._cursor = None
        if step is None or not first <= done <= number - bool(len(log)):
            step, done = method(self.data, self.options), first - 1
        for one in self.iterations[done:number]:
            # LKM makes its own relocations, from the centers that it left.
            searching = one.method in LOCAL_SEARCHES
            start = self.iterations[one.number - 2].centers if searching else one.before
            self._compare(one, step.iterate(start, log if one.number == number else OFF))
        if method.remembers:
            self._cursor = step, number
        return step

    def _compare(self, recorded: Iteration, replayed: Outcome) -> None:
        warned = any(self._differences.values())
        difference = self._differences[recorded.number] = _difference(recorded, replayed)
        if difference and not warned:
            warnings.warn(" ".join(self.notes), ReplayWarning, stacklevel=2)


def _difference(recorded: Iteration, replayed: Outcome) -> str:
    faults = [
        f"{was:,} {name} were saved, and the replay takes {now:,}"
        for name, was, now in (
            ("pairs", recorded.work.pairs, replayed.work.pairs),
            ("nodes", recorded.work.nodes, replayed.work.nodes),
        )
        if was != now
    ]
    # A sum of weights may round differently when it is built afresh.
    apart = np.abs(recorded.sizes - replayed.sizes) > 1e-9 * recorded.sizes
    for center in np.flatnonzero(apart)[:1]:
        was, now = recorded.sizes[center], replayed.sizes[center]
        faults.append(f"cluster {center} was saved with size {was:.10g}, and gets {now:.10g}")
    return "; ".join(faults)
