"""The exported Python is run, and must give the run that it was made from."""

import numpy as np
import pytest

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.data.reading import ReadOptions, open_table
from kmviz.data.samples import SAMPLES
from kmviz.exports import script


@pytest.fixture
def repeats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(trace, data, turns=()):
        names = {}
        exec(script.python_script(trace, data, turns), names)
        again = names["trace"]
        assert [one.method for one in again.iterations] == [one.method for one in trace.iterations]
        assert np.array_equal(again.result.labels, trace.result.labels)
        assert np.array_equal(again.result.centers, trace.result.centers)
        assert again.result.work == trace.result.work

    return check


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"algorithm": "filter", "leaf_size": 4, "init": "random-points", "seed": 7, "restarts": 3},
        {"algorithm": "lkm", "order": "random", "max_iter": 3},
        {"algorithm": "lloyd", "init": np.random.default_rng(0).normal(size=(6, 2)), "tol": 0.05},
    ],
)
def test_generated_points(repeats, options):
    trace = kmviz.trace(GENERATORS["uniform"].make(200, 5), 6, **options)
    repeats(trace, script.generated("uniform", 200, 5))


def test_drags_and_a_change_to_lkm(repeats):
    points = SAMPLES["iris"].load().points[:, [2, 0]]
    trace = kmviz.trace(points, 3, "lloyd", "random-points")
    dragged = trace.iterations[0].centers.copy()
    dragged[1] = 1 / 3, 9
    trace = trace.continued(1, dragged).continued(3, algorithm="lkm")
    data = script.sample("iris") + script.shaped([2, 0], standardize=False)
    repeats(trace, data, [(1, 1, 1 / 3, 9), (3,)])


def test_a_file_with_awkward_names(repeats, tmp_path):
    name, column = 'it\'s "é".csv', "') or 1 / 0 #"
    rows = "".join(f"{i};{i * 7 % 11},5;{i % 5}\n" for i in range(30))
    (tmp_path / name).write_text(f"id;{column};b\n{rows}")
    source = open_table(tmp_path / name, ReadOptions())
    table = source.select(source.choose())
    assert table.columns == [column, "b"]
    repeats(kmviz.trace(table.points, 3), script.from_file(name, table.columns, source.found))


def test_weighted_points_come_from_the_saved_trace(repeats):
    random = np.random.default_rng(0)
    trace = kmviz.trace(random.random((50, 3)), 3, weights=random.integers(3, size=50))
    trace.save(script.TRACE_FILE)
    repeats(trace, script.from_trace())
