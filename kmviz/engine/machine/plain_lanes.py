"""Each intrinsic of `lanes` and `polling` in plain Python, with NumPy arrays for lanes."""

import ctypes
import ctypes.util
import sys
import threading
from collections.abc import Callable
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np


@cache
def _fused(single: bool) -> Callable[[Any, Any, Any], float]:
    """The C library's a·b + c with one rounding. NumPy has none."""
    library = ctypes.PyDLL("ucrtbase" if sys.platform == "win32" else None)
    if not hasattr(library, "fma"):
        library = ctypes.PyDLL(ctypes.util.find_library("m"))
    function, kind = (library.fmaf, ctypes.c_float) if single else (library.fma, ctypes.c_double)
    function.argtypes, function.restype = [kind] * 3, kind
    return function


def multiply_add(a: Any, b: Any, c: Any) -> Any:
    if not (isinstance(a, np.ndarray) or isinstance(b, np.ndarray) or isinstance(c, np.ndarray)):
        return np.float64(_fused(False)(float(a), float(b), float(c)))
    lanes = a if isinstance(a, np.ndarray) else b if isinstance(b, np.ndarray) else c
    terms = [x.tolist() if isinstance(x, np.ndarray) else repeat(float(x)) for x in (a, b, c)]
    return np.fromiter(map(_fused(lanes.itemsize == 4), *terms), lanes.dtype, len(lanes))


root = np.sqrt


def where(mask: Any, a: Any, b: Any) -> Any:
    if isinstance(mask, np.ndarray):
        return np.where(mask, a, b).astype(np.float64, copy=False)
    return np.float64(a if mask else b)


def minimum(a: Any, b: Any) -> Any:
    return where(a < b, a, b)


def maximum(a: Any, b: Any) -> Any:
    return where(a > b, a, b)


def fill(value: Any, width: int) -> Any:
    return np.full(width, value, np.float64)


def lane_numbers(width: int) -> Any:
    return np.arange(width, dtype=np.float64)


def _items(array: Any, index: Any, width: int) -> Any:
    """A view that runs on into the next row, as an address does."""
    at = 0
    for axis, place in enumerate(index if isinstance(index, tuple) else (index,)):
        at = at * array.shape[axis] + int(place)
    return np.asarray(array).reshape(-1)[at : at + width]


def load(array: Any, index: Any, width: int) -> Any:
    items = _items(array, index, width).astype(np.float64)
    # A view may end before the padding of the array that it is part of.
    return items if len(items) == width else np.pad(items, (0, width - len(items)))


def load_single(array: Any, index: Any, width: int) -> Any:
    return _items(array, index, width).copy()


def as_single(lanes: Any) -> Any:
    return lanes.astype(np.float32)


def prefetch(array: Any, index: Any, width: int) -> None:
    pass


def store(array: Any, index: Any, lanes: Any) -> None:
    _items(array, index, len(lanes))[:] = lanes


def add_to(array: Any, index: Any, lanes: Any) -> None:
    _items(array, index, len(lanes))[:] += lanes


def with_columns(table: Any, count: int) -> Any:
    return table


def lane(lanes: Any, index: int) -> Any:
    return lanes[index]


def bits(mask: Any) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def lowest_bit(number: int) -> int:
    return (int(number) & -int(number)).bit_length() - 1


def _fold(lanes: Any, combine: Callable[[Any, Any], Any]) -> Any:
    while half := len(lanes) // 2:
        lanes = combine(lanes[:half], lanes[half:])
    return lanes[0]


def total(lanes: Any) -> Any:
    return _fold(lanes, np.add)


def least(lanes: Any) -> Any:
    return _fold(lanes, minimum)


def greatest(lanes: Any) -> Any:
    return _fold(lanes, maximum)


_lock = threading.Lock()


def read(counters: Any, index: int) -> int:
    return counters[index]


def increase(counters: Any, index: int, amount: int) -> None:
    with _lock:
        counters[index] += amount


def replace(counters: Any, index: int, old: int, new: int) -> bool:
    with _lock:
        if found := counters[index] == old:
            counters[index] = new
        return found


def pause() -> None:
    pass
