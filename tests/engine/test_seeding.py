import numpy as np
import pytest

import kmviz
from kmviz.engine.dataset import Dataset
from kmviz.engine.seeding import STARTS
from kmviz.engine.seeding.draws import ONE_BY_ONE
from kmviz.engine.seeding.sampler import Sampler
from kmviz.engine.seeding.tree_sampler import TreeSampler


@pytest.mark.parametrize("name", ONE_BY_ONE)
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


@pytest.mark.parametrize("kind", ["grid", "repeats", "far", "weighted"])
def test_ruling_points_out_changes_no_distance_and_no_draw(kind):
    rng = np.random.default_rng(3)
    points = {
        "grid": np.indices((40, 40)).reshape(2, -1).T,
        "repeats": rng.integers(7, size=(1600, 2)),
        "far": rng.integers(99, size=(1600, 3)) + 2**40,
        "weighted": rng.integers(-(10**6), 10**6, (1600, 1)),
    }[kind]
    data = Dataset.of(points, rng.random(1600) if kind == "weighted" else None)
    plain, tree, nearest = Sampler(data, 45), TreeSampler(data, 45), np.inf
    trials = data.points[:1]
    for _ in range(45):
        # Whole numbers make these distances exact.
        each = np.minimum(((data.points - trials[:, None]) ** 2).sum(axis=2), nearest)
        best = plain.add_best(trials)
        assert tree.add_best(trials) == best
        assert each[best] @ data.weights == pytest.approx((each @ data.weights).min(), rel=1e-12)
        nearest = each[best]
        assert plain.nearest.tolist() == tree.nearest.tolist() == nearest.tolist()
        chances = rng.random(11)
        assert plain.draw(chances).tolist() == tree.draw(chances).tolist()
        trials = data.points[plain.draw(chances)]


def test_plain_plus_plus_keeps_its_only_draw():
    data, rng = Dataset.of([0, 1, 2], [1e9, 9, 1]), np.random.default_rng(0)
    seconds = [STARTS["plain-k-means++"](data, 2, rng)[1, 0] for _ in range(2000)]
    assert seconds.count(2) / 2000 == pytest.approx(4 / 13, abs=0.03)


@pytest.mark.parametrize("init", ONE_BY_ONE)
def test_a_trace_tells_the_draws_of_the_restart_that_won(init):
    rng = np.random.default_rng(5)
    points, weights = rng.normal(size=(60, 3)), rng.integers(0, 3, 60)
    trace = kmviz.trace(points, 5, "lloyd", init, weights, seed=2, restarts=4)
    start, told = trace.iterations[0].before, trace.seeding()
    assert np.array_equal(points[[one.point for one in told]], start)
    assert told[0].chance == weights[told[0].point] / weights.sum()
    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    for one in told[1:]:
        nearest = squares[[earlier.point for earlier in told[: one.center]]].min(axis=0)
        assert one.distance == pytest.approx(nearest[one.point])
        left = np.minimum(nearest, squares[list(one.drawn)]) @ weights
        assert one.costs == pytest.approx(left)
        assert one.point == one.drawn[left.argmin()]
        assert len(one.drawn) == (3 if init == "k-means++" else 1)
        odds = {"farthest-first": np.arange(60) == one.point, "random-points": nearest > 0}
        shares = weights * odds.get(init, nearest)
        assert one.chance == pytest.approx(shares[one.point] / shares.sum())


def test_centers_that_were_not_drawn_have_no_draws(blobs):
    assert kmviz.trace(blobs, 3, init=blobs[:3]).seeding() == []
    assert kmviz.trace(blobs, 3, init="random-partition").seeding() == []
    assert kmviz.trace(blobs, 3).continued(0, blobs[:3]).seeding() == []
