"""Finding budgets that give a high floor. Any budgets are sound, so this is a heuristic.

It is a game. Candidate centers share a mass of k, which flows to those that collect most. A disk
grows while it holds less than a mass of 1, and shrinks while it holds more. Each side also answers
the change since the last round, which damps their circling, and the average budgets settle.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.nearest import nearest_centers
from kmviz.engine.floor.disks import Tiles, collect

#: The work of a round apart from its points, counted in point-center pairs.
_ROUND_WORK = 50_000
#: Candidates for each center, and the share of them that jump to a random point in a round.
_CANDIDATES, _JUMPING = 20, 0.015
#: How much of the change since the last round a move adds.
_DAMPING = 0.8


class Tuning:
    """It starts from good `centers`. Budgets are (padded n,), in the order of the tiles."""

    def __init__(self, tiles: Tiles, centers: Floats, rng: np.random.Generator) -> None:
        self.k, self._rng = len(centers), rng
        labels, first, second = nearest_centers(tiles.columns.T, centers)
        self.cost = float((tiles.weights * first).sum())
        self._share = self.cost / self.k
        # With these budgets each of the centers collects about as much as any other.
        shares = self._share / np.bincount(labels, tiles.weights)[labels]
        self.move_to(tiles, first + 0.7 * np.minimum(second - first, shares))
        count = max(_CANDIDATES * self.k, 64)
        self.candidates = np.vstack([centers, self._random_points(count - self.k)])
        self._log_masses = np.full(count, -np.log(count / self.k - 1))
        self._log_masses[: self.k] = 0
        self._last_gain = np.zeros(count)
        self.rounds = self.work = self.round_work = 0

    def move_to(self, tiles: Tiles, budgets: Floats) -> None:
        """Go on with other points, such as the members of the groups so far."""
        self.tiles, self._now = tiles, budgets
        #: The running average, which is what gets certified.
        self.budgets, self._averaged = budgets.copy(), 0
        self._odds, self._last_lack = np.cumsum(tiles.weights * budgets), np.zeros(len(budgets))

    def play_round(self) -> None:
        masses = np.exp(self._log_masses)
        masses *= self.k / masses.sum()
        collected, shifts, cover, work = collect(self.tiles, self._now, self.candidates, masses)
        # With age the disks move less, and the mass is bolder and more choosy.
        age = 1 + self.rounds / 50
        self._move_masses(collected, (masses * collected).sum() / self.k, age)
        lack = np.maximum(1 - cover, -1)
        self._now *= np.exp(0.12 / age * (lack + _DAMPING * (lack - self._last_lack)))
        self._last_lack = lack
        self.candidates += 0.7 * shifts
        self.offer(self._random_points(int(_JUMPING * len(masses)) + 1))
        self.rounds, self._averaged = self.rounds + 1, self._averaged + 1
        self.round_work = work + _ROUND_WORK + 8 * len(lack)
        self.work += self.round_work
        self.budgets += 3.5 / (self._averaged + 2.5) * (self._now - self.budgets)

    def _move_masses(self, collected: Floats, mean: float, age: float) -> None:
        gain = np.clip(1.6 * age**0.5 * (collected - mean) / max(mean, self._share), -1, 1)
        logs = self._log_masses + gain + _DAMPING * (gain - self._last_gain)
        # A candidate that has fallen far behind would take too long to come back.
        self._log_masses = np.maximum(logs - logs.max(), -4.5 - 0.75 * np.log(age))
        self._last_gain = gain

    def offer(self, places: Floats) -> None:
        """Some of the lighter half of the candidates jump there."""
        half = len(self.candidates) // 2
        lighter = np.argsort(self._log_masses, kind="stable")[:half]
        jumping = self._rng.permutation(lighter)[: len(places)]
        self.candidates[jumping], self._last_gain[jumping] = places, 0

    def peaks(self) -> tuple[Floats, float]:
        """Where the leading candidates climb to on the average budgets, and the most collected."""
        places = self.candidates
        for _ in range(3):
            found = collect(self.tiles, self.budgets, places, np.zeros(len(places)))
            leading = np.argsort(-found.collected, kind="stable")[: len(places) // 2]
            places = (places + found.shifts)[leading]
        return places, float(found.collected.max())

    def _random_points(self, count: int) -> Floats:
        indices = np.searchsorted(self._odds, self._rng.random(count) * self._odds[-1])
        return self.tiles.columns[:, indices].T
