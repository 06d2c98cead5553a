"""Tuning and search by turns: the budgets improve for some rounds, and then a floor is proved."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.floor.disks import Tiles
from kmviz.engine.floor.groups import grouped
from kmviz.engine.floor.search import Search
from kmviz.engine.floor.tuning import Tuning

#: The work between two chances to cancel: some hundredths of a second.
_SPELL = 2e7


class Draft(NamedTuple):
    """Budgets that are ready to be searched."""

    rounds: int
    #: (n,) in the order of the points.
    budgets: Floats
    #: The most that a center is known to collect, and the floor if none collects more.
    seen: float
    hope: float


class Proof:
    """For points in few dimensions, from good `centers`. It calls `pause` often."""

    def __init__(
        self, points: Floats, weights: Floats, centers: Floats, seed: int, pause: Callable[[], None]
    ) -> None:
        #: Drafts are kept here, by round, for those rounds that are keys already.
        self.kept: dict[int, Draft | None] = {}
        self.points, self.weights, self.k, self._pause = points, weights, len(centers), pause
        self.tiles = tiles = Tiles.of(points, weights)
        count = max(6000, 100 * self.k)
        self._groups = grouped(points, weights, count) if len(points) > 1.5 * count else None
        if self._groups:
            tiles = Tiles.of(self._groups.means, self._groups.weights)
        self.tuning = Tuning(tiles, centers, np.random.default_rng([seed, 2**33]))
        self._searched = 0

    @property
    def work(self) -> int:
        return self.tuning.work + self._searched

    def tune(self, rounds: int, work: float) -> Draft:
        """Play until that round, or until that much work has been done in all."""
        tuning, paused = self.tuning, self.work
        while tuning.rounds < rounds and self.work < work:
            if tuning.rounds in self.kept:
                self.kept[tuning.rounds] = self._draft()
            tuning.play_round()
            if self.work > paused + _SPELL:
                self._pause()
                paused = self.work
        return self._draft()

    def _draft(self) -> Draft:
        tuning = self.tuning
        budgets = np.empty(tuning.tiles.order.max() + 1)
        budgets[tuning.tiles.order[::-1]] = tuning.budgets[::-1]
        if self._groups:
            offsets = self.points - self._groups.means[self._groups.members]
            budgets = budgets[self._groups.members] + np.einsum("ij,ij->i", offsets, offsets)
        seen = tuning.most_collected(self.tiles, budgets[self.tiles.order])
        hope = float((self.weights * budgets).sum()) - self.k * seen
        return Draft(tuning.rounds, budgets, seen, hope)

    def settle(self, draft: Draft, loss: float, work: float) -> float:
        """The floor of a `search`, whose findings then go into the tuning."""
        search = self.search(draft, loss, work)
        self._searched += search.work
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
        while not search.done and search.work < 2 * work:
            late = max(search.work / work - 0.5, 0.0)
            search.advance(slack * 100**late, min(_SPELL, work / 16))
            self._pause()
        return search
