"""Tuning and search by turns: the budgets improve for some rounds, and then a floor is proved."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.floor.disks import Tiles, collect
from kmviz.engine.floor.groups import Groups, grouped
from kmviz.engine.floor.search import Search
from kmviz.engine.floor.tuning import Tuning

#: The work between two chances to cancel: some hundredths of a second.
_SPELL = 2e7
#: Many points are tuned in groups: at first at least this many, and this many a center. Later
#: groups are this many times smaller.
_GROUPS, _GROUPS_A_CENTER, _FINER = 3_000, 50, 4


class Draft(NamedTuple):
    """Budgets that are ready to be searched."""

    rounds: int
    #: (n,) in the order of the points.
    budgets: Floats
    #: The most that a center is known to collect, and the floor if none collects more.
    seen: float
    hope: float
    #: How much higher that would be if groups were as good as their points.
    coarseness: float


class Proof:
    """For points in few dimensions, from good `centers`. It calls `pause` often."""

    def __init__(
        self, points: Floats, weights: Floats, centers: Floats, seed: int, pause: Callable[[], None]
    ) -> None:
        #: Drafts are kept here, by round, for those rounds that are keys already.
        self.kept: dict[int, Draft | None] = {}
        self.points, self.weights, self.k, self._pause = points, weights, len(centers), pause
        self.tiles = Tiles.of(points, weights)
        self._groups, tiles = self._level(max(_GROUPS, _GROUPS_A_CENTER * self.k))
        self.tuning = Tuning(tiles, centers, np.random.default_rng([seed, 2**33]))
        #: The work of the searches so far, and what they may take in all.
        self.searched, self.allowance = 0, np.inf
        #: The loss and the work of the last search. At first, those for data with no clusters.
        self._pace = self.tuning.cost, len(points) * 10.0 ** (points.shape[1] - 1)

    def affordable_loss(self, work: float) -> float:
        """With boxes of side h, the loss goes as h², and the work as 1/hᵈ boxes of h disks each."""
        loss, taken = self._pace
        loss *= (taken / (0.7 * work)) ** (2 / max(self.points.shape[1] - 1, 1))
        return float(min(loss, 0.15 * self.tuning.cost))

    def _level(self, count: int) -> tuple[Groups | None, Tiles]:
        if len(self.points) <= 2 * count:
            return None, self.tiles
        groups = grouped(self.points, self.weights, count)
        return groups, Tiles.of(groups.means, groups.weights)

    def refine(self, draft: Draft, work: float) -> None:
        """Go on with smaller groups, if some rounds on them fit in that much work in all."""
        if not self._groups or self.tuning.work + 15 * _FINER * self.tuning.round_work > work:
            return
        groups, tiles = self._level(_FINER * len(self._groups.means))
        self._groups, budgets = groups, draft.budgets
        if groups:
            shared = Groups.of(
                (budgets - self._spread(groups))[:, None], self.weights, groups.members
            )
            # A group on the rim of a coarser one may be left nothing, and 0 would never grow.
            budgets = np.maximum(shared.means[:, 0], budgets.min() / 2)
        self.tuning.move_to(tiles, budgets[tiles.order])

    def _spread(self, groups: Groups) -> Floats:
        """A point's budget is its group's, plus this squared distance from the group's mean."""
        offsets = self.points - groups.means[groups.members]
        return np.asarray(np.einsum("ij,ij->i", offsets, offsets))

    def tune(self, rounds: int, work: float) -> Draft:
        """Play until that round, or until the rounds have taken that much work in all."""
        tuning, paused = self.tuning, self.tuning.work
        while tuning.rounds < rounds and self.tuning.work < work:
            if tuning.rounds in self.kept:
                self.kept[tuning.rounds] = self._draft()
            tuning.play_round()
            if self.tuning.work > paused + _SPELL:
                self._pause()
                paused = self.tuning.work
        return self._draft()

    def _draft(self) -> Draft:
        tuning = self.tuning
        budgets = np.empty(tuning.tiles.order.max() + 1)
        budgets[tuning.tiles.order[::-1]] = tuning.budgets[::-1]
        places, seen = tuning.peaks()
        coarse = seen
        if self._groups:
            budgets = budgets[self._groups.members] + self._spread(self._groups)
            ordered, masses = budgets[self.tiles.order], np.zeros(len(places))
            seen = float(collect(self.tiles, ordered, places, masses).collected.max())
        hope = float((self.weights * budgets).sum()) - self.k * seen
        return Draft(tuning.rounds, budgets, seen, hope, self.k * (seen - coarse))

    def settle(self, draft: Draft, loss: float, work: float) -> float:
        """The floor of a `search`, whose findings then go into the tuning."""
        search = self.search(draft, loss, work)
        self.searched += search.work
        self._pace = max(loss, self.k * (search.ceiling - search.seen)), search.work
        if search.seen > draft.seen:
            self.tuning.offer(search.peak[None])
        return search.floor(self.k)

    def search(self, draft: Draft, loss: float, work: float, logged: int = 0) -> Search:
        """Prove a floor that is at most `loss` below what the budgets allow.

        After this much work, the search settles for less and less, and so it soon ends.
        """
        tiles, slack = self.tiles, loss / self.k
        search = Search(
            tiles.columns, tiles.weights, draft.budgets[tiles.order], draft.seen, logged
        )
        while not search.done and search.work < 3 * work:
            late = max(search.work / work - 0.8, 0.0)
            search.advance(slack * 30**late, min(_SPELL, work / 16))
            self._pause()
        return search
