"""Measuring a call's time and peak memory in a process of its own. It needs Linux."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import seconds


class Usage(NamedTuple):
    seconds: float
    #: The most memory that the process ever held, and how much of that came after the warm-up.
    peak_mb: float
    added_mb: float


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def in_new_process(call: Callable[[], object], warm_up: Callable[[], object]) -> Usage:
    """Both functions must be picklable. `warm_up` loads the libraries and kernels, untimed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, call, warm_up).result()


def _measure(call: Callable[[], object], warm_up: Callable[[], object]) -> Usage:
    warm_up()
    before = peak_megabytes()
    taken = seconds(call)
    return Usage(taken, peak_megabytes(), peak_megabytes() - before)
