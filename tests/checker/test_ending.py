"""A run judged by its end alone."""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import kmviz

CORNERS = np.array([[0.0, 0], [0, 1], [10, 0], [10, 1]])


def test_a_poor_fixed_point_is_no_bug_and_its_distance_from_the_best_is_given():
    report = kmviz.check(CORNERS, [[5, 0], [5, 1]])
    assert (report.is_lloyd, report.fixed_point, report.stage) == (True, True, None)
    assert (report.cost, report.swapped_cost, report.movable) == (100, 1, 4)
    assert report.floor.value == pytest.approx(1, rel=1e-2)
    assert "another local optimum" in str(report)
    best = kmviz.check(CORNERS, None, labels=["a", "a", "b", "b"])
    assert (best.cost, best.swapped_cost, best.movable) == (1, None, 0)


def test_every_form_of_a_right_end_passes(own):
    points, start = own.case(0)
    with threadpool_limits(1):
        model = KMeans(len(start), init=start, n_init=1, tol=0).fit(points)
    centers, labels = model.cluster_centers_, model.labels_
    for given in ((model, None), (str(centers.round(3)), None), (centers, labels + 1)):
        report = kmviz.check(points, given[0], labels=given[1])
        assert report.fixed_point
        assert report.cost == pytest.approx(model.inertia_)
        assert report.floor.value <= report.floor.best.cost <= report.cost * (1 + 1e-9)


def test_scikit_learns_default_tolerance_is_no_fault():
    points = np.random.default_rng(0).random((5000, 2))
    with threadpool_limits(1):
        model = KMeans(5, random_state=0).fit(points)
    report = kmviz.check(points, model)
    assert (report.is_lloyd, report.fixed_point) == (True, False)


def test_an_early_end_names_the_misplaced_points_and_guesses_no_stage(own):
    points, start = own.case(0)
    labels = own.nearest(points, start)
    centers = own.middles(points, labels, start)
    strays = np.flatnonzero(own.nearest(points, centers) != labels).tolist()
    for given in ((None, labels), (centers, labels), (centers, None)):
        report = kmviz.check(points, given[0], labels=given[1])
        assert (report.is_lloyd, report.stage) == (False, None)
        assert report.departure.rows.tolist() == strays


def test_a_fault_that_shows_in_the_end_is_named(own):
    points, start = own.case(0)

    def manhattan(points, centers, memory):
        return own.middles(points, np.abs(points[:, None] - centers).sum(2).argmin(1), centers)

    def median(points, centers, memory):
        return own.middles(points, own.nearest(points, centers), centers, lambda m: np.median(m, 0))

    for step, found in (
        (manhattan, "assign Manhattan distance"),
        (median, "update median for mean"),
    ):
        report = kmviz.check(points, own.history(step, points, start)[-1])
        assert f"{report.stage} {report.cause.name}" == found


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "nothing to check"),
        ({"labels": [0, 1]}, "one label per point"),
        ({"labels": [0, 1, 0.5, 1]}, "whole number"),
        ({"history": KMeans()}, "Fit it first"),
        ({"history": [[np.nan, np.nan]]}, "None of the centers"),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(kmviz.InputError, match=message):
        kmviz.check(CORNERS, **{"history": None} | given)
