"""Every exact method makes the very same run."""

import numpy as np
import pytest
from sklearn.cluster import KMeans

import kmviz
from kmviz.engine.dataset import Dataset
from kmviz.engine.driver import Run
from kmviz.engine.kdtree import SPLITS
from kmviz.engine.machine import parallel
from kmviz.engine.methods import METHODS
from kmviz.engine.options import Options

EXACT = [name for name, method in METHODS.items() if method.exact]


def history(data, start, algorithm, **options):
    """Each iteration with the labels that the method's own kernel gave."""
    run = Run(data, Options(len(start), algorithm, max_iter=40, **options), start)
    return [(iteration, run.step.labels()) for iteration in run]


def assert_all_agree(data, start, splits=SPLITS, leaf_sizes=(1, 9), **options):
    plain = history(data, start, "lloyd", **options)
    trees = [{"split": split, "leaf_size": size} for split in splits for size in leaf_sizes]
    for algorithm in EXACT:
        for tree in trees[:1] if algorithm in ("lloyd", "hamerly", "yinyang") else trees:
            other = history(data, start, algorithm, **tree, **options)
            assert len(other) == len(plain), (algorithm, tree)
            for (ours, labels), (theirs, expected) in zip(other, plain, strict=True):
                assert np.array_equal(labels, expected), (algorithm, tree, ours.number)
                assert np.abs(ours.centers - theirs.centers).max() < 1e-25, (algorithm, tree)
                assert ours.moved == theirs.moved
                assert ours.cost == pytest.approx(theirs.cost, rel=1e-9, abs=1e-20)


def test_a_case_worked_on_paper():
    trace = kmviz.trace([0, 2, 6, 12], 2, init=[[0], [2]], algorithm="filter", leaf_size=1)
    # {0} {2, 6, 12}, then {0, 2} {6, 12}, and then nothing changes.
    assert [one.centers.ravel().tolist() for one in trace.iterations] == [
        [0, 20 / 3],
        [1, 9],
        [1, 9],
    ]
    assert [one.moved for one in trace.iterations] == [4, 1, 0]
    assert trace.iterations[0].assigned_cost == pytest.approx(116)
    assert (trace.result.cost, trace.result.stop_reason) == (20, "converged")


@pytest.mark.parametrize("init", ["random-points", "random-partition"])
def test_same_labels_at_every_iteration(problem, init):
    points, weights, k = problem
    start = kmviz.trace(points, k, init=init, weights=weights, max_iter=1).iterations[0].before
    assert_all_agree(Dataset.of(points, weights), start)


@pytest.mark.parametrize("empty", ["farthest", "split"])
def test_same_labels_while_empty_clusters_are_relocated(problem, empty):
    points, weights, k = problem
    start = np.repeat(points[:1], k, axis=0)
    assert_all_agree(Dataset.of(points, weights), start, SPLITS[:1], (4,), empty=empty)


def test_brute_force_matches_numpy(problem):
    points, weights, k = problem
    data = Dataset.of(points, weights)
    for iteration, labels in history(data, data.points[:k].copy(), "lloyd"):
        distances = ((data.points[:, None] - iteration.before) ** 2).sum(axis=2)
        own = distances[np.arange(len(labels)), labels]
        assert np.all(own <= distances.min(axis=1) * (1 + 1e-14))
        assert iteration.assigned_cost == pytest.approx(data.weights @ own, rel=1e-10)
        moved = ((data.points - iteration.centers[labels]) ** 2).sum(axis=1)
        assert iteration.cost == pytest.approx(data.weights @ moved, rel=1e-9)
        for center in np.unique(labels):
            mine = labels == center
            mean = np.average(data.points[mine], axis=0, weights=data.weights[mine])
            scale = np.abs(data.points[mine]).max()
            assert iteration.centers[center] == pytest.approx(mean, abs=1e-14 * scale)


@pytest.mark.parametrize("algorithm", EXACT)
def test_ties_go_to_the_lowest_index(algorithm):
    trace = kmviz.trace([0, 1, 2], 2, algorithm, init=[[2], [0]], leaf_size=1)
    assert trace.result.labels.tolist() == [1, 0, 0]


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(900, 1 + seed)) + 3 * rng.integers(3, size=(900, 1 + seed))
    weights = rng.uniform(0.5, 2, 900) if seed % 2 else None
    peer = KMeans(7, init=points[:7], n_init=1, tol=0).fit(points, sample_weight=weights)
    for algorithm in ("auto", *EXACT):
        trace = kmviz.trace(points, 7, algorithm, points[:7], weights)
        assert all(one.sizes.all() for one in trace.iterations)
        assert np.array_equal(trace.result.labels, peer.labels_)
        assert trace.result.centers == pytest.approx(peer.cluster_centers_)
        assert trace.result.cost == pytest.approx(peer.inertia_)
        assert trace.result.iterations == peer.n_iter_


def test_weights_equal_repeated_rows(blobs):
    counts = np.random.default_rng(0).integers(4, size=len(blobs))
    weighted = kmviz.fit(blobs, 6, init=blobs[:6], weights=counts)
    repeated = kmviz.fit(np.repeat(blobs, counts, axis=0), 6, init=blobs[:6])
    assert np.array_equal(weighted.centers, repeated.centers)
    assert np.array_equal(np.repeat(weighted.labels, counts), repeated.labels)
    assert weighted.cost == pytest.approx(repeated.cost)


def test_an_integer_grid_full_of_ties():
    grid = np.indices((100, 100)).reshape(2, -1).T.astype(float)
    assert_all_agree(Dataset.of(grid), grid[::510].copy(), leaf_sizes=(16,))


def test_heavy_tails_and_a_start_far_outside():
    points = np.random.default_rng(1).standard_cauchy((1000, 2)) ** 3
    assert_all_agree(Dataset.of(points), np.vstack([points[:99], [[1e15, -1e15]]]))


def test_powers_of_two():
    points = 2.0 ** np.arange(501)[:, None]
    assert_all_agree(Dataset.of(points), points[[0, 250, 498, 499, 500]])


@pytest.mark.parametrize("algorithm", METHODS)
@pytest.mark.parametrize("side", [100, 400])
def test_threads_change_nothing(algorithm, side, monkeypatch):
    grid = np.indices((side, side)).reshape(2, -1).T
    results = []
    for threads in (1, 2):
        monkeypatch.setattr(parallel, "THREADS", threads)
        results.append(kmviz.fit(grid, 40, algorithm, seed=3, max_iter=4))
    assert np.array_equal(results[0].labels, results[1].labels)
    assert np.array_equal(results[0].centers, results[1].centers)
    assert (results[0].cost, results[0].work) == (results[1].cost, results[1].work)


def test_agreement_when_the_work_is_sharded():
    points = np.random.default_rng(2).integers(60, size=(120_000, 3)).astype(float)
    assert_all_agree(Dataset.of(points), points[:9].copy(), SPLITS[:1], (64,))


def test_work_is_counted_in_pairs(blobs):
    work = {name: kmviz.fit(blobs, 8, name, blobs[:8], leaf_size=4) for name in EXACT}
    assert work["lloyd"].work.pairs == 600 * 8 * work["lloyd"].iterations
    assert work["blacklist"].work.pairs < work["ownership"].work.pairs < work["lloyd"].work.pairs
    assert work["hamerly"].work.pairs < work["lloyd"].work.pairs
