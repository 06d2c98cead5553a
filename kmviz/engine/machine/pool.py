"""A thread pool that, on Linux, keeps its threads off the caller's core.

On a virtual machine, Linux takes an idle core for one that the host has withdrawn, and wakes a
thread on the waker's own core. The two then take turns there for some milliseconds, which is a
whole run of k-means. So the pool's threads, and no others, are barred from the caller's core.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

Value = TypeVar("Value")

_this_core = getattr(ctypes.PyDLL(None), "sched_getcpu", None) if sys.platform == "linux" else None


class Pool:
    def __init__(self, size: int) -> None:
        #: The system's number for each thread, and the core that it is barred from.
        self._barred: dict[int, int | None] = {}
        self._executor = ThreadPoolExecutor(size, "kmviz", self._enroll)

    def submit(self, job: Callable[[], Value]) -> Future[Value]:
        if _this_core and threading.get_native_id() not in self._barred:
            self._bar(_this_core())
        return self._executor.submit(job)

    def _enroll(self) -> None:
        self._barred[threading.get_native_id()] = None

    def _bar(self, core: int) -> None:
        for thread, barred in self._barred.copy().items():
            if barred != core and sys.platform == "linux":
                self._barred[thread] = core
                # A sandbox may refuse, and so does the system if no other core is allowed.
                with suppress(OSError):
                    os.sched_setaffinity(thread, os.sched_getaffinity(os.getpid()) - {core})
