"""Wide data: the float32 screen never changes an answer, and float32 input is not copied."""

import tracemalloc

import numpy as np
import pytest

import kmviz
from kmviz import events


def wide(seed):
    rng = np.random.default_rng(seed)
    n, d, k = 1500, int(rng.choice([5, 8, 19, 48, 77, 200])), int(rng.choice([17, 40, 300]))
    smooth = rng.normal(size=(n, 3)) @ rng.normal(size=(3, d))
    far = np.where(np.arange(n)[:, None] % 2, 1e7, -1e7)
    points = [
        smooth + 0.1 * rng.normal(size=(n, d)),
        rng.integers(4, size=(n, d)).astype(float),
        smooth.round() + 1.7e12,
        # float32 cannot tell the points of a half apart.
        rng.normal(size=(n, d)) + far,
        rng.standard_cauchy(size=(n, d)) ** 5,
        smooth * 1e-140,
        smooth * 1e140,
        np.repeat(smooth[::3], 3, axis=0) * (1 + 1e-15 * rng.integers(3, size=(n, d))),
    ][seed % 8]
    return points, k


@pytest.mark.parametrize("seed", range(32))
def test_it_makes_lloyds_run(seed):
    points, k = wide(seed)
    ours, plain = (
        kmviz.trace(points, k, name, "random-points", max_iter=6) for name in ("yinyang", "lloyd")
    )
    assert ours.result.labels.tolist() == plain.result.labels.tolist()
    assert ours.result.centers.tolist() == plain.result.centers.tolist()
    assert [one.moved for one in ours.iterations] == [one.moved for one in plain.iterations]
    costs = [one.cost for one in plain.iterations]
    assert [one.cost for one in ours.iterations] == pytest.approx(costs, rel=1e-9, abs=0)


def test_a_start_far_outside_the_points():
    points, k = wide(0)
    start = points[:k] * np.where(np.arange(k)[:, None] % 5, 1, 1e100)
    ours, plain = (kmviz.fit(points, k, name, start, max_iter=5) for name in ("yinyang", "lloyd"))
    assert ours.labels.tolist() == plain.labels.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_every_bound_that_an_event_tells_of_is_true(seed):
    points, k = wide(seed)
    trace = kmviz.trace(points[:400], min(k, 40), "yinyang", "random-points", max_iter=4)
    groups = trace.center_groups(2)
    assert sorted(center for group in groups for center in group) == list(range(trace.k))
    for one in trace.iterations[1:]:
        distances = np.linalg.norm(trace.points[:, None] - one.before, axis=2)
        told, last, pairs = trace.events(one.number), trace.labels(one.number - 1), 0
        assert [event.point for event in told] == list(range(400))
        assert [event.center for event in told] == trace.labels(one.number).tolist()
        for event, row in zip(told, distances, strict=True):
            assert row[last[event.point]] <= event.upper
            row[last[event.point]] = np.inf
            if isinstance(event, events.PointSkipped):
                assert event.upper < event.lower <= row.min()
            else:
                assert all(row[g].min() >= low for g, low in zip(groups, event.lower, strict=True))
                pairs += 1 + sum(len(groups[at]) for at in event.searched)
        assert pairs == one.work.pairs


def test_it_measures_far_less_than_hamerly_where_the_data_has_structure():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(6000, 3)) @ rng.normal(size=(3, 40))
    ours, theirs = (kmviz.fit(points, 200, name, max_iter=15) for name in ("auto", "hamerly"))
    assert ours.algorithm == "yinyang"
    assert ours.work.pairs < 0.4 * theirs.work.pairs


@pytest.mark.parametrize("options", [{}, {"init": "random-partition", "empty": "split"}])
def test_float32_gives_the_result_of_its_values_in_float64(options):
    points = np.random.default_rng(0).normal(size=(22_000, 96)).astype(np.float32)
    weights = np.arange(len(points)) % 3 if options else None
    single, double = (
        kmviz.fit(given, 40, weights=weights, max_iter=3, **options)
        for given in (points, points.astype(float))
    )
    assert single.centers.tolist() == double.centers.tolist()
    assert (single.labels.tolist(), single.cost) == (double.labels.tolist(), double.cost)


def test_large_float32_input_is_not_copied():
    points = np.random.default_rng(0).normal(size=(22_000, 96)).astype(np.float32)
    kmviz.fit(points, 40, max_iter=2)
    tracemalloc.start()
    try:
        kmviz.fit(points, 40, max_iter=2)
        assert tracemalloc.get_traced_memory()[1] < points.nbytes
    finally:
        tracemalloc.stop()
