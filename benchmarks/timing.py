"""Timing a call fairly beside others."""

import statistics
import time
from collections.abc import Callable


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def medians_in_turns(calls: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Median times of warm calls. They take turns, so that a slow spell falls on all alike."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            # OpenMP and BLAS threads spin for a while after a call, and would slow the next.
            time.sleep(0.15)
            call()
            times[name].append(seconds(call))
    return {name: statistics.median(taken) for name, taken in times.items()}
