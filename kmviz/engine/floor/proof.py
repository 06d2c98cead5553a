"""A proof of a floor: `tune` improves the budgets, and `certify` proves what they give."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.floor.disks import Tiles, collect
from kmviz.engine.floor.groups import Groups, grouped
from kmviz.engine.floor.search import Search
from kmviz.engine.floor.tuning import Tuning

#: The work between two calls of `checkpoint`: some hundredths of a second.
_CHECKPOINT_WORK = 2e7
#: Many points are tuned in groups: at first `_GROUPS`, or `_GROUPS_PER_CENTER` × k if that is
#: more. Each split makes `_FINER` times as many.
_GROUPS, _GROUPS_PER_CENTER, _FINER = 3_000, 50, 4
#: Smaller groups are worthwhile only if there is work left for this many rounds on them.
_FEWEST_ROUNDS = 15
#: A search aims to use only this share of its work, since the forecast is rough. A heuristic.
_PLANNED = 0.7
#: No search is planned to lose more than this share of the cost. A heuristic.
_MOST_LOSS = 0.15
#: So that a search ends, its slack grows once it has used the share `_LATE` of its work: by the
#: factor `_WIDENING` for each time it uses that work again. At `_OVERRUN` times its work, it stops.
_LATE, _WIDENING, _OVERRUN = 0.8, 30, 3


class Draft(NamedTuple):
    """The budgets after some rounds of tuning. Their floor is not proved yet."""

    rounds: int
    #: (n,) in the order of the points.
    budgets: Floats
    #: The most that a center is known to collect, and the floor if none collects more.
    seen: float
    estimate: float
    #: How much of that estimate is lost by tuning groups instead of single points.
    grouping_loss: float


class Proof:
    """For (n, few) points, from good `centers`. It calls `checkpoint` often, which may raise."""

    def __init__(
        self,
        points: Floats,
        weights: Floats,
        centers: Floats,
        seed: int,
        checkpoint: Callable[[], None],
    ) -> None:
        #: Drafts are kept here, by round, for those rounds that are keys already.
        self.kept: dict[int, Draft | None] = {}
        self.points, self.weights, self.k = points, weights, len(centers)
        self._checkpoint = checkpoint
        self.tiles = Tiles.of(points, weights)
        self._groups, tiles = self._grouping(max(_GROUPS, _GROUPS_PER_CENTER * self.k))
        self.tuning = Tuning(tiles, centers, np.random.default_rng([seed, 2**33]))
        #: The work of the searches so far, and what they may take in all.
        self.searched, self.allowance = 0, np.inf
        #: The loss and the work of the last search. At first, a guess for data with no clusters.
        self._last_search = self.tuning.cost, len(points) * 10.0 ** (points.shape[1] - 1)

    def affordable_loss(self, work: float) -> float:
        """The least loss that a search can reach with this much work, judging by the last one.

        With boxes of side h, the loss goes as h², and the work as 1/hᵈ boxes of h disks each.
        """
        loss, taken = self._last_search
        loss *= (taken / (_PLANNED * work)) ** (2 / max(self.points.shape[1] - 1, 1))
        return float(min(loss, _MOST_LOSS * self.tuning.cost))

    def _grouping(self, count: int) -> tuple[Groups | None, Tiles]:
        if len(self.points) <= 2 * count:
            return None, self.tiles
        groups = grouped(self.points, self.weights, count)
        return groups, Tiles.of(groups.means, groups.weights)

    def split_groups(self, draft: Draft, work: float) -> None:
        """Go on with smaller groups, unless tuning is too near its limit of `work`."""
        needed = _FEWEST_ROUNDS * _FINER * self.tuning.round_work
        if not self._groups or self.tuning.work + needed > work:
            return
        groups, tiles = self._grouping(_FINER * len(self._groups.means))
        self._groups, budgets = groups, draft.budgets
        if groups:
            own = budgets - self._squared_offsets(groups)
            shared = Groups.of(own[:, None], self.weights, groups.members)
            # A group on the rim of a coarser one may be left nothing, and 0 would never grow.
            budgets = np.maximum(shared.means[:, 0], budgets.min() / 2)
        self.tuning.move_to(tiles, budgets[tiles.order])

    def _squared_offsets(self, groups: Groups) -> Floats:
        """(n,) squared distances to the groups' means. A budget is its group's plus this."""
        offsets = self.points - groups.means[groups.members]
        return np.asarray(np.einsum("ij,ij->i", offsets, offsets))

    def tune(self, rounds: int, work: float) -> Draft:
        """Tune until round number `rounds`, or until tuning has taken this much `work` in all."""
        tuning, checked = self.tuning, self.tuning.work
        while tuning.rounds < rounds and self.tuning.work < work:
            if tuning.rounds in self.kept:
                self.kept[tuning.rounds] = self._draft()
            tuning.play_round()
            if self.tuning.work > checked + _CHECKPOINT_WORK:
                self._checkpoint()
                checked = self.tuning.work
        return self._draft()

    def _draft(self) -> Draft:
        tuning = self.tuning
        budgets = np.empty(tuning.tiles.order.max() + 1)
        budgets[tuning.tiles.order[::-1]] = tuning.budgets[::-1]
        places, seen = tuning.peaks()
        coarse = seen
        if self._groups:
            budgets = budgets[self._groups.members] + self._squared_offsets(self._groups)
            ordered, masses = budgets[self.tiles.order], np.zeros(len(places))
            seen = float(collect(self.tiles, ordered, places, masses).collected.max())
        estimate = float((self.weights * budgets).sum()) - self.k * seen
        return Draft(tuning.rounds, budgets, seen, estimate, self.k * (seen - coarse))

    def certify(self, draft: Draft, loss: float, work: float) -> float:
        """Search a draft and return its floor. A better center that it finds joins the tuning."""
        search = self.search(draft, loss, work)
        self.searched += search.work
        self._last_search = max(loss, self.k * (search.ceiling - search.seen)), search.work
        if search.seen > draft.seen:
            self.tuning.add_candidates(search.peak[None])
        return search.floor(self.k)

    def search(self, draft: Draft, loss: float, work: float, logged: int = 0) -> Search:
        """Prove a floor that is at most `loss` below what the budgets allow.

        After this much work, the search settles for less and less, and so it soon ends.
        """
        tiles, slack = self.tiles, loss / self.k
        search = Search(
            tiles.columns, tiles.weights, draft.budgets[tiles.order], draft.seen, logged
        )
        while not search.done and search.work < _OVERRUN * work:
            late = max(search.work / work - _LATE, 0.0)
            search.advance(slack * _WIDENING**late, min(_CHECKPOINT_WORK, work / 16))
            self._checkpoint()
        return search
