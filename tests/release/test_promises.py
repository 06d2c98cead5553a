"""Today's code against what each release did. The folders beside this file are never edited."""

import csv
import importlib
import json
import pickle
from pathlib import Path

import pytest

import kmviz
from kmviz.cli import main
from tests.release import observe

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/fits.json"))


def read(release, name):
    return json.loads((release / f"{name}.json").read_text())


def each(name):
    """The cases of every release that had this kind of thing."""
    cases = [
        pytest.param(release, key, value, id=f"{release.name}-{key}")
        for release in RELEASES
        if (release / f"{name}.json").exists()
        for key, value in read(release, name).items()
    ]
    assert cases
    return pytest.mark.parametrize(("release", "key", "then"), cases)


@each("traces")
def test_a_saved_trace_tells_the_same_events(release, key, then):
    assert observe.told(kmviz.load_trace(release / key), read(release, "fields")) == then


@each("fits")
def test_a_seed_gives_the_same_result(release, key, then):
    assert observe.fitted(**json.loads(key)) == then


@each("palettes")
def test_a_seed_gives_the_same_palette(release, key, then):
    assert observe.palette(**json.loads(key)) == then


@each("generators")
def test_a_seed_gives_the_same_points(release, key, then):
    assert observe.generated(key) == then


@each("links")
def test_a_link_gives_the_same_settings_runs_and_step(release, key, then):
    now = observe.opened(key)
    # A page may come to write more of its state into the link.
    now["settings"] = {name: now["settings"].get(name) for name in then["settings"]}
    assert now == then


@each("parameters")
def test_a_call_keeps_its_arguments(release, key, then):
    now = observe.parameters(key)
    by_position = [one for one in then if one[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(by_position)] == by_position
    assert [one for one in then if one not in now] == []


@each("flags")
def test_a_command_keeps_its_flags(release, key, then):
    assert set(then) <= set(observe.flags(key))


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_pickled_result_opens(release):
    result = pickle.loads((release / "result.pickle").read_bytes())
    again = kmviz.fit(observe.points_of("iris"), 3, restarts=2)
    assert isinstance(result, kmviz.Result)
    assert observe.summary(result) == observe.summary(again)
    assert result.work == again.work
    assert [one.costs for one in result.restarts] == [one.costs for one in again.restarts]


@each("pickles")
def test_what_a_public_function_returned_opens_from_a_pickle(release, key, then):
    value = pickle.loads((release / key).read_bytes())
    assert observe.contents(key.removesuffix(".pickle"), value) == then


@each("worksheets")
def test_a_seed_gives_the_same_sheets_and_a_saved_key_still_marks(release, key, then, tmp_path):
    saved = json.loads((release / key / "key.json").read_text(encoding="utf-8"))
    assert json.loads(observe.worksheet_key(tmp_path, then))["sheets"] == saved["sheets"]
    assert main(["mark", str(release / key / "answers.csv"), "-o", str(tmp_path / "m.csv")]) == 0
    rows = csv.DictReader((tmp_path / "m.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [float(row["percent"]) for row in rows] == [100] * len(saved["sheets"])


@each("names")
def test_a_documented_name_stays_in_its_module(release, key, then):
    assert set(then) <= set(dir(importlib.import_module(key)))


@each("modules")
def test_every_import_path_works(release, key, then):
    scripts = ("kmviz.__main__", "kmviz.ui.navigation")
    assert all(importlib.import_module(name) for name in then if name not in scripts)


def test_an_old_path_gives_the_same_objects():
    from kmviz.engine.compiled import kernel
    from kmviz.imaging.studies.colors import ColorStudy
    from kmviz.views.narration.boxes import Setting
    from kmviz.views.scripts import SCRIPTS

    from kmviz.engine import parallel

    assert kernel is kmviz.engine.machine.compiled.kernel
    assert parallel.run is kmviz.engine.machine.parallel.run
    assert SCRIPTS is kmviz.views.methods.SCRIPTS
    assert ColorStudy is kmviz.imaging.traced.colors.TracedColors
    assert Setting is kmviz.views.stage.narration.Setting
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("kmviz.views.studio.nothing")
