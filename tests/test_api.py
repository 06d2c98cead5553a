import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kmviz
from kmviz.engine.methods import METHODS

POINTS = np.random.default_rng(0).integers(40, size=(200, 3)).astype(float)


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([0, 0, 10, 10], {"k": 3}, "only 2 distinct points"),
        ([0.0, -0.0, 1], {"k": 3}, "only 2 distinct points"),
        ([0, 1, 2], {"k": 3, "weights": [1, 1, 0]}, "2 distinct points of positive weight"),
        ([[0, 1], [2, np.nan]], {}, "NaN .* row 1, column 1"),
        ([0, 1, -np.inf], {}, "infinity in row 2"),
        ([0, 1e200], {}, "row 1 .* overflow"),
        ([0, 1e-200], {}, "underflow"),
        ([[0, 1], [1e-170, 1], [3e-170, 1]], {}, "span only 3e-170, so .* underflow"),
        ([0, 1e-170, 5], {"weights": [1, 1, 0]}, "underflow"),
        ([], {}, "no rows"),
        (np.empty((3, 0)), {}, "no columns"),
        (np.zeros((2, 2, 2)), {}, r"shape \(2, 2, 2\)"),
        ([[1, 2], [3]], {}, "row 1 .* has 1, not 2"),
        ([[1, 2], [3, "many"]], {}, "row 1 .* has 'many'"),
        ([1j, 2], {}, "real numbers"),
        ("table.csv", {}, "read_points"),
        ([0, 1], {"weights": [1, -1]}, "row 1 .* negative"),
        ([0, 1], {"weights": [np.nan, 1]}, "row 0 .* NaN"),
        ([0, 1], {"weights": [0, 0]}, "All weights are 0"),
        ([0, 1], {"weights": [1]}, "one weight for each point"),
        ([0, 1], {"k": 0}, "k must be a whole number"),
        ([0, 1, 2], {"k": 2.5}, "k must be a whole number"),
        ([0, 1], {"k": "2"}, "k must be a whole number"),
        ([0, 1], {"algorithm": "best"}, "algorithm must be one of auto, lloyd"),
        ([0, 1], {"init": "best"}, "init must be one of"),
        ([0, 1], {"init": [[0, 0]]}, r"shape \(1, 2\)"),
        ([0, 1], {"init": [[np.nan]]}, "starting centers have NaN"),
        ([0, 1], {"seed": -1}, "seed"),
        ([0, 1], {"restarts": 0}, "restarts"),
        ([0, 1], {"max_iter": 0}, "max_iter"),
        ([0, 1], {"tol": np.nan}, "tol"),
        ([0, 1], {"leaf_size": 0}, "leaf_size"),
        ([0, 1], {"fixed": 1}, "give init"),
        ([0, 1], {"prune": "box", "algorithm": "lkm"}, "not for lkm"),
        ([0, 1], {"prune": "box", "empty": "split"}, "empty clusters"),
    ],
)
def test_bad_input_names_its_cause(points, options, message):
    for run in (kmviz.fit, kmviz.trace):
        with pytest.raises(kmviz.InputError, match=message):
            run(points, **{"k": 1, **options})


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "form",
    [
        np.copy,
        lambda a: a.astype(np.uint8),
        lambda a: a.astype(np.float32),
        lambda a: a.astype(">f8"),
        lambda a: read_only(a.copy()),
        np.asfortranarray,
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        np.ndarray.tolist,
        pd.DataFrame,
    ],
)
def test_any_form_of_array_gives_the_same_result_and_is_left_alone(form):
    points, start = form(POINTS), form(POINTS[:5])
    result = kmviz.fit(points, 5, init=start)
    assert np.array_equal(result.centers, kmviz.fit(POINTS, 5, init=POINTS[:5]).centers)
    assert np.array_equal(points, POINTS)
    assert np.array_equal(start, POINTS[:5])


@pytest.mark.parametrize("algorithm", METHODS)
class TestEveryMethod:
    def test_a_weight_of_zero_is_an_absent_row(self, algorithm):
        result = kmviz.fit([0, 4, 1000], 2, algorithm, weights=[1, 1, 0])
        assert result.centers[result.labels].ravel().tolist() == [0, 4, 4]

    def test_a_large_offset(self, algorithm):
        result = kmviz.fit(np.array([0, 1, 10, 11]) + 1.7e12, 2, algorithm)
        assert result.cost == (4 * 0.5 if algorithm == "k-medians" else 4 * 0.5**2)
        assert result.labels[0] == result.labels[1] != result.labels[2] == result.labels[3]

    def test_one_cluster_and_one_for_each_point(self, algorithm):
        middle = (np.median if algorithm == "k-medians" else np.mean)(POINTS, axis=0)
        assert kmviz.fit(POINTS, 1, algorithm).centers[0] == pytest.approx(middle)
        assert kmviz.fit(POINTS[:30] / 7, 30, algorithm).cost == 0

    @pytest.mark.parametrize("stop", [{"max_iter": 2}, {"tol": 0.1}])
    def test_labels_and_cost_belong_to_the_centers(self, algorithm, stop):
        result = kmviz.fit(POINTS, 9, algorithm, "random-partition", **stop)
        assert result.stop_reason in stop
        power = 1 if algorithm == "k-medians" else 2
        distances = (abs(POINTS[:, None] - result.centers) ** power).sum(axis=2)
        assert np.array_equal(result.labels, distances.argmin(axis=1))
        assert np.array_equal(result.predict(POINTS), result.labels)
        assert result.cost == pytest.approx(distances.min(axis=1).sum())

    def test_fixed_centers_stay(self, algorithm):
        result = kmviz.fit(POINTS, 5, algorithm, POINTS[:5], fixed=2, empty="farthest")
        assert (result.centers == POINTS[:5]).all(axis=1).tolist() == [1, 1, 0, 0, 0]


def test_an_empty_cluster_keeps_its_center_and_the_result_says_so():
    result = kmviz.fit([1, 2, 5, 5], 3, init=[10, 0, 13])
    assert result.centers.ravel().tolist() == [5, 1.5, 13]
    assert result.empty_clusters == (2,)


@pytest.mark.parametrize("empty", ["farthest", "split"])
@pytest.mark.parametrize("start", [[10, 0, 13], [5, 5, 5]])
def test_relocating_empty_clusters_ends_on_duplicates(empty, start):
    result = kmviz.fit([1, 2, 5, 5], 3, init=start, empty=empty)
    assert (result.cost, result.stop_reason, result.empty_clusters) == (0, "converged", ())
    assert result.centers[result.labels].ravel().tolist() == [1, 2, 5, 5]


def test_restarts_keep_the_best_and_count_all_the_work():
    result = kmviz.fit(POINTS, 9, "lloyd", "random-points", restarts=6)
    costs = [restart.cost for restart in result.restarts]
    assert result.cost == min(costs) < max(costs)
    assert result.work.pairs == 200 * 9 * sum(len(restart.costs) for restart in result.restarts)


def test_progress_can_cancel():
    def cancel(iteration):
        if iteration.number == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        kmviz.fit(POINTS, 9, progress=cancel)


def test_a_trace_keeps_its_own_copy_of_the_points():
    points = POINTS.copy()
    trace = kmviz.trace(points, 4)
    points[:] = 0
    assert np.array_equal(trace.labels(trace.result.iterations), trace.result.labels)


def test_many_callers_at_once():
    points = np.random.default_rng(0).normal(size=(80_000, 2))
    with ThreadPoolExecutor(4) as pool:
        costs = list(pool.map(lambda _: kmviz.fit(points, 8, max_iter=5).cost, range(8)))
    assert costs == [kmviz.fit(points, 8, max_iter=5).cost] * 8


def test_the_library_needs_no_streamlit():
    code = "import sys, kmviz; kmviz.fit([0, 1], 1); sys.exit('streamlit' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[1]).returncode == 0
    )
