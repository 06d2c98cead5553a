"""One attempt on the floor: what is tried, in what order, and for how long."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.driver import Finish, Run
from kmviz.engine.floor.groups import Groups, without_copies
from kmviz.engine.floor.line import line_floors
from kmviz.engine.floor.projection import Shadow, Spectrum
from kmviz.engine.floor.proof import Draft, Proof
from kmviz.engine.options import Options
from kmviz.engine.results import Result
from kmviz.engine.search.refine import refine
from kmviz.engine.search.restarts import best_of_restarts
from kmviz.engine.solve import result_of

#: At effort 1: the gap that is good enough, and the most rounds of tuning.
_CLOSE, _ROUNDS = 0.001, 800
#: The least and the most work of tuning, in point-center pairs. A billion take about two seconds.
_WORK = 1.2e8, 1.5e9
#: The work of the searches: this much, and this much for each point.
_SEARCH_WORK, _POINT_WORK = 3e8, 4_000.0
#: The most axes in a search, and about how many times the work each one more takes.
_MOST_AXES, _AXIS_WORK = 12, 4.0


@dataclass(frozen=True, slots=True, eq=False)
class Floor:
    """No k centers cost less than `value`, and `best` is the best clustering that was found."""

    value: float
    best: Result

    @property
    def gap(self) -> float:
        """The share of the best cost that is not proved to be unavoidable."""
        return 1 - self.value / self.best.cost if self.best.cost else 0.0


class _StoppedError(Exception):
    """The caller is content with the floor so far."""


class Attempt:
    """Lowers the best cost and raises the floor."""

    def __init__(
        self,
        data: Dataset,
        options: Options,
        effort: float,
        known: Floats | None = None,
        progress: Callable[[Floor], object] | None = None,
        kept: Iterable[int] = (),
    ) -> None:
        #: The proof by budgets, if it came to one, with the drafts of the `kept` rounds.
        self.proof: Proof | None = None
        self._kept = kept
        #: The arguments of the search that gave its highest floor.
        self.decisive: tuple[Draft, float, float] | None = None
        self.data, self.options, self.effort, self.progress = data, options, effort, progress
        self.k, self.distinct = options.k, without_copies(data)
        self.work = effort * float(np.clip((45.0 * data.n + 2e6) * self.k, *_WORK))
        # One iteration gives the caller something to stop with.
        first = replace(options, init=options.init if known is None else known, max_iter=1)
        self.found = best_of_restarts(self.distinct, first, None, False)[0]
        self.floor = Floor(0.0, self._result(self.found))

    def run(self) -> Floor:
        with suppress(_StoppedError):
            self._run()
        return self.floor

    def _run(self) -> None:
        self.pause()
        if not self.found.cost:
            return
        spectrum = Spectrum(self.distinct.points, self.distinct.weights)
        self._raise_to(spectrum.floor(self.k))
        self._keep(self._settled(self.distinct, self.found.centers))
        axes = self._axes()
        shadow = spectrum.shadow(self.k, axes, self.found.cost)
        if shadow.points.shape[1] == 1:
            self._solve_line(shadow)
        elif not self._close_enough():
            self._keep(self._swapped(self.distinct, self.found, 1))
            work = self._prove(shadow)
            # Where the clusters are far apart, a search is cheap and can take in more axes.
            while shadow.points.shape[1] == axes < _MOST_AXES and not shadow.whole:
                more = int(np.log(self.work / work) / np.log(_AXIS_WORK))
                if more < 1 or self._close_enough():
                    break
                axes = min(axes + more, _MOST_AXES)
                shadow = spectrum.shadow(self.k, axes, self.found.cost)
                work += self._prove(shadow)
        if self.floor.gap > 3 * _CLOSE / self.effort:
            self._keep(self._swapped(self.distinct, self.found, 3))

    def pause(self, *_: object) -> None:
        if self.progress and self.progress(self.floor) is True:
            raise _StoppedError

    def _solve_line(self, shadow: Shadow) -> None:
        values, places = np.unique(shadow.points[:, 0], return_inverse=True)
        weights, points = self.distinct.weights, self.distinct.points
        if len(values) < self.k:
            return
        totals = Groups.of(shadow.points, weights, places).weights
        for value, cuts in line_floors(values, totals, self.k):
            if cuts is not None:
                means = Groups.of(points, weights, cuts.searchsorted(places, "right") - 1).means
                self._keep(self._settled(self.distinct, means))
            self._raise_to(value + shadow.rest)

    def _prove(self, shadow: Shadow) -> float:
        """Returns the work that its searches took."""
        seen, found = self.distinct, self.found
        if not shadow.whole:
            seen = Dataset.of(shadow.points, self.distinct.weights)
            start = shadow.cast(found.centers)
            found = self._swapped(seen, self._settled(seen, start), 1)
        if not found.cost:
            return self.work
        centers = shadow.cast(found.centers) if shadow.whole else found.centers
        proof = Proof(shadow.points, seen.weights, centers, self.options.seed, self.pause)
        self.proof, proof.kept = proof, dict.fromkeys(self._kept)
        proof.allowance = self.effort * _SEARCH_WORK + max(self.effort, 0.2) * _POINT_WORK * seen.n
        rounds, most, enough = 0, max(_ROUNDS * self.effort, 1), 0.1 / max(self.effort, 1)
        while True:
            draft = proof.tune(int(min(rounds, most)), self.work)
            last = draft.rounds >= most or proof.tuning.work >= self.work
            last |= proof.searched >= proof.allowance
            room, left = self.found.cost - draft.hope - shadow.rest, found.cost - draft.hope
            close = left < max(0.6 * _CLOSE / self.effort * self.found.cost, 0.3 * enough * room)
            # Searches on the way only show progress, so they get little of the work.
            cheap = 4 * proof.searched + 200 * max(seen.n - 20_000, 0) <= proof.tuning.work
            if last or close or cheap:
                self._settle(proof, draft, shadow.rest, room, last or close)
            # A shadow's own best cost is as high as its floor can go.
            within_reach = (found.cost + shadow.rest - self.floor.value) / self.found.cost
            if last or self._close_enough() or within_reach < enough * self.floor.gap:
                return proof.searched + 1
            if draft.rounds and draft.coarseness > 0.4 * left:
                proof.refine(draft, self.work)
            rounds += max(25, rounds // 3)

    def _settle(self, proof: Proof, draft: Draft, rest: float, room: float, final: bool) -> None:
        """Search a draft, giving up a share of the room above it, or more to save time."""
        wanted = max(room * (0.1 if final else 0.25), 0.3 * _CLOSE / self.effort * self.found.cost)
        loss = np.inf
        for _ in range(3 if final else 1):
            work = max(proof.allowance - proof.searched, proof.allowance / 2)
            loss, before = max(wanted, proof.affordable_loss(work)), loss
            if 2 * loss > before or draft.hope + rest - 1.3 * loss <= self.floor.value:
                return
            value = proof.settle(draft, loss, work) + rest
            if value <= self.floor.value:
                return
            self.decisive = draft, loss, work
            self._raise_to(value)
            if loss < max(room / 2, 10 * _CLOSE / self.effort * self.found.cost):
                return

    def _axes(self) -> int:
        """As many as a search can afford on any data of this size."""
        affordable = np.log(self.effort * 1e7 / self.distinct.n) / np.log(5)
        return int(np.clip(affordable, 3, _MOST_AXES))

    def _settled(self, data: Dataset, start: Floats) -> Finish:
        return Run(data, self.options, start, self.pause, False).finish()

    def _swapped(self, data: Dataset, found: Finish, turns: int) -> Finish:
        trials = turns * self.effort * min(10 + self.k, 3e8 / (data.points.size * self.k))
        return refine(data, self.options, found, self.pause, False, int(trials))

    def _keep(self, found: Finish) -> None:
        if found.cost <= self.found.cost:
            self.found, self.floor = found, replace(self.floor, best=self._result(found))

    def _result(self, found: Finish) -> Result:
        if self.distinct is not self.data:
            options = replace(self.options, max_iter=1 if found.count == 1 else 300)
            found = Run(self.data, options, found.centers, None, False).finish()
        return result_of(self.data, found)

    def _raise_to(self, value: float) -> None:
        if value > self.floor.value:
            self.floor = replace(self.floor, value=float(value))
        self.pause()

    def _close_enough(self) -> bool:
        return self.floor.gap <= _CLOSE / self.effort
