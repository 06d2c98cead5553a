"""First come, first served.

Python runs one thread at a time. A hundred pages that share it all finish late, and spend much of
it on handing over. In a queue most finish early, and a page that a newer change has replaced while
it waited ends at its first drawing call, having done nothing.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

#: Seconds after which work no longer counts as something that will soon be over.
_LONG = 1.0


class Queue:
    """Lets in `width` at once. After `patience` seconds, long work goes on beside the queue."""

    def __init__(self, width: int, patience: float) -> None:
        self._width, self._patience = width, patience
        self._lock = threading.Lock()
        self._waiting: deque[threading.Event] = deque()
        #: When each turn lapses.
        self._served: dict[threading.Event, float] = {}

    @contextmanager
    def turn(self) -> Iterator[None]:
        call = threading.Event()
        try:
            with self._lock:
                self._waiting.append(call)
            while not self._admit(call):
                call.wait(self._patience if self._is_next(call) else None)
            yield
        finally:
            with self._lock:
                self._served.pop(call, None)
                if call in self._waiting:
                    self._waiting.remove(call)
                self._wake_next()

    def is_busy(self) -> bool:
        """Whether anyone is waiting, or is being served and has not been for long."""
        with self._lock:
            recent = time.monotonic() - _LONG
            return bool(self._waiting) or any(lapse > recent for lapse in self._served.values())

    def _is_next(self, call: threading.Event) -> bool:
        with self._lock:
            return self._waiting[0] is call

    def _admit(self, call: threading.Event) -> bool:
        with self._lock:
            call.clear()
            now = time.monotonic()
            busy = sum(lapse > now for lapse in self._served.values())
            if self._waiting[0] is not call or busy >= self._width:
                return False
            self._served[self._waiting.popleft()] = now + self._patience
            self._wake_next()
            return True

    def _wake_next(self) -> None:
        if self._waiting:
            self._waiting[0].set()


#: Pages, and the questions that a step waits for. One runs while the other is in a kernel.
FOREGROUND = Queue(2, 0.15)
#: What fills in behind the picture, such as bounds.
BACKGROUND = Queue(1, 0.15)
