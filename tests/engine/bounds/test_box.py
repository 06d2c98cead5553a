import numpy as np
import pytest

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.engine.bounds.bevel_trap import beveled_bound
from kmviz.engine.bounds.box import box_bound
from kmviz.engine.dataset import Dataset

FLAT = ("blobs", "overlapping", "stretched", "unequal")


def share_past_half(points, k):
    """The share of non-final iterations whose bound passes half the final cost."""
    data, passed = Dataset.of(points), []
    for seed in range(8):
        trace = kmviz.trace(data, k, "lloyd", "random-points", seed=seed)
        values = [trace.bound(one.number).value for one in trace.iterations[:-1]]
        passed += [value > trace.result.cost / 2 for value in values]
    return np.mean(passed)


def test_it_is_useful_on_iris():
    assert share_past_half(SAMPLES["iris"].load().points, 3) >= 0.7


def test_it_is_useful_on_clusters_of_very_unequal_size():
    rng = np.random.default_rng(0)
    dense = np.repeat([[0, 0], [3, 3], [6, 0]], 2000, axis=0) + rng.normal(0, 0.3, (6000, 2))
    places = [[30, 5], [30, -5], [40, 5], [40, -5], [35, 0]]
    sparse = np.repeat(places, 100, axis=0) + rng.normal(0, 0.9, (500, 2))
    assert share_past_half(np.vstack([dense, sparse]), 8) >= 0.7


def test_it_is_useful_on_many_round_clusters_that_nearly_touch():
    rng = np.random.default_rng(1)
    places = 6.5 * (np.indices((4, 4)).reshape(2, -1).T + rng.uniform(-0.2, 0.2, (16, 2)))
    assert share_past_half(np.repeat(places, 150, axis=0) + rng.normal(size=(2400, 2)), 16) >= 0.45


def somewhere_in(bound, rng, at_corners):
    if bound.outlines is None:
        shares = rng.random(bound.centers.shape)
        return bound.lower + (shares.round() if at_corners else shares) * (
            bound.upper - bound.lower
        )
    k, corners, _ = bound.outlines.shape
    a, b = (bound.outlines[range(k), rng.integers(corners, size=k)] for _ in range(2))
    return a if at_corners else a + rng.random((k, 1)) * (b - a)


def encloses(outlines, places):
    """Whether no place lies beyond its outline, looking in many directions."""
    angles = np.linspace(0, 2 * np.pi, 129)
    directions = np.array([np.cos(angles), np.sin(angles)])
    return ((places @ directions) <= (outlines @ directions).max(axis=1) + 1e-12).all()


@pytest.mark.parametrize(
    ("find", "name", "n"),
    [
        *((box_bound, name, 3000) for name in (*FLAT, "blobs-3d")),
        *((beveled_bound, name, 3000) for name in FLAT),
        (beveled_bound, "blobs", 40_000),
        (beveled_bound, "stretched", 40_000),
    ],
)
def test_no_centers_in_the_boxes_lead_out_or_cost_less(find, name, n):
    rng = np.random.default_rng(3)
    data = Dataset.of(GENERATORS[name].make(n), rng.lognormal(size=n))
    k, wide = GENERATORS[name].k, 0
    for seed in range(4):
        for one in kmviz.trace(data, k, "lloyd", "random-points", seed=seed).iterations[:12]:
            # A target of 0 ends the search at the trap, before the boxes shrink.
            bound = find(data, one.centers, target=0.0)
            if not bound.exists:
                continue
            wide += (bound.upper - bound.lower).max() > 0.1
            assert (bound.lower <= one.centers).all()
            assert (one.centers <= bound.upper).all()
            for trial in range(8):
                start = somewhere_in(bound, rng, at_corners=trial % 2)
                step = kmviz.trace(data, k, "lloyd", start, max_iter=1).iterations[0]
                assert step.assigned_cost >= bound.value
                assert (bound.lower <= step.centers + 1e-12).all()
                assert (step.centers <= bound.upper + 1e-12).all()
                assert bound.outlines is None or encloses(bound.outlines, step.centers)
    assert wide


@pytest.mark.parametrize("find", [box_bound, beveled_bound])
def test_a_target_out_of_reach_ends_the_search_early(find):
    data = Dataset.of(GENERATORS["uniform"].make(5000))
    first = kmviz.trace(data, 8, "lloyd", "random-points").iterations[0]
    free = find(data, first.centers)
    aimed = find(data, first.centers, target=0.99 * first.cost)
    assert aimed.passes < free.passes
    assert "still growing" in aimed.reason
