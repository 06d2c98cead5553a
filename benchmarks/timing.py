"""Timing a call fairly beside others."""

import statistics
import time
from collections.abc import Callable


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def median_seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The median time of a warm call."""
    # OpenMP and BLAS threads spin for a while after a call, and would slow whoever comes next.
    time.sleep(0.3)
    call()
    return statistics.median(seconds(call) for _ in range(repeats))
