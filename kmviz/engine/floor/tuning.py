"""Finding budgets that give a high floor. Any budgets are sound, so this is a heuristic.

It is a game. Candidate centers share a mass of k, which flows to those that collect most. A disk
grows while it holds less than a mass of 1, and shrinks while it holds more. Each side answers twice
this round's move less the last, which damps their circling, and the average budgets settle.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.floor.disks import Tiles, collect
from kmviz.engine.nearest import nearest_centers

#: The work of a round apart from its points, counted in point-center pairs.
_ROUND_WORK = 50_000


class Tuning:
    """It starts from good `centers`. Budgets are (places,), in the order of the tiles."""

    def __init__(self, tiles: Tiles, centers: Floats, rng: np.random.Generator) -> None:
        self.tiles, self.k, self._rng = tiles, len(centers), rng
        self._points = np.ascontiguousarray(tiles.columns.T)
        _, first, second = nearest_centers(self._points, centers)
        cost = float((tiles.weights * first).sum())
        self._share = cost / self.k
        self._now = first + 0.9 * np.minimum(second - first, cost / tiles.weights.sum())
        #: The running average, which is what gets certified.
        self.budgets = self._now.copy()
        self._odds = np.cumsum(tiles.weights * self._now)
        count = max(20 * self.k, 64)
        self.candidates = np.vstack([centers, self._random_points(count - self.k)])
        self._log_masses = np.full(count, -np.log(count / self.k - 1))
        self._log_masses[: self.k] = 0
        self._last_gain, self._last_lack = np.zeros(count), np.zeros(len(first))
        self.rounds = self.work = 0

    @property
    def masses(self) -> Floats:
        masses = np.exp(self._log_masses)
        return masses * (self.k / masses.sum())

    def play_round(self) -> None:
        masses = self.masses
        collected, shifts, cover, work = collect(self.tiles, self._now, self.candidates, masses)
        mean = (masses * collected).sum() / self.k
        gain = np.clip(2 * (collected - mean) / max(mean, self._share), -1, 1)
        self._log_masses += 2 * gain - self._last_gain
        self._log_masses = np.maximum(self._log_masses - self._log_masses.max(), -8)
        lack = np.maximum(1 - cover, -1)
        self._now *= np.exp(0.15 / (1 + self.rounds / 50) * (2 * lack - self._last_lack))
        self._last_gain, self._last_lack = gain, lack
        self.candidates += shifts * 0.5
        self.offer(self._random_points(int(0.04 * len(masses)) + 1))
        self.rounds += 1
        self.work += work + _ROUND_WORK + 8 * len(lack)
        self.budgets += 6 / (self.rounds + 5) * (self._now - self.budgets)

    def offer(self, places: Floats) -> None:
        """Some of the lighter half of the candidates jump there."""
        half = len(self.candidates) // 2
        lighter = np.argsort(self._log_masses, kind="stable")[:half]
        jumping = self._rng.permutation(lighter)[: len(places)]
        self.candidates[jumping], self._last_gain[jumping] = places, 0

    def most_collected(self, tiles: Tiles, budgets: Floats) -> float:
        """The most that the leading candidates collect from some budgets, after climbing."""
        places = self.candidates
        for _ in range(3):
            found = collect(self.tiles, self.budgets, places, np.zeros(len(places)))
            leading = np.argsort(-found.collected, kind="stable")[: len(places) // 2]
            places = (places + found.shifts)[leading]
        return float(collect(tiles, budgets, places, np.zeros(len(places))).collected.max())

    def _random_points(self, count: int) -> Floats:
        return self._points[np.searchsorted(self._odds, self._rng.random(count) * self._odds[-1])]
