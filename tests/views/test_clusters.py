"""The Clusters view, against pandas and scikit-learn."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import pairwise_distances_argmin, silhouette_score

import kmviz
from kmviz.data.cells import TableCells
from kmviz.data.profiles import picture_side
from kmviz.data.samples import SAMPLES
from kmviz.data.scaling import Scaling
from kmviz.data.table import Table
from kmviz.engine.dataset import Dataset
from kmviz.experiments.quick_search import MOST_STARTS
from kmviz.exports.report import report_page
from kmviz.state.explore.state import ExploreState
from kmviz.views.explore.description import Description
from kmviz.views.explore.plane import Plane, stations
from kmviz.views.explore.scene import ExploreScene
from kmviz.views.projection import Projection


@pytest.fixture(scope="module")
def wine():
    table = SAMPLES["wine"].load()
    scaling = Scaling.of_all(table.points, np.ones(len(table.points)))
    trace = kmviz.trace(scaling.apply(table.points), 4, init="random-points", seed=1)
    description = Description(trace.data, table, scaling, TableCells(table))
    return table, ExploreScene(trace, Projection.principal(trace.points), description)


def step_of(scene, address):
    return [step["address"] for step in scene.outline.steps].index(address)


@pytest.mark.parametrize("iteration", [1, 3])
def test_profiles_follow_the_step_in_the_tables_own_units(wine, iteration):
    table, scene = wine
    told = scene.clusters.profiles(step_of(scene, f"{iteration}.assign"))
    groups = pd.DataFrame(table.points, columns=table.columns).groupby(
        scene.trace.labels(iteration)
    )
    assert told["sizes"] == groups.size().tolist()
    assert [column["name"] for column in told["columns"]] == table.columns
    for column in told["columns"]:
        shown = [float(text.replace(",", "")) for text in column["means"]]
        assert shown == pytest.approx(groups.mean()[column["name"]].tolist(), rel=0.005)
    scores = (groups.mean() - table.points.mean(axis=0)) / table.points.std(axis=0)
    for sentence, name in zip(told["sentences"], scores.abs().idxmax(axis=1), strict=True):
        assert sentence.split(" ", 1)[1].startswith(name)


def test_the_overall_means_are_those_of_the_rows_that_remain():
    table = SAMPLES["wine"].load()
    scaling, kept = Scaling.of_all(table.points, np.ones(len(table.points))), table.points[70:]
    data = Dataset.of(scaling.apply(kept))
    overall = Description(data, table, scaling, TableCells(table)).overall
    assert overall.means == pytest.approx(kept.mean(axis=0))
    assert overall.deviations == pytest.approx(kept.std(axis=0))


@pytest.mark.parametrize(
    ("weights", "shares"),
    [
        (None, ["3 rows · 75%", "1 row · 25%"]),
        (np.array([20.0, 30, 3, 147]), ["3 rows · 27% by weight", "1 row · 74% by weight"]),
    ],
)
def test_a_share_counts_the_weights_on_screen_and_in_the_report(weights, shares):
    table = Table(np.array([[0.0, 0], [1, 0], [0, 1], [9, 9]]), ["x", "y"], [], weights)
    trace = kmviz.trace(table.points, 2, "hamerly", table.points[[0, 3]], weights=weights)
    description = Description(trace.data, table, None, TableCells(table))
    scene = ExploreScene(trace, Projection.of(table.points, table.columns), description)
    assert scene.clusters.profiles(step_of(scene, "end"))["shares"] == shares
    report = report_page("points", description, trace.result, trace.options)
    assert all(f"<small>{share}</small>" in report for share in shares)
    assert "the Hamerly method" in report


def test_members_run_from_the_most_typical_or_the_least(wine):
    _, scene = wine
    result, end = scene.trace.result, step_of(scene, "end")
    rows = np.flatnonzero(result.labels == 2)
    order = rows[np.linalg.norm(scene.trace.points[rows] - result.centers[2], axis=1).argsort()]
    assert scene.clusters.members(end, 2)["rows"][:5] == order[:5].tolist()
    assert scene.clusters.members(end, 2, odd=True)["rows"][:5] == order[::-1][:5].tolist()
    assert int(order[-1]) in scene.clusters.members(end, 0, row=int(order[-1]))["rows"]


def test_the_silhouette_and_the_classes_are_the_usual_ones(wine):
    table, scene = wine
    labels, end = scene.trace.result.labels, step_of(scene, "end")
    expected = silhouette_score(scene.trace.points, labels)
    assert scene.clusters.silhouette(end)["mean"] == pytest.approx(expected, abs=1e-5)
    counts = scene.clusters.against(end, table.label_column)["counts"]
    assert counts == pd.crosstab(labels, table.labels).to_numpy().tolist()


def test_the_plane_keeps_which_of_its_centers_is_nearest(wine):
    trace, chosen = wine[1].trace, [3, 0, 2]
    for station, centers in enumerate(stations(trace)):
        view = Plane(tuple(chosen), station).projection(trace)
        seen = pairwise_distances_argmin(view.apply(trace.points), view.apply(centers[chosen]))
        assert (seen == pairwise_distances_argmin(trace.points, centers[chosen])).all()


def test_digits_are_pictures_and_other_rows_of_64_are_not():
    noise = np.random.default_rng(0).normal(size=(300, 64))
    tables = SAMPLES["digits"].load().points, noise, noise.cumsum(axis=1)
    assert [picture_side(points) for points in tables] == [8, 0, 0]


@pytest.mark.parametrize("name", ["iris", "penguins", "wine"])
def test_the_start_that_a_sample_is_given_ends_at_its_best_cost(name):
    sample = SAMPLES[name]
    points = sample.load().points
    points = (points - points.mean(axis=0)) / points.std(axis=0) if sample.standardize else points
    found = kmviz.fit(points, sample.k, seed=ExploreState.seed, restarts=MOST_STARTS)
    assert found.cost <= 1.001 * kmviz.fit(points, sample.k, restarts=50, refine=True).cost
