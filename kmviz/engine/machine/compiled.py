"""Kernels: functions that Numba compiles to machine code, free of the GIL and cached on disk.

A kernel allocates nothing and returns no array: a plain wrapper checks and allocates, and the
kernel computes. That lets Numba drop reference counting, whose atomic updates would otherwise
cost more than the arithmetic and make threads contend.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from kmviz.engine.machine import first_start, uncompiled
from kmviz.engine.machine.disk_cache import CACHING, DiskCache
from kmviz.engine.machine.internals import needed_to

Function = TypeVar("Function", bound=Callable[..., Any])

#: Numba's settings, which it creates at import and so a type checker cannot see.
config: Any = numba.config

_OPTIONS: Any = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINING: Any = {"forceinline": True, "no_cpython_wrapper": True}
with needed_to("compile quickly"):
    from kmviz.engine.machine.inlining import Inlining

    _INLINING["pipeline_class"] = Inlining


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _declared(function, allow_python=False)


def kernel_or_python(function: Function) -> Function:
    """A `kernel` that may run as plain Python until it is compiled: see `first_start`.

    It should make one pass over its data, so that it is quick enough on a small table.
    """
    return _declared(function, allow_python=True)


def _declared(function: Function, allow_python: bool) -> Function:
    if config.DISABLE_JIT:
        declared: Any = uncompiled.uncompiled(function)
    else:
        declared = numba.njit(**_OPTIONS)(function)
        with needed_to(CACHING):
            declared._cache = DiskCache(function, declared._cache)
            first_start.intercept_compiling(declared, allow_python)
    uncompiled.register(declared, function)
    return cast(Function, declared)


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined into each of them."""
    declared = numba.njit(**_OPTIONS, **_INLINING)(function)
    uncompiled.register(declared, function)
    return cast(Function, declared)


#: Casts for kernels. Indexing with an unsigned number spares Numba's test for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)
unsigned32 = cast(Callable[[Any], int], np.uint32)


@inlined
def following(index: int) -> int:
    """The next index, unsigned."""
    return unsigned(signed(index) + 1)


@inlined
def append_if(wanted: bool, items: Any, count: int, item: int) -> int:
    """Add to a list of `count` items with room for one more, and return the new count.

    The item is written either way: a processor could not predict a branch here.
    """
    items[unsigned(count)] = item
    return count + wanted
