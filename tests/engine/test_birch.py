import io

import numpy as np
import pytest

import kmviz
from kmviz.data.generators import gaussian_clusters
from kmviz.engine.birch import Summarizer, summarize
from kmviz.engine.events import PointMoved


def awkward(kind):
    rng = np.random.default_rng(0)
    return {
        "blobs": gaussian_clusters(3000, 2, 12),
        "sorted": np.sort(gaussian_clusters(3000, 1, 12), axis=0),
        "wide": gaussian_clusters(2000, 40, 5),
        "far": gaussian_clusters(3000, 3, 6) * 1000 + 1.7e12,
        "duplicates": rng.integers(0, 25, (3000, 2)).astype(float),
        "doubling": 2.0 ** np.arange(400)[:, None],
    }[kind]


@pytest.mark.parametrize("kind", ["blobs", "sorted", "wide", "far", "duplicates", "doubling"])
@pytest.mark.parametrize("budget", [1, 30, 300])
def test_subclusters_are_true_summaries_within_the_budget(kind, budget):
    points = awkward(kind)
    weights = np.random.default_rng(1).uniform(0.5, 3, len(points))
    found = summarize(points, weights, budget)
    assert budget / 4 <= len(found.centers) <= budget
    assert found.radii.max() <= found.threshold * (1 + 1e-12)
    for index, center in enumerate(found.centers):
        own, share = points[found.members == index], weights[found.members == index]
        offsets = own - own[0]
        mean = np.average(offsets, axis=0, weights=share)
        assert found.weights[index] == pytest.approx(share.sum())
        assert center == pytest.approx(own[0] + mean, rel=1e-13, abs=1e-10)
        assert found.spreads[index] == pytest.approx((share @ (offsets - mean) ** 2).sum())


def test_chunks_give_the_same_subclusters_as_the_whole():
    points = awkward("blobs")
    summarizer = Summarizer(100, 2)
    for chunk in np.array_split(points, [0, 1, 700, 701, 2500]):
        summarizer.add(chunk, np.ones(len(chunk)))
    whole = summarize(points, np.ones(len(points)), 100)
    assert np.array_equal(summarizer.subclusters().centers, whole.centers)


def test_a_heavy_subcluster_does_not_swallow_a_small_distant_cluster():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.normal(0, 1, (50_000, 2)), rng.normal(12, 0.1, (5, 2))])
    found = summarize(points, np.ones(len(points)), 20)
    assert found.weights[found.members[-1]] == 5


def test_the_papers_example_traps_a_km_but_not_a_lkm():
    points, start = [-0.01, 0.01, 1.79, 1.81, 2.99, 3.01], [0.9, 3.0]
    stuck = kmviz.trace(points, 2, "a-km", start, subclusters=3)
    assert stuck.subclusters.members.tolist() == [0, 0, 1, 1, 2, 2]
    assert stuck.subclusters.radii == pytest.approx([0.01] * 3)
    assert stuck.result.labels.tolist() == [0, 0, 0, 0, 1, 1]
    assert stuck.result.cost == pytest.approx(2 * 1.62 + 6e-4)
    freed = stuck.continued(len(stuck.iterations), algorithm="a-lkm")
    assert freed.result.labels.tolist() == [0, 0, 1, 1, 1, 1]
    assert freed.result.cost == pytest.approx(2 * 0.72 + 6e-4)
    assert [(e.point, e.source, e.target) for e in freed if type(e) is PointMoved] == [(2, 0, 1)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("algorithm", ["a-km", "a-lkm"])
def test_the_cost_never_rises_and_is_the_cost_on_the_points(algorithm, seed):
    points = gaussian_clusters(1500, 1 + seed, 10, 0.15, seed=seed)
    weights = np.random.default_rng(seed).integers(0, 4, len(points))
    empty = ["keep", "farthest", "split"][seed % 3]
    trace = kmviz.trace(points, 9, algorithm, "random-partition", weights, seed, empty=empty)
    costs = [one.cost for one in trace.iterations]
    assert trace.result.stop_reason == "converged"
    assert len(costs) > 2
    assert (np.diff(costs) <= 1e-12 * costs[0]).all()
    for one in trace.iterations:
        errors = ((points - one.centers[trace.labels(one.number)]) ** 2).sum(axis=1)
        assert one.cost == pytest.approx(weights @ errors, rel=1e-10)
    nearest = ((points[:, None] - trace.result.centers) ** 2).sum(axis=2).min(axis=1)
    assert trace.result.cost == pytest.approx(weights @ nearest, rel=1e-10)
    assert trace.result.cost <= costs[-1] * (1 + 1e-12)


def test_a_km_cannot_improve_on_a_lkm():
    points = gaussian_clusters(2000, 2, 30, 0.1)
    best = kmviz.fit(points, 20, "a-lkm")
    assert np.array_equal(kmviz.fit(points, 20, "a-km", best.centers).labels, best.labels)


def test_a_saved_trace_keeps_its_subclusters_and_events():
    trace = kmviz.trace(awkward("blobs"), 5, "a-lkm", subclusters=40)
    file = io.BytesIO()
    trace.save(file)
    again = kmviz.load_trace(file.getvalue())
    assert np.array_equal(again.subclusters.centers, trace.subclusters.centers)
    assert again.events(2) == trace.events(2)
    assert len(trace.events(2)) == len(trace.subclusters.centers)
    assert kmviz.trace(awkward("blobs"), 5).subclusters is None


def test_too_few_subclusters_are_refused():
    with pytest.raises(kmviz.InputError, match="subclusters must be a whole number, 5 or more"):
        kmviz.fit(awkward("blobs"), 5, "a-km", subclusters=4)
    with pytest.raises(kmviz.InputError, match="allow more subclusters"):
        kmviz.fit([0, 1, 10, 11, 20, 21], 5, "a-km", subclusters=5)
