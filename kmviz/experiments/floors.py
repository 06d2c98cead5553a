"""Floors that rise in the background. Whoever has the same points and k shares the work.

A floor lives as long as some `Dataset` that it was asked for. Work on it stops when nobody has
looked for a while, and starts again when somebody does.
"""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.engine.floor import Floor, cost_floor
from kmviz.engine.machine import first_start, parallel

#: Seconds without a look, after which nobody is taken to be waiting.
_FORGOTTEN = 6.0
#: While one of these returns true, floors pause, so that a page has all the cores.
yields_to: list[Callable[[], bool]] = []
#: Seconds. After the longest pause a floor works a little, so that a busy server still ends it.
_LONGEST_PAUSE, _LEAST_WORK = 0.5, 0.01
#: Work on more values than this takes seconds, and cannot pause at once. So it starts only when the
#: floor is still wanted `_DELAY` seconds later, and not for each k that a visitor clicks through.
_LARGE, _DELAY = 200_000, 1.0


class FloorProgress(NamedTuple):
    """A floor so far, and the best clustering that turned up on the way."""

    value: float = 0.0
    cost: float = np.inf
    centers: Floats | None = None
    done: bool = False


class _Job:
    def __init__(self, k: int, effort: float) -> None:
        self.k, self.effort = k, effort
        self.progress, self.seen = FloorProgress(), 0.0
        self.thread: threading.Thread | None = None
        self.first_seen, self._works_until = time.monotonic(), 0.0

    def run(self, data: Dataset) -> None:
        try:
            with _slots, first_start.always_compiling(), parallel.pausing(self._check):
                self._check()
                self._note(cost_floor(data, self.k, effort=self.effort, progress=self._note))
        except _ForgottenError:
            self.thread = None
            return
        except Exception as error:
            # With held centers, k can be more than the distinct points. The floor is then 0.
            if not isinstance(error, InputError):
                logging.getLogger(__name__).exception("The floor could not be computed.")
        self.progress = self.progress._replace(done=True)

    def _note(self, floor: Floor) -> None:
        value = max(floor.value, self.progress.value)
        self.progress = FloorProgress(value, floor.best.cost, floor.best.centers)
        self._check()

    def _check(self) -> None:
        with _lock:
            _lock.wait_for(lambda: not _holds)
        began = time.monotonic()
        while time.monotonic() > self._works_until and any(busy() for busy in yields_to):
            time.sleep(0.01)
            if time.monotonic() > began + _LONGEST_PAUSE:
                self._works_until = time.monotonic() + _LEAST_WORK
        if time.monotonic() > self.seen + _FORGOTTEN:
            raise _ForgottenError


class _ForgottenError(Exception):
    """Nobody is waiting."""


_lock = threading.Condition()
#: At most this many floors are worked on at once.
_slots = threading.Semaphore(2)
_holds: set[object] = set()
_jobs: WeakValueDictionary[tuple[bytes, int, float], _Job] = WeakValueDictionary()
#: Each data set's digest, and the jobs that it keeps alive.
_askers: WeakKeyDictionary[Dataset, tuple[bytes, set[_Job]]] = WeakKeyDictionary()


def floor_so_far(data: Dataset, k: int, effort: float = 1.0, wait: float = 0.0) -> FloorProgress:
    """Start the work if need be, and return its progress after at most `wait` seconds."""
    digest, kept = _askers.get(data) or _askers.setdefault(data, (_digest(data), set()))
    deadline = time.monotonic() + wait
    delay = _DELAY if data.stored.size > _LARGE and not wait else 0.0
    while True:
        with _lock:
            job = _jobs.setdefault((digest, k, effort), _Job(k, effort))
            kept.add(job)
            job.seen, thread = time.monotonic(), job.thread
            if job.seen < job.first_seen + delay:
                return job.progress
            if thread is None:
                job.thread = thread = threading.Thread(target=job.run, args=(data,), daemon=True)
                thread.start()
        thread.join(min(max(deadline - time.monotonic(), 0.0), 1.0))
        if job.progress.done or time.monotonic() >= deadline:
            return job.progress


def floors_so_far(data: Dataset, most: int, effort: float) -> tuple[list[float], bool]:
    """For k from 1 to `most`, one after another, and whether all are done."""
    values: list[float] = []
    waiting = 0
    while len(values) < most and waiting < 4:
        progress = floor_so_far(data, len(values) + 1, effort, wait=0.02)
        values.append(progress.value)
        waiting += not progress.done
    # Fewer centers cost no less.
    return np.maximum.accumulate(values[::-1])[::-1].tolist(), not waiting


@contextmanager
def floors_held() -> Iterator[None]:
    """In this block all floors wait, so that something else can be timed."""
    token = object()
    with _lock:
        _holds.add(token)
    try:
        yield
    finally:
        with _lock:
            _holds.remove(token)
            _lock.notify_all()


def _digest(data: Dataset) -> bytes:
    state = hashlib.sha256(f"{data.stored.shape} {data.stored.dtype}".encode())
    for array in (data.stored, data.weights):
        state.update(np.ascontiguousarray(array).data)
    return state.digest()
