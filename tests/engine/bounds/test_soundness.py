"""What both bounds promise, on the data that breaks k-means code."""

import numpy as np
import pytest

import kmviz
from kmviz.data.generators import GENERATORS, gaussian_clusters

STARTS = ["random-points", "random-partition", "k-means++"]


def assert_sound(trace, method):
    """Check every iteration's bound against the run's end. Returns how many existed early."""
    final, early = trace.result, 0
    for iteration in trace.iterations:
        bound = trace.bound(iteration.number, method)
        assert 0 <= bound.value <= final.cost
        assert bound.exists != bool(bound.reason)
        if not bound.exists:
            assert bound.value == 0
        elif method == "box":
            assert (bound.lower <= final.centers).all()
            assert (final.centers <= bound.upper).all()
        else:
            for later in trace.iterations[iteration.number :]:
                assert np.linalg.norm(later.centers - bound.centers, axis=1).max() <= bound.radius
        early += bound.exists and not np.array_equal(bound.centers, final.centers)
    return early


@pytest.mark.parametrize("method", ["box", "ball"])
def test_no_bound_exceeds_the_final_cost(problem, method):
    points, weights, k = problem
    for seed, start in enumerate(STARTS * 2):
        assert_sound(kmviz.trace(points, k, "lloyd", start, weights, seed=seed), method)


@pytest.mark.parametrize("name", ["blobs", "overlapping", "stretched", "grid", "blobs-3d"])
def test_boxes_hold_the_end_of_the_run_on_deep_trees(name):
    points = GENERATORS[name].make(12_000, seed=1)
    weights = np.random.default_rng(1).lognormal(size=len(points))
    runs = [
        kmviz.trace(points + offset, k, "lloyd", "random-points", given, seed=k)
        for k, offset, given in [(2, 0, None), (3, 1e9, weights), (5, 0, weights), (7, 0, None)]
    ]
    assert sum(assert_sound(run, "box") for run in runs) > 0


@pytest.mark.parametrize("method", ["box", "ball"])
def test_bounds_that_exist_early_are_sound(method):
    early = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        tight = gaussian_clusters(600, 2, 3, 0.01, seed=seed)
        points = np.vstack([tight, rng.uniform(-1, 1, (6, 2))])
        early += assert_sound(kmviz.trace(points, 3, "lloyd", "random-points", seed=seed), method)
    assert early >= 5


@pytest.mark.parametrize("method", ["box", "ball"])
def test_an_empty_cluster_may_come_back(method):
    points, start = [[0.0], [1], [2], [6], [7], [20]], [[1.0], [1.0], [40.0]]
    trace = kmviz.trace(points, 3, "lloyd", start)
    assert trace.iterations[0].sizes[1] == 0 < trace.iterations[-1].sizes[1]
    assert_sound(trace, method)


@pytest.mark.parametrize("method", ["box", "ball"])
@pytest.mark.parametrize("offset", [0, 1.7e12])
def test_a_finished_run_is_bounded_by_its_own_cost(method, offset):
    bound = kmviz.lower_bound(np.array([0, 1, 10, 11]) + offset, [0, 0, 1, 1], method)
    assert bound.value <= 1
    assert bound.value == pytest.approx(1, rel=1e-2 if offset else 1e-7)


@pytest.mark.parametrize("method", ["box", "ball"])
def test_a_cost_of_zero_has_a_bound_of_zero(method):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        points = rng.normal(size=(3, 7))[rng.integers(3, size=400)]
        trace = kmviz.trace(points, 3, "lloyd", "random-points", rng.random(400))
        assert trace.bound_curve(method)[-1] == trace.result.cost == 0


@pytest.mark.parametrize("method", ["box", "ball"])
def test_extreme_shapes(method):
    doubling = 2.0 ** np.arange(500)
    copies = np.vstack([np.ones((5000, 2)), np.random.default_rng(0).normal(size=(30, 2))])
    for points, k in [(doubling, 4), (copies, 3), (copies, 1), (np.arange(5), 5), ([3, 3], 1)]:
        assert_sound(kmviz.trace(points, k, "lloyd", "random-points"), method)
