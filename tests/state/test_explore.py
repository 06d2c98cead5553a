"""Explore's actions, and what is shown, saved and linked after them."""

import csv
import io
from functools import partial

import numpy as np
import pytest

import kmviz
from kmviz.state.explore import actions
from kmviz.state.explore.actions import EXPLORE, choose, choose_reading, edit_run, name_clusters
from kmviz.state.explore.advice import advice_for, fill_gaps
from kmviz.state.explore.downloads import exports_of
from kmviz.state.explore.picture import options_of, scene_of
from kmviz.state.explore.runs import run_of
from kmviz.state.explore.source import source_of, typed_of, usable_source
from kmviz.state.explore.state import ExploreState
from kmviz.state.history import History
from kmviz.state.page import Reply
from kmviz.state.tables import File
from tests.state.walks import pick, walk

#: Age and income.
GROUPS = {"Young": (24, 30_000), "Rich": (45, 95_000), "Old": (68, 34_000)}


def opened(**values):
    return EXPLORE.open_link(EXPLORE.blank, values)


def customers(seed=0, rows=90, name="customers.csv"):
    rng, lines = np.random.default_rng(seed), ["id,town,age,income,group"]
    for row in range(rows):
        group = list(GROUPS)[row % 3]
        age, income = rng.normal(GROUPS[group], (3, 4_000)).round()
        lines.append(f'C{row},"Town, {row % 7}",{age:g},{income if row % 20 else ""},{group}')
    return File.of(name, "\n".join(lines).encode())


def uploaded(file=None):
    state = actions.upload_table(choose(opened(), "data", "upload"), file or customers())
    return choose(state, "standardize", True)


def named(state):
    """Each cluster is called after the group that most of it has."""
    source = source_of(state)
    groups = [row["group"] for row in rows_of(state.upload.file.content) if row["income"]]
    labels = run_of(state, source).result.labels
    return name_clusters(state, [groups[np.argmax(labels == at)] for at in range(state.k)])


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def exported(state, label="Labels"):
    return exports_of(state)[label].make().content


def erasing(state, point):
    place = scene_of(state).drawing.places[point]
    reach = 0.002 * np.ptp(source_of(state).points, axis=0).clip(1e-3)
    return {"kind": "erase", "spots": [place.tolist()], "reach": np.resize(reach, 2).tolist()}


def random_action(rng, state):
    source = usable_source(state)
    if source is None:
        return partial(actions.upload_table, file=customers(int(rng.integers(2))))
    scene = scene_of(state)
    place = partial(pick, rng, (1.01 * scene.drawing.places).tolist())
    after, d = int(rng.integers(len(scene.trace.iterations) + 1)), len(source.given.table.columns)
    edits = [
        {"kind": "add", "points": [place(), place()]},
        erasing(state, rng.integers(len(scene.drawing.places))),
        {"kind": "drag", "after": after, "center": 0, "to": place()},
        {"kind": "place", "centers": [place(), place()]},
        {"kind": "lkm", "after": max(after, 1)},
    ]
    choices = {
        "k": [2, 3, 4],
        "algorithm": ["lloyd", "blacklist", "lkm", "k-medians"],
        "init": ["k-means++", "random-points"],
        "seed": [0, 1],
        "standardize": [False, True],
        "columns": [(), (0,), (d - 1, 0) if d > 1 else ()],
        "max_iter": [2, 300],
        "view": ["components", "columns", "3d", "plane"],
        "n": [30, 50],
    }
    name = pick(rng, choices)
    rare = [
        partial(
            choose, name="data", value=pick(rng, ["upload", "upload", "iris", "typed", "moons"])
        ),
        partial(name_clusters, names=["One", "", "A|b%7C"][: rng.integers(4)]),
    ]
    if state.data == "upload":
        reading = pick(rng, [("fill", "mean"), ("fill", None), ("weight", 2), ("footer", 4)])
        rare += [actions.remove_table, partial(choose_reading, name=reading[0], value=reading[1])]
    if state.data == "typed":
        rare += [partial(actions.type_points, text="A 1 2\nC 4 4\nZ 9 1\nY 7 7\nX 0 8")]
    usual = partial(choose, name=name, value=pick(rng, choices[name]))
    return pick(rng, [usual, partial(edit_run, edit=pick(rng, edits)), pick(rng, rare)])


def with_own_data(state):
    typed = {name: getattr(state, name) for name in ("points", "names", "headings")}
    return ExploreState(upload=state.upload, **typed)


def assert_labels_join(state):
    """Every row of the file is there as it was, with the label that its point has in the run."""
    source, given = source_of(state), rows_of(state.upload.file.content)
    given = given[: len(given) - (state.upload.footer or 0)]
    rows = rows_of(exported(state))
    assert [{name: row[name] for name in given[0]} for row in rows[: len(given)]] == given
    clustered = [row for row in rows if row["cluster"]]
    assert [int(row["cluster"]) for row in clustered] == list(run_of(state, source).result.labels)
    for row, point in zip(clustered, source.own_units(source.points), strict=True):
        for name, value in zip(source.own_columns, point, strict=True):
            assert row[name] == "" or float(row[name]) == pytest.approx(value)
        assert row.get("cluster name", "") == (*state.cluster_names, *[""] * 9)[int(row["cluster"])]


@pytest.mark.parametrize("seed", range(12))
def test_links_undo_and_labels_hold_through_any_actions(seed):
    rng = np.random.default_rng(seed)
    start = uploaded() if seed % 3 else opened(n="40")
    for state in walk(EXPLORE, start, partial(random_action, rng), 30, with_own_data):
        if state.data == "upload" and usable_source(state):
            assert_labels_join(state)


def test_a_drag_outlasts_a_new_point_and_another_method():
    state = edit_run(opened(n="200"), {"kind": "drag", "after": 1, "center": 2, "to": [3, 4]})
    state = choose(edit_run(state, {"kind": "add", "points": [[0, 0]]}), "algorithm", "lkm")
    trace = scene_of(state).trace
    assert (len(trace.points), trace.iterations[1].before[2].tolist()) == (201, [3, 4])
    assert state.reply.dropped == ()


@pytest.mark.parametrize(
    ("name", "value", "dropped"),
    [
        ("k", 3, ("the starting centers", "1 change in mid-run")),
        ("max_iter", 1, ("1 change in mid-run",)),
        (
            "n",
            99,
            ("the starting centers", "1 change in mid-run", "the points that you added or erased"),
        ),
    ],
)
def test_an_action_names_the_work_that_it_drops_and_undo_brings_that_back(name, value, dropped):
    state = edit_run(opened(n="200"), {"kind": "add", "points": [[0, 0]]})
    state = edit_run(state, {"kind": "drag", "after": 2, "center": 2, "to": [3, 4]})
    history = History(state).after(partial(choose, name=name, value=value), "the change")
    assert history.present.reply.dropped == dropped
    assert history.undone().present == state


@pytest.mark.parametrize(
    "change",
    [
        fill_gaps,
        lambda state: edit_run(state, erasing(state, 5)),
        partial(choose, name="seed", value=11),
        partial(choose, name="columns", value=(0,)),
        lambda state: choose(choose(state, "k", 9), "k", 3),
        lambda state: actions.upload_table(
            actions.remove_table(state), customers(1, 120, "new.csv")
        ),
    ],
    ids=["fill", "erase", "seed", "one column", "another k and back", "next month's file"],
)
def test_names_follow_their_clusters(change):
    rows = [row for row in rows_of(exported(change(named(uploaded())))) if row["cluster"]]
    assert np.mean([row["cluster name"] == row["group"] for row in rows]) > 0.95


def test_names_that_fit_no_cluster_are_said_to_be_dropped():
    state = choose(named(uploaded()), "k", 1)
    assert state.cluster_names == ()
    assert all(name in state.reply.dropped[0] for name in GROUPS)


def test_an_erased_row_stays_erased_through_filling_and_scaling_and_keeps_its_columns():
    state = uploaded()
    state = edit_run(edit_run(state, erasing(state, 0)), {"kind": "add", "points": [[0, 0]]})
    added = rows_of(exported(state))[-1]
    state = choose(fill_gaps(state), "standardize", False)
    rows = rows_of(exported(state))
    assert [row["id"] for row in rows if not row["cluster"]] == ["C1"]
    assert float(rows[-1]["income"]) == pytest.approx(float(added["income"]))
    cells = scene_of(state).description.cells
    assert [row[:2] for row in cells.rows([1, 89])] == [["C2", "Town, 2"], ["", ""]]
    assert cells.grouping("town").codes[-1] == -1
    assert "1 row" in exported(state, "Report").decode()


def test_a_link_and_its_file_give_the_edited_and_named_run():
    state = named(uploaded())
    state = fill_gaps(edit_run(state, erasing(state, 3)))
    waiting = EXPLORE.open_link(EXPLORE.blank, EXPLORE.link_of(state).values)
    assert "Upload the file" in waiting.reply.notes[0]
    assert actions.upload_table(waiting, customers()) == state
    other = actions.upload_table(waiting, customers(seed=5))
    assert (other.strokes, other.cluster_names, other.upload.fill) == ((), (), None)
    assert len(other.reply.dropped) == 3


def test_a_few_gaps_are_offered_filling_until_that_is_declined():
    state = uploaded()
    [advice] = advice_for(state, source_of(state))
    assert advice.text.startswith("5 rows were left out, of 90")
    assert len(source_of(advice.action(state)).points) == 90
    assert advice_for(actions.decline(state, advice.name), source_of(state)) == []


def test_the_pencil_and_the_eraser_change_a_typed_exercise_in_its_field():
    state = edit_run(choose(opened(), "data", "typed"), {"kind": "add", "points": [[5, 5]]})
    typed = typed_of(edit_run(state, erasing(state, 1)))
    assert typed.names == (*"ACDEFGH", "I")
    assert typed.points[-1] == (5, 5)


def test_a_real_table_gets_restarts_and_a_generator_its_single_start():
    iris = choose(opened(), "data", "iris")
    assert (iris.init, iris.restarts, iris.k, iris.reply.jump.tab) == (
        "k-means++",
        10,
        3,
        "clusters",
    )
    assert choose(iris, "data", "blobs") == opened()


def test_the_exported_python_repeats_an_edited_run():
    state = opened(data="iris", columns="0,2", standardize="true", turns="2,1,-1.5,0.25")
    names, trace = {}, scene_of(state).trace
    exec(exported(state, "Python"), names)
    assert names["trace"].result.centers == pytest.approx(trace.result.centers)
    assert kmviz.load_trace(exported(state, "Trace")).result.cost == trace.result.cost
    rows, center = rows_of(exported(state)), rows_of(exported(state, "Centers"))[1]
    for name in center.keys() - {"cluster"}:
        mean = np.mean([float(row[name]) for row in rows if row["cluster"] == "1"])
        assert float(center[name]) == pytest.approx(mean)


def test_a_jump_is_repeated_until_the_next_one_replaces_it():
    history = History(opened()).after(partial(choose, name="data", value="typed"), "data")
    history = history.after(partial(choose, name="algorithm", value="filter"), "method")
    assert (history.jump[0], history.jump[1].tab, history.present.reply) == (1, "table", Reply())
    assert history.undone().jump == (3, ("here", "", False, ""))


def test_old_uploads_leave_the_history_but_the_last_can_always_be_brought_back(monkeypatch):
    monkeypatch.setattr("kmviz.state.history.MOST_HELD_BYTES", 100)
    history = History(uploaded())
    for seed in (1, 2, 3):
        history = history.after(partial(actions.upload_table, file=customers(seed)), "the upload")
    assert len(history.past) == 1
    assert history.undone().present.upload.file == customers(2)


def test_lloyd_gets_the_textbooks_picture_and_a_link_with_edits_shows_the_tools():
    usual, lloyd = options_of(opened()), options_of(opened(algorithm="lloyd"))
    assert set(usual.layers) - set(lloyd.layers) == {"bound", "band"}
    assert set(usual.panels) - set(lloyd.panels) == {"work"}
    assert usual.folds_tools
    assert not options_of(opened(strokes="0,0,1,1")).folds_tools
