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


class RequestQueue:
    """Lets `width` requests work at once. One that takes over `most_seconds` lets the next in."""

    def __init__(self, width: int, most_seconds: float) -> None:
        self._width, self._most_seconds = width, most_seconds
        self._lock = threading.Lock()
        self._waiting: deque[threading.Event] = deque()
        #: When each request that was let in stops counting against the width.
        self._served: dict[threading.Event, float] = {}

    @contextmanager
    def admitted(self) -> Iterator[None]:
        request = threading.Event()
        try:
            with self._lock:
                self._waiting.append(request)
            while not self._admit(request):
                request.wait(self._most_seconds if self._is_next(request) else None)
            yield
        finally:
            with self._lock:
                self._served.pop(request, None)
                if request in self._waiting:
                    self._waiting.remove(request)
                self._wake_next()

    def is_busy(self) -> bool:
        """Whether anyone is waiting, or is being served and has not been for long."""
        with self._lock:
            recent = time.monotonic() - _LONG
            return bool(self._waiting) or any(lapse > recent for lapse in self._served.values())

    def _is_next(self, request: threading.Event) -> bool:
        with self._lock:
            return self._waiting[0] is request

    def _admit(self, request: threading.Event) -> bool:
        with self._lock:
            request.clear()
            now = time.monotonic()
            busy = sum(lapse > now for lapse in self._served.values())
            if self._waiting[0] is not request or busy >= self._width:
                return False
            self._served[self._waiting.popleft()] = now + self._most_seconds
            self._wake_next()
            return True

    def _wake_next(self) -> None:
        if self._waiting:
            self._waiting[0].set()


#: Pages, and the questions that a step waits for. One runs while the other is in a kernel.
FOREGROUND = RequestQueue(2, 0.15)
#: What fills in behind the picture, such as bounds.
BACKGROUND = RequestQueue(1, 0.15)
