"""Freeing what nobody can use any more, without slowing a busy server.

Python collects by the count of objects, not their size, so it may sit on a dropped photo for long.
"""

import asyncio
import gc
import time

from kmviz.state.cache import CACHE
from kmviz.ui.server import internals

#: Collections take at most about this share of the server's time.
_SHARE = 0.01
#: Seconds between looks for sessions that have ended.
_ROUND = 1.0

_due = 0.0


def collect(thorough: bool = False) -> bool:
    """Collect garbage, unless the last collection was too recent for what it cost.

    The warm-up hides all objects of its time from the collector. A `thorough` one looks at those.
    """
    global _due
    if (began := time.monotonic()) < _due:
        return False
    effort = time.thread_time()
    if thorough:
        gc.unfreeze()
    gc.collect()
    if thorough:
        gc.freeze()
    _due = began + (time.thread_time() - effort) / _SHARE
    return True


async def free_ended_sessions() -> None:
    """Let go of closed tabs' sessions, and of what was computed from their uploads."""
    ended = private = False
    while True:
        await asyncio.sleep(_ROUND)
        ended |= bool(internals.expire_sessions())
        private |= CACHE.drop_abandoned()
        if (ended or private) and collect(thorough=private):
            ended = private = False
