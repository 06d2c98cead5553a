"""Ctrl-C is heard in the middle of an iteration."""

import signal
import threading

import numpy as np
import pytest

from kmviz.engine.dataset import Dataset
from kmviz.engine.machine import parallel
from kmviz.engine.methods import METHODS
from kmviz.engine.options import Options


@pytest.fixture
def ctrl_c_heard():
    """A shell starts its background jobs with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_heard")
@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="It needs POSIX signals.")
@pytest.mark.parametrize(
    "algorithm", ["lloyd", "hamerly", "yinyang", "kd-centers", "ownership", "filter"]
)
def test_an_interrupted_iteration_is_left_unfinished(algorithm):
    points = np.random.default_rng(0).random((100_000, 32))
    small = Dataset(points[:99], None)
    METHODS[algorithm](small, Options(2)).iterate(points[:2])
    step = METHODS[algorithm](Dataset(points, None), Options(20_000))

    def interrupt_once_under_way():
        while (step._labels < 0).all():
            pass
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=interrupt_once_under_way, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        step.iterate(points[:20_000])
    assert 0 < np.mean(step._labels >= 0) < 0.5


def test_no_item_is_started_after_one_has_failed():
    started, failed = [], threading.Event()

    def work(item):
        started.append(item)
        if threading.current_thread() is threading.main_thread():
            failed.set()
            raise KeyboardInterrupt
        failed.wait()
        threading.Event().wait(0.01)

    with pytest.raises(KeyboardInterrupt):
        parallel.run(work, range(500))
    assert len(started) < 400
