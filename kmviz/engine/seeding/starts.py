"""Where the centers start. Each rule maps (data, k, random generator) to (k, d) centers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset, first_occurrences
from kmviz.engine.options import Options
from kmviz.engine.seeding.sampler import Sampler
from kmviz.engine.seeding.tree_sampler import TreeSampler


def random_points(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """k points at different places, drawn in proportion to their weights."""
    n = data.n
    if not data.weighted:
        rows = rng.integers(n, size=2 * k + 8)
    else:
        rows = rng.choice(n, size=2 * k + 8, p=data.weights / data.total_weight)
    distinct = first_occurrences(data.stored[rows])
    if len(distinct) < k:
        # Too many repeats: put all rows in a weighted random order instead.
        rows = np.argsort(np.log(rng.exponential(size=n)) - np.log(data.weights))
        distinct = first_occurrences(data.stored[rows])
    return data.points_at(rows[distinct[:k]])


def random_partition(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """The means of k random groups of equal size."""
    labels = rng.permutation(len(data.points)) % k
    origin = data.points[0]
    sums = [np.bincount(labels, data.weights * column) for column in (data.points - origin).T]
    return origin + np.column_stack(sums) / np.bincount(labels, data.weights)[:, None]


def farthest_first(data: Dataset, k: int, rng: np.random.Generator) -> Floats:
    """A random point, and then each time the point farthest from all chosen so far."""
    sampler = _new_sampler(data, k)
    centers = np.repeat(random_points(data, 1, rng), k, axis=0)
    for center in range(1, k):
        sampler.add(centers[center - 1])
        centers[center] = data.points_at(sampler.nearest.argmax())
    return centers


def plus_plus_trials(k: int) -> int:
    """How many points k-means++ draws for each center."""
    return 2 + int(np.log(k))


def plus_plus(
    data: Dataset,
    k: int,
    rng: np.random.Generator,
    draws: int | None = None,
    log: list[Ints] | None = None,
) -> Floats:
    """k-means++ (Arthur and Vassilvitskii 2007), in its greedy form unless `draws` is 1.

    For each center, a few points are drawn in proportion to weight × squared distance to the
    nearest center so far. The one that lowers the cost most is kept. The points drawn for each
    center after the first are appended to `log`.
    """
    sampler = _new_sampler(data, k)
    centers = np.repeat(random_points(data, 1, rng), k, axis=0)
    sampler.add(centers[0])
    for center in range(1, k):
        drawn = sampler.draw(rng.random(draws or plus_plus_trials(k)))
        if log is not None:
            log.append(drawn.copy())
        trials = data.points_at(drawn)
        centers[center] = trials[sampler.add_best(trials)]
    return centers


STARTS: dict[str, Callable[[Dataset, int, np.random.Generator], Floats]] = {
    "k-means++": plus_plus,
    "random-points": random_points,
    "random-partition": random_partition,
    "farthest-first": farthest_first,
    "plain-k-means++": partial(plus_plus, draws=1),
}


def start_of(data: Dataset, options: Options, restart: int) -> Floats:
    """The (k, d) starting centers of a restart. They depend on the seed and its number alone."""
    if not isinstance(options.init, str):
        return options.init.copy()
    return STARTS[options.init](data, options.k, rng_of(options, restart))


def rng_of(options: Options, restart: int) -> np.random.Generator:
    return np.random.default_rng([options.seed, restart])


def _new_sampler(data: Dataset, k: int) -> Sampler:
    """The quicker of the two samplers, by heuristic limits. They give the same draws."""
    return (TreeSampler if data.d <= 5 and data.n >= 20_000 and k >= 4 else Sampler)(data, k)
