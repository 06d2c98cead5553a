"""A k-means exercise that is small enough to work by hand, and a random generator of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances import Distance, distance_of
from kmviz.engine.fitting import record
from kmviz.engine.replay import Recording
from kmviz.exercises.typed import named

#: What a student knows each method as, and the engine's name for it.
METHODS = {"k-means": "lloyd", "k-medians": "k-medians"}
#: Coordinates are whole numbers from 0 to this.
SIDE = 10
#: Iterations, counting the last one, in which no point changes cluster.
FEWEST_ITERATIONS, MOST_ITERATIONS = 3, 4
#: A point's second center is at least this much farther than its first. Centers that are rounded
#: to one decimal move by less than half of that, and so give the same clusters.
_MARGIN = 0.25


@dataclass(frozen=True, eq=False)
class Exercise:
    method: str
    #: (n, 2) and (k, 2).
    points: Floats
    start: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return named((), len(self.points))

    @property
    def k(self) -> int:
        return len(self.start)

    @property
    def distance(self) -> Distance:
        return distance_of(METHODS[self.method])

    @cached_property
    def trace(self) -> Recording:
        return record(self.points, self.k, METHODS[self.method], self.start)


def make_exercise(method: str, rng: np.random.Generator, n: int = 8, k: int = 3) -> Exercise:
    """Distinct points, some of them the starting centers, with no tie and no empty cluster."""
    while True:
        points = grid_points(rng, n)
        exercise = Exercise(method, points, points[np.sort(rng.choice(n, k, replace=False))])
        if _is_clear(exercise, exercise.start) and _is_suitable(exercise):
            return exercise


def grid_points(rng: np.random.Generator, n: int) -> Floats:
    cells = rng.choice((SIDE + 1) ** 2, n, replace=False)
    return np.column_stack(np.divmod(cells, SIDE + 1)).astype(np.float64)


def _is_clear(exercise: Exercise, centers: Floats) -> bool:
    distance = exercise.distance
    lengths = np.sort(distance.length(distance.between(exercise.points, centers)), axis=1)
    return bool((lengths[:, 1] - lengths[:, 0] >= _MARGIN).all())


def _is_suitable(exercise: Exercise) -> bool:
    iterations = exercise.trace.iterations
    return (
        FEWEST_ITERATIONS <= len(iterations) <= MOST_ITERATIONS
        # A median can stay put though a point has moved. Books differ on whether that is the end.
        and not iterations[-1].moved
        and all(one.sizes.all() and _is_clear(exercise, one.before) for one in iterations)
    )
