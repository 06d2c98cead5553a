"""Running kernels on all cores.

Kernels release the GIL, so plain threads run them side by side. Numba's own `parallel=True` is not
used: on its fallback threading layer, two callers at once abort the process. Work is cut into
shards by its size alone, so the number of threads never changes a result.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache, partial
from itertools import pairwise
from typing import Any, TypeVar

from kmviz.engine.machine.compiled import config
from kmviz.engine.machine.pool import Pool

Item = TypeVar("Item")
Value = TypeVar("Value")

#: The NUMBA_NUM_THREADS environment variable, or else the cores that this process may use.
THREADS: int = config.NUMBA_NUM_THREADS

MOST_SHARDS = 16

_thread = threading.local()


@cache
def _pool() -> Pool:
    return Pool(max(1, THREADS - 1))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


@contextmanager
def pausing(pause: Callable[[], None] | None) -> Iterator[None]:
    """Background work: this thread leaves the pool to others, and calls `pause` before each item.

    None suspends that, as is needed while the thread holds a lock that others may wait for.
    """
    before, _thread.pause = getattr(_thread, "pause", None), pause
    try:
        yield
    finally:
        _thread.pause = before


def threads() -> int:
    """How many threads the caller may use, itself included."""
    return 1 if getattr(_thread, "pause", None) else THREADS


def start(function: Callable[[Item], Value], item: Item) -> Future[Value]:
    """Call `function` in the pool, as soon as that has a free thread."""
    return _pool().submit(partial(function, item))


def run(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """`function` of each item, in order. The caller works too, so a busy pool never stalls it."""
    queue = list(enumerate(items))
    pause = getattr(_thread, "pause", None)
    if len(queue) == 1 and not pause:
        return [function(queue[0][1])]
    results: list[Any] = [None] * len(queue)
    waiting = iter(queue)

    def work() -> None:
        for position, item in waiting:
            if pause:
                pause()
            results[position] = function(item)

    workers = [_pool().submit(work) for _ in range(min(threads(), len(queue)) - 1)]
    try:
        work()
    finally:
        # After an error or Ctrl-C, no one starts on another item.
        deque(waiting, maxlen=0)
        for worker in workers:
            if not worker.cancel():
                worker.result()
    return results


def interruptibly(job: Callable[[], None], halt: Callable[[], None]) -> None:
    """Run a long job so that Ctrl-C works at once. On Ctrl-C, `halt` is called to stop the job.

    Python handles a signal only in the main thread, and never while that is inside a kernel.
    """
    if threading.current_thread() is not threading.main_thread():
        return job()
    with ThreadPoolExecutor(1, "kmviz") as stand_in:
        try:
            future = stand_in.submit(job)
            # Windows lets no signal end a wait that has no limit.
            while wait([future], 0.1).not_done:
                pass
        except BaseException:
            halt()
            raise
    return future.result()


def shards(count: int, smallest: int, most: int = MOST_SHARDS) -> list[tuple[int, int]]:
    """Cut range(count) into a power of two of (start, stop) spans, each `smallest` or longer."""
    pieces = 1 << (max(1, min(most, count // max(1, smallest))).bit_length() - 1)
    return list(pairwise(count * piece // pieces for piece in range(pieces + 1)))
