"""A kernel's own source, run by Python, with the same result to the last bit.

The function is given new globals, in which each compiled function is its uncompiled self and each
intrinsic is its namesake in `plain_lanes`. A debugger can stop anywhere in it.
"""

import threading
from collections.abc import Callable
from functools import cache, wraps
from types import CellType, FunctionType
from typing import Any

import numpy as np

from kmviz.engine.machine import lanes, plain_lanes

#: The source of each function that kernels may call, by the identity of what stands in its module.
_sources: dict[int, tuple[Any, Any]] = {}
_globals: dict[str, dict[str, Any]] = {}
_lock = threading.RLock()

_CASTS: dict[int, Callable[[Any], int]] = {
    id(np.int64): int,
    id(np.uint64): lambda value: int(value) % 2**64,
    id(np.uint32): lambda value: int(value) % 2**32,
}


def register(declared: Any, source: Any) -> None:
    _sources[id(declared)] = declared, source


@cache
def uncompiled(function: Any) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            result = _rebound(function)(*map(_widened, arguments))
        return tuple(map(_plain, result)) if isinstance(result, tuple) else _plain(result)

    return call


def _rebound(function: Any) -> Callable[..., Any]:
    """A copy of the function whose globals and closure hold only plain Python."""
    with _lock:
        names = _globals.get(function.__module__)
        if names is None:
            names = _globals[function.__module__] = {}
            names.update({name: _in_python(value) for name, value in function.__globals__.items()})
    closure = tuple(CellType(_in_python(cell.cell_contents)) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, names, None, function.__defaults__, closure)


def _in_python(value: Any) -> Any:
    if isinstance(value, type(lanes.fill)):
        return getattr(plain_lanes, vars(value)["__name__"].lstrip("_"))
    if id(value) in _sources:
        return _rebound(_sources[id(value)][1])
    return _CASTS.get(id(value), value)


class _WideIntegers(np.ndarray):
    """Integers that are read as wide ones and wrap when they are written, as in compiled code."""

    def __getitem__(self, index: Any) -> Any:
        item = np.ndarray.__getitem__(self, index)
        return item if type(item) is _WideIntegers else int(item)

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            np.ndarray.__setitem__(self, index, value)
        except OverflowError:
            np.ndarray.__setitem__(self, index, np.uint64(int(value) % 2**64).astype(self.dtype))


def _widened(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_WideIntegers) if value.dtype.kind in "iu" else value
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_widened, value))
    # Python's own floats would raise on a division by zero.
    return np.float64(value) if isinstance(value, float) else _plain(value)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
