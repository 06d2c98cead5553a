"""Freeing the large arrays that reference cycles hold, without slowing a busy server.

Python collects by the count of objects, not their size, so it may sit on a dropped photo for long.
"""

import gc
import time

#: Collections take at most about this share of the server's time.
_SHARE = 0.03

_due = 0.0


def sweep() -> None:
    """Collect garbage, unless the last collection was too recent for what it cost."""
    global _due
    if (began := time.monotonic()) >= _due:
        effort = time.thread_time()
        gc.collect()
        _due = began + (time.thread_time() - effort) / _SHARE
