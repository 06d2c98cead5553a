import numpy as np
import pytest

import kmviz
from kmviz.data.generators import gaussian_clusters
from kmviz.engine.bounds.ball import AT_RISK, SAFE, SWITCHING, Margins, ball_bound
from kmviz.engine.dataset import Dataset


def by_definition(margins, radius):
    """Theorem 2 as the paper states it, without the table of events."""
    d, e = margins.own, margins.other
    gain = (d + radius) ** 2 - np.maximum(e - radius, 0) ** 2 - np.maximum(d**2 - e**2, 0)
    return margins.lightest * radius**2 - (margins.weights * np.maximum(gain, 0)).sum()


@pytest.fixture
def one_stray():
    """Weights of 100 at 0 and 10, and a point at 6 that still belongs to the left."""
    data = Dataset.of([0.0, 6.0, 10.0], [100, 1, 100])
    return data, np.array([[6 / 101], [10.0]]), np.array([0, 0, 1], np.int32)


def test_a_case_worked_on_paper(one_stray):
    data, centers, labels = one_stray
    bound = ball_bound(data, centers, lambda: labels)
    # Only the stray counts: f(Δ) = 100·Δ² − 2·(d + e)·Δ.
    radius = 2 * (6 - 6 / 101 + 4) / 100
    assert bound.radius == pytest.approx(radius)
    assert bound.value == pytest.approx(100 * (6 / 101) ** 2 + 4**2 - 201 * radius**2)


def test_kinds_of_points(one_stray):
    margins = Margins.of(*one_stray)
    assert margins.kinds(1.0).tolist() == [SAFE, SWITCHING, SAFE]
    assert margins.kinds(5.0).tolist() == [AT_RISK, SWITCHING, AT_RISK]


def test_lemma_6_skips_only_bounds_that_miss_the_target(one_stray):
    data, centers, labels = one_stray
    value = ball_bound(data, centers, lambda: labels).value
    assert ball_bound(data, centers, lambda: labels, 0.99 * value).value == value
    missed = ball_bound(data, centers, lambda: labels, 1.01 * value)
    assert not missed.exists
    assert "about to switch" in missed.reason


@pytest.mark.parametrize("seed", range(12))
def test_the_scan_agrees_with_the_definition(seed):
    points = gaussian_clusters(300, 2, 3, 0.03, noise=0.02, seed=seed)
    weights = np.random.default_rng(seed).uniform(0.5, 2, 300)
    trace = kmviz.trace(points, 3, "lloyd", "random-points", weights, seed=seed)
    radii = np.linspace(1e-6, 3, 200)
    for iteration in trace.iterations:
        margins = Margins.of(trace.data, iteration.centers, trace.labels(iteration.number))
        expected = [by_definition(margins, radius) for radius in radii]
        assert margins.increment(radii) == pytest.approx(expected, abs=1e-8)

        bound = trace.bound(iteration.number, "ball")
        limit = bound.radius if bound.exists else margins.window()[1]
        if limit > 1e-6:
            assert all(by_definition(margins, r) < 0 for r in np.linspace(1e-7, 0.999 * limit))
        if bound.exists:
            assert by_definition(margins, bound.radius + 1e-7) > 0


def test_an_empty_cluster_is_named_as_the_obstacle():
    trace = kmviz.trace([0, 1, 2], 2, "lloyd", [[1], [50]])
    assert "empty" in trace.bound(1, "ball").reason
