import io
import json
import pickle
import zipfile
from collections import Counter
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kmviz
from kmviz.engine.methods import METHODS

RNG = np.random.default_rng(0)
POINTS = RNG.normal(size=(120, 2)) + 5 * RNG.integers(3, size=(120, 2))


def saved(trace):
    file = io.BytesIO()
    trace.save(file)
    return file.getvalue()


def rewritten(content, changes):
    """The same file with some members replaced, or removed where the value is None."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name, data in ({name: old.read(name) for name in old.namelist()} | changes).items():
            if data is not None:
                new.writestr(name, data)
    return file.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize(
    "options",
    [
        *({"algorithm": name, "leaf_size": 5} for name in METHODS),
        {"weights": np.arange(120) % 3, "restarts": 4, "prune": "box"},
        {"init": np.zeros((6, 2)), "empty": "split", "split": "bbd"},
        {"refine": True, "init": "random-partition"},
    ],
)
def test_a_trace_comes_back_whole(options, tmp_path):
    trace = kmviz.trace(pd.DataFrame(POINTS, columns=["größe", "<b>"]), 6, **options)
    trace.save(tmp_path / "run.kmviz")
    loaded = kmviz.load_trace(tmp_path / "run.kmviz")
    assert loaded.columns == ("größe", "<b>")
    np.testing.assert_equal(loaded.points, POINTS)
    np.testing.assert_equal(loaded.weights, trace.weights)
    defaults = {"leaf_size": options.get("leaf_size"), "subclusters": None}
    np.testing.assert_equal(astuple(replace(loaded.options, **defaults)), astuple(trace.options))
    assert loaded.options.leaf_size
    np.testing.assert_equal(astuple(loaded.result), astuple(trace.result))
    np.testing.assert_equal([astuple(e) for e in loaded], [astuple(e) for e in trace])
    assert loaded.bound_curve() == trace.bound_curve()


@pytest.fixture(scope="module")
def content():
    return saved(kmviz.trace(POINTS, 3))


def test_a_newer_file_asks_for_an_upgrade(content):
    header = json.dumps({"format": "kmviz-trace", "version": 99})
    with pytest.raises(kmviz.InputError, match=r"version 99.*upgrade"):
        kmviz.load_trace(rewritten(content, {"trace.json": header}))


@pytest.mark.parametrize(
    "changes",
    [
        {"labels.npy": None},
        {"trace.json": "{"},
        {"labels.npy": npy(np.full(120, 3, np.int32))},
        {"before.npy": npy(np.zeros((1, 3, 5)))},
        {"points.npy": npy(np.full((120, 2), np.nan))},
        {"points.npy": npy(POINTS.astype(object))},
    ],
)
def test_a_damaged_file_says_so(content, changes):
    with pytest.raises(kmviz.InputError, match="damaged"):
        kmviz.load_trace(rewritten(content, changes))


def test_other_files_are_refused(content, tmp_path):
    for other in (b"", b"x,y\n1,2\n", pickle.dumps([1]), content[:-40]):
        with pytest.raises(kmviz.InputError, match="not a kmviz trace"):
            kmviz.load_trace(other)
    with pytest.raises(kmviz.InputError, match="No such file"):
        kmviz.load_trace(tmp_path / "missing.kmviz")


def test_a_flipped_byte_is_refused_or_harmless(content):
    whole, refused = astuple(kmviz.load_trace(content).result), 0
    for place in range(0, len(content), 13):
        damaged = bytearray(content)
        damaged[place] ^= 0x55
        try:
            np.testing.assert_equal(astuple(kmviz.load_trace(bytes(damaged)).result), whole)
        except kmviz.InputError:
            refused += 1
    assert refused > len(content) / 13 / 2


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "run.kmviz"
    target.write_bytes(b"earlier")

    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "save", full_disk)
    with pytest.raises(kmviz.InputError, match="No space left"):
        kmviz.trace(POINTS, 3).save(target)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [
        ("run.kmviz", b"earlier")
    ]


@pytest.mark.parametrize(
    ("name", "cost", "iterations", "restarts", "events"),
    [
        ("version-1-restarts.kmviz", 1622.655203699519, 5, 3, 567),
        ("version-1-edited.kmviz", 1590.1452334784171, 9, 0, 1017),
    ],
)
def test_files_that_earlier_releases_saved_open_whole(name, cost, iterations, restarts, events):
    """Never save these files again: they stand for those that users keep."""
    trace = kmviz.load_trace(Path(__file__).with_name(name))
    result = trace.result
    assert (trace.points.shape, trace.columns) == ((150, 2), ("width", "höhe"))
    assert trace.weights.tolist() == [row % 4 for row in range(150)]
    assert (result.cost, result.iterations, len(result.restarts)) == (cost, iterations, restarts)
    distances = ((trace.points - result.centers[result.labels]) ** 2).sum(axis=1)
    assert trace.weights @ distances == pytest.approx(cost)
    assert np.array_equal(trace.labels(iterations), result.labels)
    kinds = Counter(map(type, trace))
    assert kinds.total() == events
    assert kinds[kmviz.events.NodeVisited] == sum(one.work.nodes for one in trace.iterations)
