"""What the events say is true, and recording them changes nothing."""

from dataclasses import replace

import numpy as np
import pytest

import kmviz
from kmviz import events
from kmviz.engine.machine.event_log import new_log
from kmviz.engine.methods import METHODS


def of_kind(found, kind):
    return [event for event in found if isinstance(event, kind)]


@pytest.mark.parametrize("algorithm", ["ownership", "blacklist", "filter"])
def test_tree_events_are_true(problem, algorithm):
    points, weights, k = problem
    trace = kmviz.trace(points, k, algorithm, "random-points", weights, leaf_size=4, max_iter=2)
    tree = trace.tree
    for iteration in trace.iterations:
        found, labels = trace.events(iteration.number), trace.labels(iteration.number)
        distances = ((points[:, None] - iteration.before) ** 2).sum(axis=2)
        for event in of_kind(found, events.BoxOwned):
            rows = tree.rows(event.node)
            assert event.count == len(rows)
            assert np.all(labels[rows] == event.center)
            assert np.all(distances[rows].argmin(axis=1) == event.center)
        for event in of_kind(found, events.CenterBlacklisted):
            inside = distances[tree.rows(event.node)]
            assert np.all(inside[:, event.center] > inside[:, event.champion])
            assert event.center_distance > event.champion_distance
            to_corner = ((iteration.before[event.center] - event.corner) ** 2).sum()
            assert abs(event.center_distance - to_corner) <= 1e-12 * to_corner
        ends = of_kind(found, events.BoxOwned | events.LeafScanned)
        assert sum(event.count for event in ends) == len(tree.order)
        pairs = sum(len(event.candidates) for event in of_kind(found, events.NodeVisited))
        pairs += sum(e.count * len(e.candidates) for e in of_kind(found, events.LeafScanned))
        assert pairs == iteration.work.pairs


@pytest.mark.parametrize("algorithm", ["lloyd", "kd-centers", "hamerly"])
def test_each_point_has_one_event_that_names_its_center(problem, algorithm):
    points, weights, k = problem
    trace = kmviz.trace(points, k, algorithm, "random-points", weights, max_iter=4)
    counted = np.arange(len(points)) if weights is None else np.flatnonzero(weights)
    for iteration in reversed(trace.iterations):
        found = trace.events(iteration.number)
        assert [event.point for event in found] == counted.tolist()
        assert [event.center for event in found] == trace.labels(iteration.number)[counted].tolist()
        for event in of_kind(found, events.PointSkipped):
            apart = np.sqrt(((points[event.point] - iteration.before) ** 2).sum(axis=1))
            assert apart[event.center] <= event.upper < event.lower
            assert event.lower <= np.delete(apart, event.center).min(initial=np.inf)


@pytest.mark.parametrize("algorithm", METHODS)
def test_recording_changes_no_result(problem, algorithm):
    points, weights, k = problem
    trace = kmviz.trace(points, k, algorithm, weights=weights, leaf_size=3)
    result = kmviz.fit(points, k, algorithm, weights=weights, leaf_size=3)
    assert np.array_equal(trace.result.labels, result.labels)
    assert (trace.result.cost, trace.result.work) == (result.cost, result.work)
    step = METHODS[algorithm](trace.data, trace.options)
    for iteration in trace.iterations:
        log = new_log(100)
        outcome = step.iterate(iteration.before, log)
        assert log[0] > 0
        assert np.array_equal(outcome.centers, iteration.centers)
        assert (outcome.moved, outcome.work) == (iteration.moved, iteration.work)


def test_iterating_gives_the_whole_story(blobs):
    trace = kmviz.trace(blobs, 5, "blacklist", leaf_size=8)
    story = list(trace)
    assert isinstance(story[0], events.Started)
    assert story[-1] == events.Stopped(len(trace.iterations), "converged", trace.result.cost)
    assert len(of_kind(story, events.Assigned)) == trace.result.iterations
    assert of_kind(story, events.CenterBlacklisted)
    assert [event.iteration for event in story] == sorted(event.iteration for event in story)


def test_a_limit_gives_the_first_events_of_a_long_iteration():
    points = np.random.default_rng(0).normal(size=(70_000, 2))
    trace = kmviz.trace(points, 3, "lloyd", max_iter=1)
    everything = trace.events(1)
    assert len(everything) == 70_000
    assert trace.events(1, limit=60_000) == everything[:60_000]


def test_approximate_gives_up_on_small_boxes_only(blobs):
    trace = kmviz.trace(blobs, 12, "approximate", "random-points", leaf_size=1)
    shared = of_kind(trace, events.BoxShared)
    assert shared
    tree = trace.tree
    for event in shared:
        sides = (tree.upper - tree.lower)[event.node] / (tree.upper - tree.lower)[0]
        assert event.size == pytest.approx(event.count * (sides**2).sum())
        assert event.size <= event.threshold == pytest.approx(0.8**event.iteration)
    assert trace.iterations[0].sizes.sum() == pytest.approx(len(blobs))
    distances = ((blobs[:, None] - trace.result.centers) ** 2).sum(axis=2)
    assert trace.result.cost == pytest.approx(distances.min(axis=1).sum())
    assert not trace.bound(1).exists


def test_a_dragged_center_continues_the_run(blobs):
    trace = kmviz.trace(blobs, 6, "hamerly", "random-points")
    centers = trace.iterations[1].centers.copy()
    centers[3] = [0, 0]
    continued, alone = trace.continued(2, centers), kmviz.trace(blobs, 6, "hamerly", centers)
    assert continued.iterations[:2] == trace.iterations[:2]
    assert [(jump.center, jump.reason) for jump in continued.iterations[2].relocations] == [
        (3, "placed")
    ]
    assert continued.iterations[2].moved == np.sum(continued.labels(3) != continued.labels(2))
    assert continued.result.cost == alone.result.cost
    assert [replace(event, iteration=2) for event in continued.events(4)] == alone.events(2)
