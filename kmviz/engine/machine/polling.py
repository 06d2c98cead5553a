"""Threads that poll for work between iterations, instead of going to sleep.

An iteration can take less time than waking a thread does, above all on a busy virtual machine. So
the caller (the leader) posts each iteration as a round of tasks, and the other threads (the
helpers) stay inside the kernel, where they need no GIL, and poll for the next round. They leave if
none comes soon. A task goes to whoever asks first, so the leader never waits for a helper to come.

A kernel takes a `Worker`, and does task `worker.task[0]` for as long as `next_task(worker)` holds.
"""

import platform
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from kmviz.engine.arrays import Ints
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import intrinsic

#: The shared counters: the round that is open, whether the helpers may leave, a running count of
#: the tasks done, and then the last round in which each task was taken. Each has a cache line.
_LINE = 8
_ROUND, _RELEASED, _DONE, _TAKEN = range(0, 4 * _LINE, _LINE)
_IDLE, _WAITING = -1, -2

_CAN_PAUSE = platform.machine().lower() in ("x86_64", "amd64")
#: How often a thread polls before it gives up: for about half a millisecond.
_POLLS = 25_000 if _CAN_PAUSE else 1_000_000


class Worker(NamedTuple):
    """One thread's state, and the counters that all the threads share."""

    counters: Ints
    #: (1,) the thread's current task, or `_IDLE`, or `_WAITING` for the others to finish theirs.
    task: Ints
    #: The tasks in a round.
    size: int
    #: The task that it tries first, so that its cache keeps that data. The leader's is 0.
    first: int

    @classmethod
    def leader(cls, size: int) -> "Worker":
        return cls(np.zeros(_TAKEN + size * _LINE, np.int64), np.full(1, _IDLE), size, 0)


class PollingThreads:
    """Runs rounds of `size` tasks.

    A helper may still be in its first call of `work` many rounds later. So whatever `work` hands to
    its kernel may change only in place, and only between rounds.
    """

    def __init__(self, size: int) -> None:
        self._leader = Worker.leader(size)
        threads = min(parallel.threads(), size)
        self._firsts = [size * thread // threads for thread in range(1, threads)]
        self._helpers: dict[int, Future[None]] = {}

    def run_round(self, work: Callable[[Worker], None]) -> None:
        """Call `work` on each thread, and return once every task is done."""
        if self._leader.counters[_RELEASED]:
            self._leader.counters[_RELEASED] = 0
        for first in self._firsts:
            helper = self._helpers.get(first)
            if helper is None or helper.done():
                worker = self._leader._replace(task=np.full(1, _IDLE), first=first)
                self._helpers[first] = parallel.start(work, worker)
        work(self._leader)
        # A helper has lost its core, or has a long task.
        while self._leader.task[0] == _WAITING:
            time.sleep(5e-5)
            work(self._leader)

    def release(self) -> None:
        """Free the helpers now for other work, without waiting for them to give up."""
        self._leader.counters[_RELEASED] = 1


@inlined
def next_task(worker: Worker) -> bool:
    """Report the current task as done, and try to take another. Returns whether it got one.

    The leader opens a round, unless it has come back to wait for the end of the last.
    """
    counters, is_leader = worker.counters, worker.first == 0
    if worker.task[0] >= 0:
        _increase(counters, _DONE, 1)
    elif is_leader and worker.task[0] == _IDLE:
        _increase(counters, _ROUND, 1)
    worker.task[0], searched = _IDLE, 0
    for _ in range(_POLLS):
        now = _read(counters, _ROUND)
        for step in range(worker.size if now > searched else 0):
            task = (worker.first + step) % worker.size
            at = _TAKEN + task * _LINE
            if _read(counters, at) == now - 1 and _replace(counters, at, now - 1, now):
                worker.task[0] = task
                return True
        if is_leader or _read(counters, _RELEASED):
            break
        searched = now
        _pause()
    if is_leader and not _poll_round(worker):
        worker.task[0] = _WAITING
    return False


@inlined
def _poll_round(worker: Worker) -> bool:
    """Wait a little for the round to be done, and return whether it is."""
    for _ in range(_POLLS):
        if _read(worker.counters, _DONE) == worker.size * worker.counters[_ROUND]:
            return True
        _pause()
    return False


def _atomic(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """The signature and code of an operation on `counters[index]`, with more integers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        counters = context.make_array(kinds[0])(context, builder, values[0])
        return emit(builder, builder.gep(counters.data, [values[1]]), *values[2:])

    return result(kinds[0], *[types.int64] * (len(kinds) - 1)), generate


@intrinsic
def _read(_: Any, counters: Any, index: Any) -> Any:
    """Read a counter atomically. Whatever its writer stored before it is then visible too."""
    return _atomic(types.int64, (counters, index), lambda b, at: b.load_atomic(at, "acquire", 8))


@intrinsic
def _increase(_: Any, counters: Any, index: Any, amount: Any) -> Any:
    def emit(builder: Any, at: Any, by: Any) -> Any:
        return builder.atomic_rmw("add", at, by, "acq_rel")

    return _atomic(types.int64, (counters, index, amount), emit)


@intrinsic
def _replace(_: Any, counters: Any, index: Any, old: Any, new: Any) -> Any:
    """Store `new` if the counter is still `old`, and return whether it was."""

    def emit(builder: Any, at: Any, expected: Any, value: Any) -> Any:
        return builder.extract_value(builder.cmpxchg(at, expected, value, "acq_rel", "acquire"), 1)

    return _atomic(types.boolean, (counters, index, old, new), emit)


@intrinsic
def _pause(_: Any) -> Any:
    """Tell the processor that this loop is only waiting."""

    def generate(context: Any, builder: Any, *_: Any) -> None:
        if _CAN_PAUSE:
            shape, name = ir.FunctionType(ir.VoidType(), []), "llvm.x86.sse2.pause"
            builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [])

    return types.void(), generate
