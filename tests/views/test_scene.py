import re

import numpy as np
import pytest

import kmviz
from kmviz.engine import events
from kmviz.engine.methods import METHODS
from kmviz.views.colors import PALETTE, cluster_colors
from kmviz.views.methods import SCRIPTS
from kmviz.views.payload import pack
from kmviz.views.projection import Projection
from kmviz.views.stage.drawing import MOST_DRAWN
from kmviz.views.stage.scene import Scene
from kmviz.wording import apart, at_most, listing, number


def cloud(n=120, d=2, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d)) + 4 * rng.integers(0, 2, (n, d))


def scene_for(points, k=4, algorithm="blacklist", init="random-points", **options):
    options = {"leaf_size": 4, "subclusters": 30} | options
    return Scene(kmviz.trace(points, k, algorithm, init, **options))


def step_at(scene, address):
    return [step["address"] for step in scene.outline.steps].index(address)


def everything_told(scene):
    """Every step and frame, each with the name of its pseudocode, after packing every answer."""
    assert scene.opening
    for index, step in enumerate(scene.outline.steps):
        yield step["script"], step
        if step["labels"]:
            pack(scene.detail(step["labels"]))
        if step.get("inside"):
            part = scene.events(step["iteration"])
            pack(part)
            yield from ((step["script"], frame) for frame in part["frames"])
        for kind in ("point", "center", "node")[: 2 + scene.drawing.on_tree]:
            report = scene.inspect(kind, 0, index)
            pack(report)
            yield None, {"text": " ".join(report["lines"])}


def test_every_method_has_a_script():
    assert set(SCRIPTS) == set(METHODS)


@pytest.mark.parametrize("algorithm", METHODS)
def test_every_step_has_a_sentence_and_lights_a_line(algorithm):
    weights = np.random.default_rng(1).integers(0, 4, 120)
    for script, told in everything_told(scene_for(cloud(), 4, algorithm, weights=weights)):
        assert told["text"].endswith(".")
        assert not re.search(r"nan|None of the None|[{}]", told["text"])
        if script in SCRIPTS:
            assert told["line"] in {line["name"] for line in SCRIPTS[script].lines()}


@pytest.mark.parametrize("algorithm", ["blacklist", "hamerly", "yinyang", "kd-centers", "lkm"])
@pytest.mark.parametrize(
    ("points", "k", "init"),
    [
        (cloud(20), 1, "random-points"),
        (cloud(6), 6, "random-points"),
        (cloud(50, 1), 3, "random-points"),
        (np.column_stack([np.arange(20.0), np.ones(20)]), 3, "random-points"),
        (np.outer(np.arange(20.0), [1, 2, 3]), 3, "random-points"),
        (cloud(20), 3, np.zeros((3, 2))),
        (np.ones((5, 3)), 1, "random-points"),
        (2.0 ** np.arange(0, 500, 25), 2, "random-points"),
    ],
    ids=["k=1", "k=n", "one column", "constant", "line", "coinciding", "one place", "huge"],
)
def test_degenerate_runs_are_told_in_finite_numbers(points, k, init, algorithm):
    scene = scene_for(points, k, algorithm, init)
    assert np.isfinite(scene.drawing.places).all()
    assert np.isfinite(scene.projection.apply(scene.outline.centers)).all()
    assert not any("nan" in told["text"] for _, told in everything_told(scene))


@pytest.mark.parametrize("algorithm", METHODS)
def test_drawn_labels_are_the_traces_and_every_point_is_reached(algorithm):
    scene = scene_for(cloud(), 4, algorithm)
    for one in scene.trace.iterations:
        assert (scene.detail(one.number)["labels"] == scene.trace.labels(one.number)).all()
        part = scene.events(one.number)
        assert len(part["frames"]) == len(scene.trace.events(one.number))
        assert part["reached"].max() < len(part["frames"])
    last = len(scene.trace.iterations) + 1
    assert (scene.detail(last)["labels"] == scene.trace.result.labels).all()


def test_a_drawn_box_holds_only_its_owners_points():
    scene = scene_for(cloud(400))
    detail, places = scene.detail(2), scene.drawing.places
    boxes = detail["boxes"]
    assert len(boxes["owners"]) > 5
    for lower, upper, owner in zip(boxes["lower"], boxes["upper"], boxes["owners"], strict=True):
        inside = ((places >= lower) & (places <= upper)).all(axis=1)
        assert set(detail["labels"][inside]) == {owner}


def test_a_blacklisting_is_told_with_its_own_numbers():
    points = [[0, 0], [3, 4], [12, 4], [15, 4]]
    scene = scene_for(points, 2, init=[[0, 0], [15, 4]], leaf_size=2)
    frame = next(frame for frame in scene.events(1)["frames"] if frame["kind"] == "blacklisted")
    assert frame["text"].startswith("Center 1 is blacklisted")
    assert "it is 12 away, and the champion, center 0, only 5." in frame["text"]
    assert {"box", "bisector"} <= {mark["type"] for mark in frame["marks"]}
    assert [mark["at"] for mark in frame["marks"] if mark["type"] == "dot"] == [[3, 4]]


def test_lkm_shows_both_sides_of_the_papers_example():
    lloyd = kmviz.trace([0, 1.8, 3], 2, "lloyd", [[0.9], [3]])
    assert Scene(lloyd).outline.steps[-1]["offersLkm"]
    scene = Scene(lloyd.continued(len(lloyd.iterations), algorithm="lkm"))
    cycle = next(one.number for one in scene.trace.iterations if one.method == "lkm")
    move = next(frame for frame in scene.events(cycle)["frames"] if frame["kind"] == "moves")
    assert [side["value"] for side in move["balance"]] == pytest.approx([1.62, 0.72])
    assert "0.72. LKM took over at 1.62." in scene.outline.steps[-1]["text"]


def test_approximate_reports_its_error_against_the_exact_step():
    scene = scene_for(cloud(600), algorithm="approximate", leaf_size=1)
    first = scene.trace.iterations[0]
    exact = kmviz.trace(scene.trace.points, 4, "lloyd", first.before).iterations[0]
    error = np.linalg.norm(exact.centers - first.centers, axis=1).max()
    assert error > 0
    assert at_most(error, 3) in scene.detail(1)["exact"]["text"]
    assert (scene.detail(1)["boxes"]["owners"] == -1).any()


def test_swaps_are_steps_with_arrows():
    points = np.concatenate([cloud(30, seed=at) / 9 + 10 * at for at in range(3)])
    scene = scene_for(points, 3, init=[[0, 0], [0.4, 0.4], [15, 15]], refine=True)
    swap = next(step for step in scene.outline.steps if step["kind"] == "swap")
    assert any(mark.get("arrow") for mark in swap["marks"])


@pytest.mark.parametrize("split", ["sliding-midpoint", "median", "bbd"])
def test_the_tree_diagram_and_its_replay_cover_the_tree(split):
    scene = scene_for(cloud() ** 3, split=split)
    diagram, tree = scene.tree(), scene.trace.tree
    assert sorted(diagram["nodes"]) == list(range(len(tree.left)))
    divided = [frame["node"] for frame in scene.events(0)["frames"]]
    assert sorted(divided) == list(np.flatnonzero(tree.left >= 0))
    for at, parent in list(enumerate(diagram["parents"]))[1:]:
        assert diagram["born"][at] > diagram["born"][parent]
        is_left = diagram["nodes"][at] == tree.left[diagram["nodes"][parent]]
        assert (diagram["across"][at] < diagram["across"][parent]) == is_left


def test_large_data_is_fitted_whole_and_drawn_as_a_labeled_sample():
    scene = scene_for(cloud(MOST_DRAWN + 5_000), leaf_size=None, max_iter=2)
    assert b"A random 50,000 of 55,000 points" in scene.opening
    assert (scene.detail(2)["labels"] == scene.trace.labels(2)[scene.drawing.rows]).all()


def test_cells_are_hidden_with_a_reason_above_two_columns():
    assert b"Cells are hidden" in scene_for(cloud(d=3)).opening
    assert b"Cells are hidden" not in scene_for(cloud(d=2)).opening


def test_lifting_changes_only_what_the_picture_shows():
    points = cloud(d=5)
    projection = Projection.principal(points)
    lifted = projection.lift([1, -2], points[0])
    assert projection.apply(lifted) == pytest.approx([1, -2])
    in_plane = np.linalg.norm(projection.apply(points[0]) - [1, -2])
    assert np.linalg.norm(lifted - points[0]) == pytest.approx(in_plane)


def test_the_inspector_gives_a_points_distances_and_history():
    scene = scene_for([0, 2, 3, 10], 2, "lloyd", [[0], [3]])
    report = scene.inspect("point", 1, step_at(scene, "1.assign"))
    assert [row[:3] for row in report["table"]["rows"]] == [[1, "1", "1"], [0, "2", "4"]]
    assert "starts in cluster 1, and goes to 0 in iteration 2" in report["lines"][-1]


def test_the_inspector_says_who_blacklisted_whom_and_by_what_margin():
    points = [[0, 0], [3, 4], [12, 4], [15, 4]]
    scene = scene_for(points, 2, init=[[0, 0], [15, 4]], leaf_size=2)
    step = step_at(scene, "1.assign")
    assert scene.inspect("center", 1, step)["table"]["rows"] == [["box 1", 0, "12", "5", "7"]]
    assert scene.inspect("node", 1, step)["table"]["rows"] == [[1, 0, "out at 1", "12", "5", "7"]]


def hits(scene, name, direction=1, **query):
    """The positions that a breakpoint stops at, from one end of the run to the other."""
    start = step_at(scene, "start" if direction == 1 else "end")
    found, position = [], {"step": start, "event": None}
    while position:
        answer = scene.search(name, direction, **position, **query)
        position = answer.get("resume") or answer.get("found")
        if "found" in answer:
            found.append((scene.outline.steps[position["step"]]["address"], position["event"]))
    return found


def test_breakpoints_stop_at_every_blacklisting_of_a_center_both_ways(monkeypatch):
    monkeypatch.setattr("kmviz.views.stage.breakpoints.SLICE", 0)
    scene = scene_for(cloud())
    expected = [
        (f"{one.number}.assign", index)
        for one in scene.trace.iterations
        for index, event in enumerate(scene.trace.events(one.number))
        if isinstance(event, events.CenterBlacklisted) and event.center == 2
    ]
    assert expected
    assert hits(scene, "blacklisted", subject=2) == expected
    assert hits(scene, "blacklisted", -1, subject=2) == expected[::-1]


def test_breakpoints_on_a_switch_a_tie_and_an_empty_cluster():
    scene = scene_for([0, 2, 3, 10], 2, "lloyd", [[0], [3]])
    assert hits(scene, "switch", subject=1) == [("2.assign", 1)]
    assert hits(scene, "switch", subject=3) == hits(scene, "empty") == hits(scene, "rise") == []
    assert hits(scene_for([0, 1, 2], 2, "lloyd", [[0], [2]]), "tie") == [("1.assign", None)]
    assert hits(scene_for([0, 1, 2], 2, "lloyd", [[0], [99]]), "empty") == [("1.assign", None)]


def test_breakpoints_on_the_first_bound_and_a_rising_cost():
    trace = scene_for(cloud(), seed=2).trace
    first = next(one.number for one in trace.iterations if trace.bound(one.number).exists)
    ((address, _),) = hits(Scene(trace), "bound")
    assert address.startswith(f"{first}.")
    last = len(trace.iterations)
    dragged = Scene(trace.continued(last, trace.result.centers + 3))
    assert hits(dragged, "rise") == [(f"{last + 1}.assign", None)]


@pytest.mark.parametrize(
    ("algorithm", "title"),
    [("approximate", "Approximate"), ("lkm", "LKM"), ("a-km", "A-KM"), ("a-lkm", "A-LKM")],
)
def test_a_method_without_a_bound_is_named_by_its_title(algorithm, title):
    (bound,) = scene_for(cloud(), algorithm=algorithm).bounds("box", [2])
    assert bound["text"].endswith(f"not for {title}.")


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("detail", {"number": 0}),
        ("events", {"number": 999}),
        ("bounds", {"method": "cube", "numbers": [1]}),
        ("inspect", {"kind": "point", "index": -1, "step": 0}),
        ("inspect", {"kind": "cloud", "index": 0, "step": 0}),
        ("search", {"name": "switch", "direction": 1, "step": 0, "subject": 120}),
    ],
)
def test_a_question_out_of_range_gets_a_message(name, arguments):
    with pytest.raises(kmviz.InputError):
        scene_for(cloud()).answers[name](**arguments)


def test_neighboring_cells_differ_in_color():
    side = np.arange(8.0)
    centers = np.random.default_rng(0).permutation([[x, y] for x in side for y in side])
    colors = np.array(cluster_colors(centers))
    gaps = np.linalg.norm(centers[:, None] - centers, axis=2)
    assert not ((gaps > 0) & (gaps < 1.5) & (colors[:, None] == colors)).any()
    assert cluster_colors(centers[:3]) == list(PALETTE[:3])


def test_numbers_read_as_in_a_sentence():
    values = [0, 1234.5678, -0.012345, 1.5, 1e-7, 8.9176e12]
    assert list(map(number, values)) == [
        "0",
        "1,235",
        "−0.01235",
        "1.5",
        "1 × 10⁻⁷",
        "8.918 trillion",
    ]
    assert apart(1.00001, 1.00002) == ("1.00001", "1.00002")
    assert listing(range(3)) == "0, 1 and 2"
    assert listing(range(9), 3) == "0, 1 and 7 more"
