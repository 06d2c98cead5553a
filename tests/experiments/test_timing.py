"""Which run's time counts, by a clock that the test sets."""

from types import SimpleNamespace

import pytest

from kmviz.engine.dataset import Dataset
from kmviz.experiments import timing


@pytest.mark.parametrize(
    ("runs", "best"),
    [([5], 5), ([0.09, 0.05, 0.07], 0.05), ([0.009, 0.008, 0.009, 0.001, 0.005], 0.001)],
)
def test_the_shorter_a_fit_the_more_often_it_is_run(monkeypatch, runs, best):
    clock = (reading for seconds in runs for reading in (0, seconds))
    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=clock.__next__))
    assert timing.timed_fit(Dataset.of([0, 1, 5]), k=2).seconds == best
    assert not list(clock)
