"""The schedule of `cost_floor`: which floors are tried, in what order, and for how long.

It finds a good clustering, takes the spectral floor, and then proves a higher one on a few axes.
The constants decide only how high the floor gets and how soon. Any values would give a true floor,
so these are heuristic. Work is counted in point-center pairs: a billion take two seconds.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.driver import Finish, Run
from kmviz.engine.floor.groups import Groups, without_copies
from kmviz.engine.floor.line import line_floors
from kmviz.engine.floor.projection import Projection, Spectrum
from kmviz.engine.floor.proof import Draft, Proof
from kmviz.engine.options import Options
from kmviz.engine.results import Result
from kmviz.engine.search.refine import refine
from kmviz.engine.search.restarts import best_of_restarts
from kmviz.engine.solve import result_of

#: At effort 1: the gap that is good enough, and the most rounds of tuning.
_TARGET_GAP, _MOST_ROUNDS = 0.001, 800
#: At effort 1, a proof ends when it could close no more than this share of the gap.
_WORTHWHILE = 0.1

#: Tuning may take k × (`_CENTER_WORK` + n × `_PAIR_WORK`), within the limits.
_CENTER_WORK, _PAIR_WORK, _WORK_LIMITS = 2e6, 45.0, (1.2e8, 1.5e9)
#: The searches may take `_SEARCH_WORK` + n × `_POINT_WORK`. They must see every point, so the
#: second part does not shrink with an effort below `_LEAST_EFFORT`.
_SEARCH_WORK, _POINT_WORK, _LEAST_EFFORT = 3e8, 4_000.0, 0.2

#: A search slows severalfold with each axis. The first keeps n × `_GROWTH`^axes under `_SIZE`.
_FEWEST_AXES, _MOST_AXES, _GROWTH, _SIZE = 3, 12, 5, 1e7
#: A later one expects each added axis to multiply the measured work by this.
_AXIS_WORK = 4.0

#: `refine` tries k + `_SWAPS` swaps, or fewer if they would take more than `_SWAP_WORK`.
_SWAPS, _SWAP_WORK = 10, 3e8
#: A gap that ends over `_WIDE` times the target may mean a poor clustering, which then gets
#: `_MORE_SWAPS` times as many swaps.
_WIDE, _MORE_SWAPS = 3, 3

#: Tuning pauses for a draft after `_FEWEST_ROUNDS`, or after rounds so far / `_ROUNDS_DIVISOR`.
_FEWEST_ROUNDS, _ROUNDS_DIVISOR = 25, 3
#: Groups are split when they cause this share of what tuning has yet to gain.
_TOO_COARSE = 0.4
#: The final search starts when tuning could gain less than one of these shares, of the target gap
#: and of what is worthwhile. That leaves some of each for the search to lose.
_NEAR_TARGET, _NEAR_WORTHWHILE = 0.6, 0.3
#: Earlier searches only show progress. So they wait until tuning has done `_TUNING_LEAD` times
#: their work, and `_POINT_LEAD` more for each point beyond `_FEW_POINTS`.
_TUNING_LEAD, _POINT_LEAD, _FEW_POINTS = 4, 200, 20_000

#: The share of a draft's gap that a final search, and an earlier one, may lose.
_FINAL_LOSS, _EARLY_LOSS = 0.1, 0.25
#: A loss below this share of the target gap is not worth its work.
_TARGET_LOSS = 0.3
#: A search is skipped unless it would raise the floor even with this many times its loss.
_LOSS_MARGIN = 1.3
#: A final search that lost over `_LARGE_LOSS` target gaps is repeated, up to `_FINAL_TRIES` in all.
_LARGE_LOSS, _FINAL_TRIES = 10, 3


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
    """One call of `cost_floor`. It lowers the best cost and raises the floor by turns."""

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
        self.best_search: tuple[Draft, float, float] | None = None
        self.data, self.options, self.effort, self.progress = data, options, effort, progress
        self.k, self.distinct = options.k, without_copies(data)
        work = (_PAIR_WORK * data.n + _CENTER_WORK) * self.k
        self.work = effort * float(np.clip(work, *_WORK_LIMITS))
        # One iteration gives the caller something to stop with.
        first = replace(options, init=options.init if known is None else known, max_iter=1)
        self.found = best_of_restarts(self.distinct, first, None, False)[0]
        self.floor = Floor(0.0, self._result(self.found))

    def run(self) -> Floor:
        with suppress(_StoppedError):
            self._run()
        return self.floor

    def _run(self) -> None:
        self.checkpoint()
        if not self.found.cost:
            return
        spectrum = Spectrum(self.distinct.points, self.distinct.weights)
        self._raise_to(spectrum.floor(self.k))
        self._keep_if_better(self._converged(self.distinct, self.found.centers))
        axes = self._axes()
        projection = spectrum.projection(self.k, axes, self.found.cost)
        if projection.points.shape[1] == 1:
            self._solve_line(projection)
        elif not self._close_enough():
            self._keep_if_better(self._refined(self.distinct, self.found, 1))
            work = self._prove(projection)
            # Where the clusters are far apart, a search is cheap and can take in more axes.
            while projection.points.shape[1] == axes < _MOST_AXES and not projection.lossless:
                more = int(np.log(self.work / work) / np.log(_AXIS_WORK))
                if more < 1 or self._close_enough():
                    break
                axes = min(axes + more, _MOST_AXES)
                projection = spectrum.projection(self.k, axes, self.found.cost)
                work += self._prove(projection)
        if self.floor.gap > _WIDE * _TARGET_GAP / self.effort:
            self._keep_if_better(self._refined(self.distinct, self.found, _MORE_SWAPS))

    def checkpoint(self, *_: object) -> None:
        """Tell the caller the floor so far, and stop if it asks."""
        if self.progress and self.progress(self.floor) is True:
            raise _StoppedError

    def _solve_line(self, projection: Projection) -> None:
        """Raise the floor by the exact optimum of a projection that has one axis."""
        values, places = np.unique(projection.points[:, 0], return_inverse=True)
        weights, points = self.distinct.weights, self.distinct.points
        if len(values) < self.k:
            return
        totals = Groups.of(projection.points, weights, places).weights
        for value, cuts in line_floors(values, totals, self.k):
            if cuts is not None:
                means = Groups.of(points, weights, cuts.searchsorted(places, "right") - 1).means
                self._keep_if_better(self._converged(self.distinct, means))
            self._raise_to(value + projection.remainder)

    def _prove(self, projection: Projection) -> float:
        """Raise the floor by tuning budgets and searching them. Returns the searches' work."""
        data, found, remainder = self.distinct, self.found, projection.remainder
        if not projection.lossless:
            data = Dataset.of(projection.points, self.distinct.weights)
            start = projection.project(found.centers)
            found = self._refined(data, self._converged(data, start), 1)
        if not found.cost:
            return self.work
        centers = projection.project(found.centers) if projection.lossless else found.centers
        proof = Proof(projection.points, data.weights, centers, self.options.seed, self.checkpoint)
        self.proof, proof.kept = proof, dict.fromkeys(self._kept)
        point_work = max(self.effort, _LEAST_EFFORT) * _POINT_WORK * data.n
        proof.allowance = self.effort * _SEARCH_WORK + point_work
        rounds, most_rounds = 0, max(_MOST_ROUNDS * self.effort, 1)
        worthwhile = _WORTHWHILE / max(self.effort, 1)
        lead = _POINT_LEAD * max(data.n - _FEW_POINTS, 0)
        while True:
            draft = proof.tune(int(min(rounds, most_rounds)), self.work)
            last = draft.rounds >= most_rounds or proof.tuning.work >= self.work
            last |= proof.searched >= proof.allowance
            # Tuning can gain no more than the projection's own best cost allows.
            gap, to_gain = self.found.cost - draft.estimate - remainder, found.cost - draft.estimate
            near = to_gain < max(self._target(_NEAR_TARGET), _NEAR_WORTHWHILE * worthwhile * gap)
            if last or near or _TUNING_LEAD * proof.searched + lead <= proof.tuning.work:
                self._certify(proof, draft, remainder, gap, final=last or near)
            within_reach = (found.cost + remainder - self.floor.value) / self.found.cost
            if last or self._close_enough() or within_reach < worthwhile * self.floor.gap:
                return proof.searched + 1
            if draft.rounds and draft.grouping_loss > _TOO_COARSE * to_gain:
                proof.split_groups(draft, self.work)
            rounds += max(_FEWEST_ROUNDS, rounds // _ROUNDS_DIVISOR)

    def _certify(
        self, proof: Proof, draft: Draft, remainder: float, gap: float, final: bool
    ) -> None:
        """Prove a floor a little below the draft's estimate, and keep it if it is the highest.

        The difference is the search's loss. It is a share of `gap`, the best cost less that
        estimate, unless so small a loss would take too much work.
        """
        wanted = max(gap * (_FINAL_LOSS if final else _EARLY_LOSS), self._target(_TARGET_LOSS))
        loss, estimate = np.inf, draft.estimate + remainder
        for _ in range(_FINAL_TRIES if final else 1):
            work = max(proof.allowance - proof.searched, proof.allowance / 2)
            loss, before = max(wanted, proof.affordable_loss(work)), loss
            if 2 * loss > before or estimate - _LOSS_MARGIN * loss <= self.floor.value:
                return
            value = proof.certify(draft, loss, work) + remainder
            if value <= self.floor.value:
                return
            self.best_search = draft, loss, work
            self._raise_to(value)
            if loss < max(gap / 2, self._target(_LARGE_LOSS)):
                return

    def _target(self, multiple: float) -> float:
        """A multiple of the target gap, as a cost."""
        return multiple * _TARGET_GAP / self.effort * self.found.cost

    def _axes(self) -> int:
        """How many axes a search can afford on any data of this size."""
        affordable = np.log(self.effort * _SIZE / self.distinct.n) / np.log(_GROWTH)
        return int(np.clip(affordable, _FEWEST_AXES, _MOST_AXES))

    def _converged(self, data: Dataset, start: Floats) -> Finish:
        return Run(data, self.options, start, self.checkpoint, False).finish()

    def _refined(self, data: Dataset, found: Finish, multiple: int) -> Finish:
        trials = min(_SWAPS + self.k, _SWAP_WORK / (data.points.size * self.k))
        trials *= multiple * self.effort
        return refine(data, self.options, found, self.checkpoint, False, int(trials))

    def _keep_if_better(self, found: Finish) -> None:
        if found.cost <= self.found.cost:
            self.found, self.floor = found, replace(self.floor, best=self._result(found))

    def _result(self, found: Finish) -> Result:
        """The `Result` for the points as given. `found` is for those with their copies merged."""
        if self.distinct is not self.data:
            options = replace(self.options, max_iter=1 if found.count == 1 else 300)
            found = Run(self.data, options, found.centers, None, False).finish()
        return result_of(self.data, found)

    def _raise_to(self, value: float) -> None:
        if value > self.floor.value:
            self.floor = replace(self.floor, value=float(value))
        self.checkpoint()

    def _close_enough(self) -> bool:
        return self.floor.gap <= _TARGET_GAP / self.effort
