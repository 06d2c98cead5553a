"""Merging the copies of a point changes nothing but the time."""

import numpy as np
import pytest

import kmviz
from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import merge


def pixels(n=70_000, d=3, levels=20, seed=0):
    """Few distinct places, some of them very common, at values that do not add up exactly."""
    rng = np.random.default_rng(seed)
    points = rng.binomial(levels, 0.4, size=(n, d)) * 0.1
    points[rng.random(n) < 0.1] = 0.0
    return points


@pytest.mark.parametrize(("d", "leaf_size"), [(1, 30_000), (2, 5000), (3, None), (4, 64)])
def test_every_row_is_counted_once_at_its_own_place(d, leaf_size):
    data = Dataset.of(pixels(d=d, levels=8))
    tree = data.tree(leaf_size=leaf_size)
    fewer, places = data.merged(tree)
    count = fewer.stop[0]
    assert count < len(data.points) / 4
    assert np.array_equal(fewer.columns[:, places].T, data.points[tree.order])
    assert np.array_equal(fewer.weights[:count], np.bincount(places))
    for node in range(len(tree.left)):
        inside = np.unique(places[tree.start[node] : tree.stop[node]])
        assert np.array_equal(inside, np.arange(fewer.start[node], fewer.stop[node]))


def test_distinct_or_weighted_points_are_left_alone():
    distinct = Dataset.of(np.random.default_rng(0).normal(size=(30_000, 2)))
    weighted = Dataset.of(pixels(), np.full(70_000, 0.1))
    assert distinct.merged(distinct.tree()) is None
    assert weighted.merged(weighted.tree()) is None


@pytest.mark.parametrize("algorithm", ["filter", "blacklist", "ownership"])
def test_the_run_its_work_and_its_events_are_the_same(algorithm, monkeypatch):
    def run():
        trace = kmviz.trace(pixels(), 12, algorithm, "random-points", max_iter=6)
        return trace, trace.data.merged(trace.data.tree()), trace.events(3)

    merged, found, events = run()
    monkeypatch.setattr(merge, "FEWEST", 10**9)
    plain, not_found, expected = run()
    assert found
    assert not not_found
    assert events == expected
    assert np.array_equal(merged.result.labels, plain.result.labels)
    for ours, theirs in zip(merged.iterations, plain.iterations, strict=True):
        assert np.array_equal(ours.centers, theirs.centers)
        assert (ours.moved, ours.work) == (theirs.moved, theirs.work)
        assert ours.cost == pytest.approx(theirs.cost, rel=1e-12)


@pytest.mark.parametrize("k", [1, 2])
def test_more_shards_than_distinct_points(k):
    points = np.repeat([[0.0], [1.0], [5.0]], [100_000, 100_000, 100_000], axis=0)
    data = Dataset.of(points)
    trace = kmviz.trace(data, k, "filter", [[0.0], [4.0]][:k], leaf_size=10**6)
    assert data.merged(data.tree(leaf_size=10**6))
    assert trace.iterations[0].sizes.sum() == trace.iterations[0].moved == 300_000
    assert trace.result.centers.ravel().tolist() == ([2] if k == 1 else [0.5, 5])
