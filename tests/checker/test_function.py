"""Testing a function itself: right ones pass, and a wrong one gets a small failing input."""

from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from scipy.cluster.vq import kmeans2
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import kmviz
from benchmarks import mutants
from kmviz.state.explore.state import ExploreState, read_link


def changed(old="", new="", source=mutants.ARRAYS):
    assert old in source
    return mutants.program(source.replace(old, new) if old else source)


def test_scikit_learn_and_scipy_pass():
    def fitted(points, centers, **options):
        return KMeans(len(centers), init=centers, n_init=1, **options).fit(points)

    with threadpool_limits(1):
        assert kmviz.check_function(lambda *given: fitted(*given, max_iter=1)).is_lloyd
        assert kmviz.check_function(fitted, whole=True).is_lloyd
    assert kmviz.check_function(lambda x, c: kmeans2(x, c, 1, minit="matrix")).is_lloyd
    assert kmviz.check_function(lambda x, c: kmeans2(x, c, 99, minit="matrix"), True).is_lloyd


@pytest.mark.parametrize("empty", ["nan", "drop", "random", "zero"])
def test_any_rule_for_ties_empty_clusters_and_order_passes(own, empty):
    random = np.random.default_rng(0)

    def step(points, centers):
        points = points.astype(float)
        squares = own.squared(points, centers)
        tied = squares == squares.min(axis=1, keepdims=True)
        labels = (tied * (1 + random.random(tied.shape))).argmax(axis=1)
        if empty == "drop":
            return [points[labels == j].mean(axis=0) for j in dict.fromkeys(labels)]
        instead = {"nan": np.nan, "zero": 0, "random": random.random()}[empty]
        return own.middles(points, labels, np.full(centers.shape, instead))

    report = kmviz.check_function(step)
    assert (report.is_lloyd, report.stage, report.points) == (True, None, None)


@pytest.mark.parametrize(
    ("old", "new", "whole", "stage", "words"),
    [
        ("gaps ** 2", "abs(gaps)", False, "assign", "Manhattan"),
        ("gaps ** 2", "abs(gaps)", True, "assign", "Manhattan"),
        ("gaps ** 2", "gaps[..., :2] ** 2", False, "assign", "column"),
        ("points[0:, None, 0:] -", "np.float32(points)[:, None] -", False, "assign", "digits"),
        (" / len(members)", "", False, "update", "times its mean"),
        ("/ len(members)", "// len(members)", True, "update", "truncation"),
        ("moved[j] =", "moved[j - 1] =", False, "update", "the mean of the points of center"),
        ("if len(members) > 0", "if 1 / len(members)", False, "update", "ZeroDivisionError"),
        ("    return moved", "    points[0] = 1\n    return moved", False, "update", "changed"),
        ("return moved", "return moved.ravel()", False, "update", "shape"),
        ("== old).all()", "== old).any()", True, "stop", "stopping early"),
    ],
)
def test_a_fault_is_staged_shrunk_and_made_a_test(old, new, whole, stage, words):
    name = "run" if whole else "step"
    wrong = changed(old, new)[name]
    report = kmviz.check_function(wrong, whole)
    assert (report.is_lloyd, report.stage) == (False, stage)
    assert words in " ".join(report.explanation)
    assert len(report.points) <= 8
    assert (report.points % 1 == 0).all()

    names = {name: changed()[name]}
    exec(report.test, names)
    names[f"test_{name}_is_lloyd"]()
    names[name] = wrong
    with pytest.raises((AssertionError, ZeroDivisionError, IndexError)):
        names[f"test_{name}_is_lloyd"]()

    state = read_link(ExploreState(), dict(parse_qsl(urlsplit(report.link).query)))
    assert not state.reply.notes
    assert np.array_equal(state.points, report.points)
    assert np.array_equal(state.centers, report.start)


def test_a_sample_of_mutants_is_caught_with_the_right_stage():
    points, start = mutants.data(1)
    right, caught = changed()["step"](points, start), 0
    for stage, line, names in list(mutants.mutants(mutants.LOOPS))[::9]:
        log = mutants.logged(names, points, start, limit=1)
        if stage != "stop" and (log is None or not np.allclose(log[1], right)):
            report = kmviz.check_function(names["step"])
            assert (report.stage, len(report.points) <= 8) == (stage, True), line
            caught += 1
    assert caught >= 6


def test_a_fault_on_one_type_alone_is_said_to_be_that(own):
    def step(points, centers):
        return own.middles(points, own.nearest(points, centers), centers)

    report = kmviz.check_function(step)
    assert (report.stage, report.cause.name) == ("assign", "8-bit overflow")
    assert report.points.dtype == np.uint8
    assert kmviz.check_function(step, integers=False).is_lloyd


def test_rounding_and_a_guard_against_zero_are_no_fault():
    guarded = changed("/ len(members)", "/ (len(members) + 1e-9)")["step"]
    rounded = changed("return moved", "return moved.round(4)")["step"]
    assert kmviz.check_function(guarded).is_lloyd
    assert kmviz.check_function(rounded).is_lloyd


def test_code_with_another_fault_is_not_said_to_round():
    report = kmviz.check_function(changed("gaps ** 2", "abs(gaps)")["step"])
    assert not report.is_lloyd
    assert "It rounds" not in str(report)
    assert "It rounds" in str(
        kmviz.check_function(changed("return moved", "return moved.round(4)")["step"])
    )


def test_a_stale_assignment_is_told_from_a_loop_that_ends_at_once(own):
    def run(points, centers, stale):
        points, start = points.astype(float), centers.astype(float)
        for _ in range(50):
            labels = own.nearest(points, start if stale else centers)
            old, centers = centers, own.middles(points, labels, centers)
            if np.array_equal(old, centers) or not stale:
                break
        return centers

    assert kmviz.check_function(lambda *given: run(*given, True), True).stage == "assign"
    assert kmviz.check_function(lambda *given: run(*given, False), True).stage == "stop"


def test_an_endless_loop_ends():
    def run(points, centers):
        while True:
            pass

    report = kmviz.check_function(run, whole=True, seconds=0.02)
    assert (report.stage, report.cause.name) == ("stop", "an endless loop")


def test_what_cannot_be_called_is_refused():
    with pytest.raises(kmviz.InputError, match="the function itself"):
        kmviz.check_function("step")
    with pytest.raises(kmviz.InputError, match=r"takes \(points\)"):
        kmviz.check_function(lambda points: points)
