import numpy as np
import pytest

import kmviz
from kmviz.data.samples import SAMPLES
from kmviz.data.scaling import Scaling
from kmviz.experiments.quick_search import quick_search
from kmviz.state.edits import continued
from kmviz.views.stage.scene import Scene

IRIS = SAMPLES["iris"].load().points


def test_a_stuck_run_is_offered_the_lower_cost_and_the_best_run_is_not():
    stuck = kmviz.trace(IRIS, 3, init="random-points", seed=3)
    assert stuck.result.cost > 142
    assert "78.85, which is 45% lower" in Scene(stuck).lower()["text"]
    there = continued(stuck, (len(stuck.iterations), -1))
    assert there.result.cost == pytest.approx(78.851441)
    assert Scene(there).lower()["cost"] is None


def test_a_search_on_a_sample_gives_the_cost_of_all_the_weighted_rows():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(30_000, 2)) + rng.choice([0, 20, 40, 90], (30_000, 1))
    weights = rng.uniform(0, 2, len(points))
    stuck = kmviz.trace(points, 4, init=[[0, 0], [30, 30], [89, 89], [91, 91]], weights=weights)
    lower = quick_search(stuck.data, stuck.options, stuck.result)
    costs = np.square(points[:, None] - lower.centers).sum(axis=2).min(axis=1)
    assert lower.cost == pytest.approx(weights @ costs)
    assert lower.cost < stuck.result.cost / 10
    assert lower.restarts is None
    assert lower.centers[0] == pytest.approx([0, 0], abs=0.1)


def test_a_point_is_told_by_its_name_in_its_own_units():
    points = np.array([[20.0, 0], [34, 51_200], [60, 90_000]])
    scaling = Scaling.of([(points, np.ones(3))])
    columns = ["age (standardized)", "income (standardized)"]
    trace = kmviz.trace(scaling.apply(points), 2, "lloyd", columns=columns)
    scene = Scene(trace, names=["Customer 17", "B", ""], scaling=scaling)
    report = scene.inspect("point", 0, 1)
    assert report["title"] == "Customer 17 (point 0)"
    assert report["lines"][0] == "age = 20 and income = 0."
    assert scene.inspect("point", 2, 1)["title"] == "Point 2"
