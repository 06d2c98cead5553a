"""Measurements and the background compiler take turns."""

import threading

import pytest

from kmviz.ui.server import warmup


@pytest.fixture
def compiler(monkeypatch):
    """Warm-ups that do nothing, and end only when their event is set."""
    ends = {"first": threading.Event(), "second": threading.Event()}
    served = threading.Event()
    served.set()
    monkeypatch.setattr(warmup, "WARM_UPS", [(None, name, name) for name in ends])
    monkeypatch.setattr(warmup, "page_served", served)
    monkeypatch.setattr(warmup, "_threads", {})
    monkeypatch.setattr(warmup, "_UNCOMPILED", 0.0)
    monkeypatch.setattr(warmup, "_run", lambda name: ends[name].wait())
    yield ends
    for end in ends.values():
        end.set()


def running():
    return [name for name, thread in list(warmup._threads.items()) if thread.is_alive()]


def test_a_measurement_waits_for_one_warm_up_and_holds_back_the_next(compiler):
    warmup._started("first")
    warmup.start()
    (queue,) = (thread for thread in threading.enumerate() if thread.name == "warm-up")
    compiler["second"].set()

    def measure():
        busy = running()
        queue.join(0.05)
        return busy, list(warmup._threads)

    assert warmup.undisturbed(measure, lambda *_: compiler["first"].set()) == ([], ["first"])
    queue.join(60)
    assert list(warmup._threads) == ["first", "second"]


def test_a_measurement_that_a_warm_up_cut_into_is_made_again(compiler):
    def measure():
        warmup._started("first")
        return running()

    assert warmup.undisturbed(measure, lambda *_: compiler["first"].set()) == []


def test_a_canceled_measurement_holds_nothing_back(compiler):
    with pytest.raises(ZeroDivisionError):
        warmup.undisturbed(lambda: 1 / 0, print)
    assert not warmup._measuring
