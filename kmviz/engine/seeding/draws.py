"""How each starting center was drawn, found by running the seeding again from the same seed."""

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.nearest import nearest_centers
from kmviz.engine.events import CenterChosen
from kmviz.engine.options import Options
from kmviz.engine.seeding.starts import plus_plus, rng_of, start_of

#: The starts that put each center on a point, in turn.
ONE_BY_ONE = ("k-means++", "plain-k-means++", "random-points", "farthest-first")


def replay_draws(data: Dataset, options: Options, start: Floats) -> list[CenterChosen]:
    """An event for each center of `start`, or none if they were not drawn one by one."""
    init, restart = options.init, _restart_that_drew(data, options, start)
    if restart is None or not isinstance(init, str):
        return []
    log: list[Ints] = []
    if init == "k-means++":
        plus_plus(data, options.k, rng_of(options, restart), log=log)
    rows = np.arange(len(data.points)) if data.rows is None else data.rows
    nearest, events = np.full(len(data.points), np.inf), []
    for center, place in enumerate(start):
        own = np.flatnonzero((data.points == place).all(axis=1))
        drawn = log[center - 1] if log and center else own[:1]
        kept = int(np.isin(drawn, own).argmax())
        after = [np.minimum(nearest, _squares(data, data.points[point])) for point in drawn]
        events.append(
            CenterChosen(
                iteration=0,
                center=center,
                point=int(rows[drawn[kept]]),
                distance=float(nearest[drawn[kept]]),
                chance=float(_probabilities(init, data.weights, nearest)[drawn[kept]]),
                drawn=tuple(rows[drawn].tolist()),
                costs=tuple(float(data.weights @ squares) for squares in after),
            )
        )
        nearest = after[kept]
    return events


def _restart_that_drew(data: Dataset, options: Options, start: Floats) -> int | None:
    """Which restart drew these centers one by one, if any did."""
    if not isinstance(options.init, str) or options.init not in ONE_BY_ONE:
        return None
    numbers = range(options.restarts)
    return next((n for n in numbers if np.array_equal(start_of(data, options, n), start)), None)


def _probabilities(init: str, weights: Floats, nearest: Floats) -> Floats:
    """Each point's chance in the next draw, given its squared distance to the centers so far."""
    if np.isinf(nearest[0]):
        masses = weights
    elif init == "farthest-first":
        masses = 1.0 * (np.arange(len(nearest)) == nearest.argmax())
    else:
        masses = weights * (nearest > 0 if init == "random-points" else nearest)
    return np.asarray(masses / (masses.sum() or 1.0))


def _squares(data: Dataset, place: Floats) -> Floats:
    return nearest_centers(data.points, place[None]).distances
