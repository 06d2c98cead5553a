from itertools import combinations

import numpy as np
import pytest

import kmviz


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_every_blob_of_a_grid(seed):
    rng = np.random.default_rng(seed)
    means = np.indices((6, 6)).reshape(2, -1).T * 5.0
    points = np.repeat(means, 100, axis=0) + rng.normal(size=(3600, 2))
    best = kmviz.fit(points, 36, init=means).cost
    assert kmviz.fit(points, 36, init="random-points", seed=seed).cost > 1.05 * best
    assert kmviz.fit(points, 36, init="random-points", seed=seed, refine=True).cost < 1.0001 * best


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_true_optimum_on_a_line(seed):
    points = np.sort(np.random.default_rng(seed).lognormal(size=16))
    best = min(
        sum(part.var() * len(part) for part in np.split(points, cuts))
        for cuts in combinations(range(1, 16), 3)
    )
    assert kmviz.fit(points, 4, init=points[:4], refine=True).cost == pytest.approx(best)


def test_its_swaps_can_be_watched(blobs):
    trace = kmviz.trace(blobs, 8, init=np.sort(blobs, axis=0)[:8], refine=True)
    swaps = [event for event in trace if isinstance(event, kmviz.events.CenterRelocated)]
    assert {event.reason for event in swaps} == {"swap"}
    assert [one.number for one in trace.iterations] == list(range(1, trace.result.iterations + 1))
    assert trace.iterations[-1].method == "lkm"
    assert np.array_equal(trace.labels(trace.result.iterations), trace.result.labels)
    assert trace.result.cost == kmviz.fit(blobs, 8, init=trace.options.init, refine=True).cost


@pytest.mark.parametrize("k", [1, 2, 4])
def test_it_ends_on_tiny_data(k):
    assert kmviz.fit([0, 0, 1, 5, 6], k, refine=True).cost == pytest.approx(
        {1: 33.2, 2: 7 / 6, 4: 0}[k]
    )
