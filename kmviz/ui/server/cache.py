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


class Claim:
    """The values that one visitor has used since bringing data. They go when the claim does."""

    def __init__(self) -> None:
        self.private = False
        self.keys: set[str] = set()


#: That of the visitor for whom this thread is working.
claim: ContextVar[Claim | None] = ContextVar("claim", default=None)


class Cache:
    """Drops the least recently used values when over budget, but never the newest."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.nbytes = 0
        self._entries: OrderedDict[str, tuple[object, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._turns: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._abandoned: deque[set[str]] = deque()

    def new_claim(self) -> Claim:
        made = Claim()
        # A finalizer may run in a thread that holds the lock, so it only leaves a note.
        finalize(made, self._abandoned.append, made.keys)
        return made

    def drop_abandoned(self) -> bool:
        """Drop the values of claims that are gone. Returns whether there were any."""
        with self._lock:
            before = len(self._entries)
            while self._abandoned:
                for key in self._abandoned.popleft():
                    self.nbytes -= self._entries.pop(key, (None, 0))[1]
            return len(self._entries) < before

    def get(self, key: str, compute: Callable[[], Value]) -> Value:
        """The value for `key`. Of several threads that ask at once, one computes it."""
        if (visitor := claim.get()) and visitor.private:
            visitor.keys.add(key)
        with self._lock:
            turn = self._turns.setdefault(key, threading.RLock())
        with turn:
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
    return CACHE.get(digest(*key), compute)
