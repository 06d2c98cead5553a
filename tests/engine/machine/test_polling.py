import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kmviz
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import kernel
from kmviz.engine.machine.polling import PollingThreads, next_task
from kmviz.engine.machine.pool import Pool


@kernel
def add_up(number, sums, effort, worker):
    while next_task(worker):
        for _ in range(effort):
            sums[worker.task[0], 1] = np.sqrt(sums[worker.task[0], 1] + 1)
        sums[worker.task[0], 0] += number[0]


def run_rounds(size, rounds, effort, between=lambda threads, number: None):
    threads, number, sums = PollingThreads(size), np.zeros(1), np.zeros((size, 8))
    for turn in range(1, rounds + 1):
        number[0] = turn
        threads.run_round(lambda worker: add_up(number, sums, effort, worker))
        assert (sums[:, 0] == turn * (turn + 1) // 2).all()
        between(threads, turn)
    threads.release()


@pytest.fixture(autouse=True)
def _with_helpers(monkeypatch):
    monkeypatch.setattr(parallel, "THREADS", 3)


@pytest.mark.parametrize(("size", "rounds", "effort"), [(1, 50, 1), (5, 3000, 200), (3, 5, 10**6)])
def test_each_task_is_done_once_before_its_round_ends(size, rounds, effort):
    run_rounds(size, rounds, effort)


def test_helpers_that_have_left_are_replaced():
    def interrupt(threads, turn):
        if turn % 3 == 0:
            threads.release()
        time.sleep(0.003 * (turn % 2))

    run_rounds(4, 40, 2000, interrupt)


def test_a_round_ends_though_no_helper_comes():
    free = threading.Event()
    blocked = [parallel.start(free.wait, 30) for _ in range(os.cpu_count() + 2)]
    try:
        run_rounds(4, 5, 1)
    finally:
        free.set()
    assert all(one.result() for one in blocked)


def test_an_abandoned_run_frees_the_pool():
    def cancel(iteration):
        raise KeyboardInterrupt

    grid = np.indices((400, 400)).reshape(2, -1).T
    with pytest.raises(KeyboardInterrupt):
        kmviz.fit(grid, 20, "filter", "random-points", progress=cancel)
    assert parallel.start(abs, -1).result(timeout=30) == 1


@pytest.mark.parametrize("algorithm", ["filter", "hamerly"])
def test_runs_side_by_side_do_not_disturb_each_other(algorithm):
    points = np.random.default_rng(0).normal(size=(90_000, 2))

    def fit(seed):
        return kmviz.fit(points, 20, algorithm, "random-points", seed=seed, max_iter=15).centers

    with ThreadPoolExecutor(4) as visitors:
        assert np.array_equal(list(visitors.map(fit, range(8))), list(map(fit, range(8))))


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux has cores to choose")
def test_only_the_pools_own_threads_lose_a_core():
    allowed, pool = os.sched_getaffinity(0), Pool(1)
    theirs = [pool.submit(lambda: os.sched_getaffinity(0)).result() for _ in range(2)][-1]
    assert theirs <= allowed
    assert len(theirs) == max(1, len(allowed) - 1)
    assert os.sched_getaffinity(0) == allowed
