"""One cache for the whole server, with a budget in bytes.

Keys are digests of every byte of what a value was computed from, so visitors share a value only
when they already hold the same input. Values are shared, not copied: never change one.
"""

import dataclasses
import hashlib
import os
import sys
import threading
from collections import OrderedDict, deque
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary, finalize

import numpy as np

Value = TypeVar("Value")

DEFAULT_BUDGET_MB = 512


def digest(*parts: object) -> str:
    """A digest of arrays, bytes, strings, numbers, and containers or dataclasses of them."""
    state = hashlib.sha256()
    _absorb(state, parts)
    return state.hexdigest()[:32]


def _absorb(state: "hashlib._Hash", part: object) -> None:
    if isinstance(part, np.ndarray) and not part.dtype.hasobject:
        state.update(f"array {part.dtype.str} {part.shape}:".encode())
        state.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
    elif isinstance(part, bytes | bytearray | memoryview):
        state.update(f"bytes {len(part)}:".encode())
        state.update(part)
    elif isinstance(part, Mapping):
        _absorb(state, ("mapping", *sorted(part.items(), key=lambda item: repr(item[0]))))
    elif isinstance(part, tuple | list):
        state.update(f"sequence {len(part)}:".encode())
        for item in part:
            _absorb(state, item)
    elif dataclasses.is_dataclass(part) and not isinstance(part, type):
        values = [getattr(part, field.name) for field in dataclasses.fields(part)]
        _absorb(state, (type(part).__qualname__, *values))
    elif part is None or isinstance(part, str | int | float | np.generic):
        state.update(f"{part!r};".encode(errors="backslashreplace"))
    else:
        raise TypeError(f"A {type(part).__name__} cannot be part of a cache key.")


def size_of(value: object, seen: set[int] | None = None) -> int:
    """The bytes that a value holds: its `nbytes`, or else those of its items or attributes."""
    seen = set() if seen is None else seen
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(nbytes := getattr(value, "nbytes", None), int):
        return nbytes
    if isinstance(value, Mapping):
        parts = list(value.values())
    elif isinstance(value, tuple | list | set | frozenset):
        parts = list(value)
    elif dataclasses.is_dataclass(value):
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
    else:
        parts = list(getattr(value, "__dict__", {}).values())
    return sys.getsizeof(value) + sum(size_of(part, seen) for part in parts)


class Usage:
    """The cached values that one visitor uses."""

    def __init__(self) -> None:
        #: The visitor has brought data. The values used since then are dropped with this object.
        self.private = False
        self.keys: set[str] = set()
        self._this_page: dict[str, Any] = {}
        self._last_page: dict[str, Any] = {}

    def begin_page(self) -> None:
        """Call this whenever the visitor's page is drawn again."""
        if self._this_page:
            self._last_page, self._this_page = self._this_page, {}

    def end_page(self) -> None:
        self._last_page = {}

    def hold(self, key: str, compute: Callable[[], Value]) -> Value:
        """`compute()`, unless the page on show already holds its value.

        So a large table is not read again at every click when other visitors fill the cache.
        """
        page = self._this_page
        if key not in page:
            page[key] = self._last_page[key] if key in self._last_page else compute()
        return cast(Value, page[key])


#: That of the visitor for whom this thread is working.
usage: ContextVar[Usage | None] = ContextVar("usage", default=None)


class Cache:
    """Drops the least recently used values when over budget, but never the newest."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.nbytes = 0
        self._entries: OrderedDict[str, tuple[object, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._key_locks: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._abandoned: deque[set[str]] = deque()

    def new_usage(self) -> Usage:
        made = Usage()
        # A finalizer may run in a thread that holds the lock, so it only leaves a note.
        finalize(made, self._abandoned.append, made.keys)
        return made

    def drop_abandoned(self) -> bool:
        """Drop the private values of visitors who are gone. Returns whether there were any."""
        with self._lock:
            before = len(self._entries)
            while self._abandoned:
                for key in self._abandoned.popleft():
                    self.nbytes -= self._entries.pop(key, (None, 0))[1]
            return len(self._entries) < before

    def get(self, key: str, compute: Callable[[], Value]) -> Value:
        """The value for `key`. Of several threads that ask at once, one computes it."""
        if (visitor := usage.get()) and visitor.private:
            visitor.keys.add(key)
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.RLock())
        with key_lock:
            with self._lock:
                entry = self._entries.get(key)
            if entry is None:
                value = compute()
                size = size_of(value)
            else:
                value = cast(Value, entry[0])
                # A trace or a data set grows as its trees and bounds are asked for.
                size = size_of(value) if hasattr(value, "nbytes") else entry[1]
            self._keep(key, value, size)
            return value

    def _keep(self, key: str, value: object, size: int) -> None:
        with self._lock:
            self.nbytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = (value, size)
            while self.nbytes > self.budget and len(self._entries) > 1:
                self.nbytes -= self._entries.popitem(last=False)[1][1]


def _budget() -> int:
    megabytes = os.environ.get("KMVIZ_CACHE_MB", "")
    return (int(megabytes) if megabytes.isdecimal() else DEFAULT_BUDGET_MB) * 2**20


CACHE = Cache(_budget())


def cached(key: tuple[object, ...], compute: Callable[[], Value]) -> Value:
    """`compute()`, remembered under a name and everything that it depends on.

    `key` is digested on every call, so stand in for a large array with its `digest`, taken once.
    """
    name, visitor = digest(*key), usage.get()
    if visitor is None:
        return CACHE.get(name, compute)
    value = CACHE.get(name, lambda: visitor.hold(name, compute))
    return visitor.hold(name, lambda: value)


def held(key: tuple[object, ...], compute: Callable[[], Value]) -> Value:
    """As `cached`, for a value that only this visitor's page keeps."""
    visitor = usage.get()
    return visitor.hold(digest(*key), compute) if visitor else compute()
