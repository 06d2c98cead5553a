"""Finding budgets that give a high floor. Any budgets are sound, so this is a heuristic.

`disks` defines budgets and collecting. Each candidate center has a *mass*, a fraction of a center,
and the masses add up to k. In each round, mass moves to the candidates that collect most. A disk
grows while it holds a mass below 1, and shrinks while it holds more. Both updates add part of their
change since the last round, which damps oscillation. Unnamed numbers are heuristic.
"""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.nearest import nearest_centers
from kmviz.engine.floor.disks import Tiles, collect

#: The work of a round apart from its points, counted in point-center pairs.
_ROUND_WORK = 50_000
#: Candidates for each center, the fewest in all, and the share that jump at random in a round.
_CANDIDATES, _FEWEST_CANDIDATES, _JUMPING = 20, 64, 0.015
#: How much of the change since the last round a move adds.
_DAMPING = 0.8
#: Heuristic step sizes: of a budget's logarithm, of a mass's, and of a candidate toward the
#: mean of its points. After `_AGING` rounds the first has halved, and the second has grown by √2.
_BUDGET_STEP, _MASS_STEP, _CLIMB_STEP, _AGING = 0.12, 1.6, 0.7, 50


class Tuning:
    """Budgets, in the tiles' order, and candidate centers, which start from good `centers`."""

    def __init__(self, tiles: Tiles, centers: Floats, rng: np.random.Generator) -> None:
        self.k, self._rng = len(centers), rng
        labels, first, second = nearest_centers(tiles.columns.T, centers)
        self.cost = float((tiles.weights * first).sum())
        self._share = self.cost / self.k
        # With these budgets each of the centers collects about as much as any other.
        shares = self._share / np.bincount(labels, tiles.weights)[labels]
        self.move_to(tiles, first + 0.7 * np.minimum(second - first, shares))
        count = max(_CANDIDATES * self.k, _FEWEST_CANDIDATES)
        self.candidates = np.vstack([centers, self._random_points(count - self.k)])
        self._log_masses = np.full(count, -np.log(count / self.k - 1))
        self._log_masses[: self.k] = 0
        self._last_gain = np.zeros(count)
        self.rounds = self.work = self.round_work = 0

    def move_to(self, tiles: Tiles, budgets: Floats) -> None:
        """Go on with other points, such as the members of the groups so far."""
        self.tiles, self._current = tiles, budgets
        #: The running average, which is what gets certified.
        self.budgets, self._averaged = budgets.copy(), 0
        self._cumulative = np.cumsum(tiles.weights * budgets)
        self._last_lack = np.zeros(len(budgets))

    def play_round(self) -> None:
        masses = np.exp(self._log_masses)
        masses *= self.k / masses.sum()
        collected, shifts, cover, work = collect(self.tiles, self._current, self.candidates, masses)
        # In later rounds the budgets take shorter steps, and the masses longer ones.
        age = 1 + self.rounds / _AGING
        self._move_masses(collected, (masses * collected).sum() / self.k, age)
        lack = np.maximum(1 - cover, -1)
        self._current *= np.exp(_BUDGET_STEP / age * (lack + _DAMPING * (lack - self._last_lack)))
        self._last_lack = lack
        self.candidates += _CLIMB_STEP * shifts
        self.add_candidates(self._random_points(int(_JUMPING * len(masses)) + 1))
        self.rounds, self._averaged = self.rounds + 1, self._averaged + 1
        self.round_work = work + _ROUND_WORK + 8 * len(lack)
        self.work += self.round_work
        # An average in which round t weighs about t^2.5, so that the poor early ones fade.
        self.budgets += 3.5 / (self._averaged + 2.5) * (self._current - self.budgets)

    def _move_masses(self, collected: Floats, mean: float, age: float) -> None:
        gain = np.clip(_MASS_STEP * age**0.5 * (collected - mean) / max(mean, self._share), -1, 1)
        logs = self._log_masses + gain + _DAMPING * (gain - self._last_gain)
        # A candidate that has fallen far behind would take too long to come back.
        self._log_masses = np.maximum(logs - logs.max(), -4.5 - 0.75 * np.log(age))
        self._last_gain = gain

    def add_candidates(self, places: Floats) -> None:
        """Move random candidates, from the half with least mass, to (m, d) `places`."""
        half = len(self.candidates) // 2
        lighter = np.argsort(self._log_masses, kind="stable")[:half]
        jumping = self._rng.permutation(lighter)[: len(places)]
        self.candidates[jumping], self._last_gain[jumping] = places, 0

    def peaks(self) -> tuple[Floats, float]:
        """The places that the best candidates climb to, and the most that any of them collects."""
        places = self.candidates
        for _ in range(3):
            found = collect(self.tiles, self.budgets, places, np.zeros(len(places)))
            leading = np.argsort(-found.collected, kind="stable")[: len(places) // 2]
            places = (places + found.shifts)[leading]
        return places, float(found.collected.max())

    def _random_points(self, count: int) -> Floats:
        indices = np.searchsorted(self._cumulative, self._rng.random(count) * self._cumulative[-1])
        return self.tiles.columns[:, indices].T
