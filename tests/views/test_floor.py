"""What is said and shown of the floor, and how visitors share it."""

import gc
import math
import threading
import time
import weakref

import numpy as np
import pytest

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.engine.dataset import Dataset
from kmviz.engine.machine import parallel
from kmviz.engine.methods import METHODS
from kmviz.experiments import floors
from kmviz.experiments.floors import floor_so_far, floors_held, floors_so_far
from kmviz.imaging.recipe import Recipe
from kmviz.imaging.traced.colors import TracedColors, record_palette
from kmviz.views.floor.story import ProofStory
from kmviz.views.floor.verdict import verdict
from kmviz.views.images.floor import floor as image_floor
from kmviz.views.payload import pack
from kmviz.views.stage.ending import ending_of, floor_of, floor_progress, story_of
from kmviz.wording import UP, decibels

IRIS = SAMPLES["iris"].load().points
BLOBS = GENERATORS["overlapping"].make(120)


@pytest.mark.parametrize(
    ("floor", "cost", "lower", "words"),
    [
        (78.709, 78.85, False, "78.7. This one, at 78.85, is within 0.2% of the best possible."),
        (99.999, 100, False, "99.99. This one, at 100, is within 0.011% of the best possible."),
        (60, 100, False, "60. This one may not be the best, but no clearly lower cost was found."),
        (60, 100, True, "less than 60."),
        (0, 100, False, "none is ruled out."),
        (100 - 1e-9, 100, False, "This one is the best possible."),
        (0, 0, False, "This one is the best possible."),
    ],
)
def test_a_verdict_claims_no_more_than_is_proved(floor, cost, lower, words):
    assert verdict(floor, cost, lower).endswith(words)


def test_decibels_are_rounded_up():
    assert decibels(10 * math.log10(2), UP) == "3.02 dB"


def test_the_end_of_a_run_names_the_floor_and_any_lower_cost():
    best = ending_of(kmviz.trace(IRIS, 3, restarts=10), math.inf)
    assert best["text"].startswith("No clustering of these points costs less than 78.")
    assert best["text"].endswith("of the best possible.")
    stuck = ending_of(kmviz.trace(IRIS, 3, init="random-points", seed=3), math.inf)
    assert stuck["cost"] == pytest.approx(78.851441)
    assert "costs less than 78." in stuck["text"]
    assert "was found" not in stuck["text"]


@pytest.mark.parametrize("method", [name for name in METHODS if name != "k-medians"])
def test_no_step_of_any_method_is_under_the_floor(method):
    trace = kmviz.trace(BLOBS, 4, method, subclusters=12)
    # On the way, "approximate" reports estimates, which belong to no clustering.
    steps = [] if method == "approximate" else trace.iterations
    assert (
        0 < floor_progress(trace, math.inf).value <= min(one.cost for one in [*steps, trace.result])
    )


def test_an_image_is_told_in_decibels_of_its_own_space():
    pixels = np.random.default_rng(0).integers(256, size=(12, 12, 3), dtype=np.uint8)
    traced = TracedColors(
        [pixels], record_palette([pixels], None, Recipe(4, space="oklab")), "none", 0
    )
    cost, proved = traced.trace.result.cost, floor_progress(traced.trace, math.inf).value
    told = image_floor(traced)
    assert told["value"] == pytest.approx(proved / 144)
    most = decibels(10 * math.log10(cost / proved), UP)
    assert f"in Oklab, no 4 colors are more than {most} better." in told["text"]


def test_manhattan_costs_get_no_floor():
    trace = kmviz.trace(IRIS, 3, "k-medians")
    assert (floor_of(trace)["value"], ending_of(trace)["text"]) == (0, "")


def test_equal_points_share_a_floor_which_goes_when_they_do():
    mine, yours = Dataset.of(BLOBS + 1), Dataset.of(BLOBS + 1)
    floor = floor_so_far(mine, 3, wait=math.inf)
    assert floor_so_far(yours, 3) is floor
    assert floor_so_far(Dataset.of(BLOBS + 1, np.arange(120)), 3, wait=math.inf).value > floor.value
    centers = weakref.ref(floor.centers)
    del mine, yours, floor
    gc.collect()
    assert centers() is None


def test_a_watched_proof_goes_when_its_data_does():
    trace = kmviz.trace(BLOBS, 2)
    story = weakref.ref(story_of(trace))
    assert story() is story_of(trace)
    del trace
    gc.collect()
    gc.collect()
    assert story() is None


def test_work_waits_while_held_and_starts_again_after_it_was_forgotten(monkeypatch):
    data = Dataset.of(BLOBS + 2)
    with floors_held():
        assert floor_so_far(data, 3, wait=0.05).value == 0
    monkeypatch.setattr(floors, "_FORGOTTEN", -1)
    assert not floor_so_far(data, 4, wait=0.05).done
    monkeypatch.undo()
    assert floor_so_far(data, 4, wait=math.inf).value == kmviz.cost_floor(data, 4).value


def test_background_work_keeps_to_its_thread_and_never_pauses_while_building_a_shared_tree():
    data, pauses = Dataset.of(GENERATORS["blobs"].make(200_000, 0)), []
    with parallel.pausing(lambda: pauses.append(1)):
        data.tree()
        assert not pauses
        threads = parallel.run(lambda _: threading.get_ident(), range(5))
        assert (set(threads), len(pauses)) == ({threading.get_ident()}, 5)
        alone = kmviz.fit(data, 5, "filter", max_iter=5)
    assert np.array_equal(alone.centers, kmviz.fit(data, 5, "filter", max_iter=5).centers)


def test_a_floor_ends_on_a_server_that_is_always_busy(monkeypatch):
    monkeypatch.setattr(floors, "yields_to", [lambda: True])
    monkeypatch.setattr(floors, "_LONGEST_PAUSE", 0.02)
    data = Dataset.of(BLOBS + 3)
    assert floor_so_far(data, 3, wait=math.inf).value == kmviz.cost_floor(data, 3).value


def test_a_large_floor_starts_only_when_it_is_still_wanted_a_little_later(monkeypatch):
    monkeypatch.setattr(floors, "_LARGE", 10)
    monkeypatch.setattr(floors, "_DELAY", math.inf)
    data, threads = Dataset.of(BLOBS + 4), set(threading.enumerate())
    assert not floor_so_far(data, 3).done
    assert set(threading.enumerate()) <= threads
    monkeypatch.setattr(floors, "_DELAY", 0)
    while not floor_so_far(data, 3).done:
        time.sleep(0.01)
    assert floor_so_far(data, 3).value == kmviz.cost_floor(data, 3).value


def test_each_k_of_the_elbow_gets_a_floor():
    data, done = Dataset.of(IRIS), False
    while not done:
        values, done = floors_so_far(data, 3, 0.25)
    assert values == pytest.approx([681.3706, 152.348, 78.851], rel=0.01)


def test_the_proof_that_is_watched_is_the_one_that_ran():
    story = ProofStory(Dataset.of(BLOBS), 4)
    opening = story.opening("xy")
    values = [floor for _, floor, _ in opening["floors"]]
    assert values == sorted(values)
    assert values[0] < values[-1] == kmviz.cost_floor(BLOBS, 4).value
    frames = [story.frame(index) for index in range(opening["frames"])]
    assert pack(frames)
    assert {frame["line"] for frame in frames} <= {line["name"] for line in opening["code"]}
    boxes = frames[-1]["marks"][-1]
    area = (boxes["upper"] - boxes["lower"]).prod(axis=1).sum()
    assert area == pytest.approx(np.ptp(BLOBS, axis=0).prod())
    assert story.probe(1, 1e300, 0)["text"].startswith("A center here collects 0")


@pytest.mark.parametrize(("points", "words"), [(IRIS, "two columns"), (IRIS[:, [0, 0]], "line")])
def test_other_proofs_say_why_they_cannot_be_watched(points, words):
    with pytest.raises(kmviz.InputError, match=words):
        ProofStory(Dataset.of(points), 3)
