import numpy as np
import pytest

import kmviz
from kmviz.engine.dataset import Dataset
from kmviz.engine.seeding import STARTS


@pytest.mark.parametrize("name", ["k-means++", "random-points", "farthest-first"])
def test_starts_are_distinct_points_that_count(problem, name):
    data = Dataset.of(*problem[:2])
    k = min(30, len(np.unique(data.points, axis=0)))
    start = STARTS[name](data, k, np.random.default_rng(0))
    assert len(np.unique(start, axis=0)) == k
    assert (start[:, None] == data.points).all(axis=2).any(axis=1).all()


@pytest.mark.parametrize("name", STARTS)
def test_the_seed_decides(blobs, name):
    first, again, other = (
        STARTS[name](Dataset.of(blobs), 5, np.random.default_rng(seed)) for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_farthest_first_takes_the_farthest(blobs):
    start = STARTS["farthest-first"](Dataset.of(blobs), 6, np.random.default_rng(0))
    for count in range(1, 6):
        distances = ((blobs[:, None] - start[:count]) ** 2).sum(axis=2).min(axis=1)
        assert np.array_equal(start[count], blobs[distances.argmax()])


def test_plus_plus_draws_by_weight_times_squared_distance():
    # From 0, the odds are 9 × 1² against 1 × 2². Taking 1 leaves the lower cost, so 2 is kept only
    # when both trials draw it.
    data, rng = Dataset.of([0, 1, 2], [1e9, 9, 1]), np.random.default_rng(0)
    seconds = [STARTS["k-means++"](data, 2, rng)[1, 0] for _ in range(3000)]
    assert seconds.count(2) / 3000 == pytest.approx((4 / 13) ** 2, abs=0.02)


def test_random_partition_starts_near_the_middle(blobs):
    start = STARTS["random-partition"](Dataset.of(blobs), 4, np.random.default_rng(0))
    assert start.mean(axis=0) == pytest.approx(blobs.mean(axis=0))
    assert np.all(start.std(axis=0) < 0.2 * blobs.std(axis=0))


@pytest.mark.parametrize("init", STARTS)
def test_weights_of_one_are_no_weights_and_of_zero_no_rows(init):
    points = np.random.default_rng(1).normal(size=(300, 2))
    kept = np.arange(300) % 4 > 0
    for weights, same in ((np.ones(300), points), (kept, points[kept])):
        weighted, plain = (
            kmviz.fit(points, 9, init=init, weights=weights),
            kmviz.fit(same, 9, init=init),
        )
        assert weighted.centers.tolist() == plain.centers.tolist()
