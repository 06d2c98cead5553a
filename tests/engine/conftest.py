import numpy as np
import pytest


def _draw(seed):
    """A small problem of a kind that breaks k-means code: (points, weights, k)."""
    rng = np.random.default_rng(seed)
    n, d = int(rng.integers(20, 400)), int(rng.choice([1, 2, 2, 3, 4, 7]))
    points = [
        lambda: rng.normal(size=(n, d)) + 6 * rng.integers(4, size=(n, 1)),
        lambda: rng.integers(6, size=(n, d)).astype(float),
        lambda: rng.integers(9, size=(n, d)) * 0.1,
        lambda: rng.standard_cauchy(size=(n, d)) ** 3,
        lambda: rng.normal(size=(12, d))[rng.integers(12, size=n)],
        lambda: rng.integers(50, size=(n, d)) + 1.7e12,
        lambda: rng.normal(size=(n, 1)) * np.arange(1, d + 1) * (np.arange(d) != 1),
    ][seed % 7]()
    weights = [None, rng.integers(4, size=n), np.full(n, 0.1), rng.lognormal(0, 3, n)][seed % 4]
    counted = points if weights is None else points[weights > 0]
    return points, weights, int(rng.integers(1, min(12, len(np.unique(counted, axis=0))) + 1))


@pytest.fixture(params=range(28))
def problem(request):
    return _draw(request.param)


@pytest.fixture
def blobs():
    rng = np.random.default_rng(5)
    return rng.uniform(0, 20, (8, 2))[rng.integers(8, size=600)] + rng.normal(size=(600, 2))
