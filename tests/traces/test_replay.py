"""A trace is compared with its replay, and can be copied."""

import copy
import io
import itertools
import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import kmviz
from kmviz.engine import solve
from kmviz.engine.errors import ReplayWarning
from kmviz.engine.methods import METHODS
from kmviz.engine.results import Work

POINTS = np.random.default_rng(5).normal(size=(90, 2)).round(1)


def reopened(trace):
    file = io.BytesIO()
    trace.save(file)
    return kmviz.load_trace(file.getvalue())


def falsified(trace, changes):
    iterations = tuple(replace(one, **changes.get(one.number, {})) for one in trace.iterations)
    return kmviz.Trace(trace.data, trace.options, iterations, trace.result)


def told(trace):
    return [repr(event) for event in trace]


def test_a_trace_that_contradicts_its_replay_opens_and_says_how():
    trace = kmviz.trace(POINTS, 4, "approximate", "random-points")
    second = trace.iterations[1]
    changes = {2: {"work": Work(7, second.work.nodes)}, 3: {"sizes": np.full(4, 0.5)}}
    with pytest.warns(ReplayWarning, match=f"Iteration 2 .* 7 pairs .* {second.work.pairs}"):
        opened = reopened(falsified(trace, changes))
    assert "So does iteration 3" in opened.notes[0]
    assert opened.iterations[1].work.pairs == 7
    assert opened.events(2) == trace.events(2)


def test_a_trace_that_was_not_verified_warns_when_its_events_are_read():
    trace = falsified(kmviz.trace(POINTS, 4, "lloyd"), {2: {"sizes": np.full(4, 0.5)}})
    trace.events(1)
    assert trace.notes == []
    with pytest.warns(ReplayWarning, match="cluster 0 was saved with size 0.5"):
        trace.events(2)


@pytest.mark.parametrize("algorithm", METHODS)
def test_an_honest_trace_has_no_note(algorithm, monkeypatch):
    # The search would end with 900 swaps that fail, and those leave nothing in a trace.
    monkeypatch.setattr(solve, "refine", partial(solve.refine, most_trials=100))
    weights = np.arange(len(POINTS)) % 7 / 10
    options = [{"refine": True}, {"empty": "split", "outliers": "split", "order": "random"}]
    for given, weighted in itertools.product(options, (None, weights)):
        trace = kmviz.trace(POINTS, 9, algorithm, "random-partition", weighted, **given)
        reasons = {jump.reason for one in trace.iterations for jump in one.relocations}
        assert ("swap" in reasons) == ("refine" in given)
        last = algorithm if algorithm == "k-medians" else "lkm"
        edited = trace.continued(1, POINTS[:9]).continued(2, algorithm=last)
        assert reopened(trace).notes == reopened(edited).notes == []


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[1].rglob("*.kmviz")), ids=lambda p: p.name
)
def test_released_traces_replay_as_saved(path):
    assert kmviz.load_trace(path).verify() == []


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))]
)
@pytest.mark.parametrize("algorithm", ["blacklist", "a-lkm"])
def test_a_trace_can_be_copied(clone, algorithm):
    trace = kmviz.trace(POINTS, 3, algorithm, weights=np.arange(90) % 3, columns=["a", "b"])
    events = told(trace)
    other = clone(trace)
    assert type(other) is kmviz.Trace
    assert other.columns == ("a", "b")
    assert told(other) == events
