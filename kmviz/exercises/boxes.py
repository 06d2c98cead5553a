"""The kd-tree exercise: find the center nearest to a box, and the centers that it rules out."""

from dataclasses import dataclass

import numpy as np

from kmviz.engine import events
from kmviz.engine.arrays import Floats
from kmviz.engine.fitting import record
from kmviz.exercises.exercise import SIDE, grid_points

_CENTERS = 5


@dataclass(frozen=True, eq=False)
class BoxExercise:
    lower: Floats
    upper: Floats
    centers: Floats
    champion: int
    #: The engine's test of each other center.
    tests: tuple[events.CenterTested, ...]

    @property
    def blacklisted(self) -> set[int]:
        return {test.center for test in self.tests if isinstance(test, events.CenterBlacklisted)}

    @property
    def closest(self) -> Floats:
        """For each center, the place in the box that is nearest to it."""
        return np.clip(self.centers, self.lower, self.upper)


def make_box_exercise(rng: np.random.Generator) -> BoxExercise:
    """Some centers are blacklisted and some are not, and nothing ties."""
    while True:
        sides = rng.integers(2, 5, size=2)
        lower = rng.integers(1, SIDE - sides)
        # The root box of these points is the box of the exercise.
        points = lower + np.indices(tuple(sides + 1)).reshape(2, -1).T.astype(np.float64)
        centers = grid_points(rng, _CENTERS)
        told = record(points, _CENTERS, "blacklist", centers, max_iter=1, leaf_size=1).events(1)
        visit = told[0]
        assert isinstance(visit, events.NodeVisited)
        tests = tuple(
            e for e in told if isinstance(e, events.CenterTested) and e.node == visit.node
        )
        made = BoxExercise(points[0], points[-1], centers, visit.champion, tests)
        gaps = np.sort(np.square(made.closest - centers).sum(axis=1))
        clear = all(0 < test.champion_distance != test.center_distance for test in tests)
        if clear and gaps[0] < gaps[1] and 0 < len(made.blacklisted) < _CENTERS - 1:
            return made
