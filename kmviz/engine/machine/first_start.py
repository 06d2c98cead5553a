"""A quick first start: small work runs uncompiled, while another process compiles.

Compiling the engine takes many seconds, and a run on a small table takes a fraction of one even in
plain Python. So the app and the commands `allow` it, for a few seconds in all. The library does
not, since a program that times its second call expects that to be compiled.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from kmviz.engine.machine.compiler_process import CompilerProcess, Request
from kmviz.engine.machine.internals import needed_to
from kmviz.engine.machine.uncompiled import uncompiled

_FEATURE = "start before its kernels are compiled"
#: Work is small if none of its tables holds more numbers than this.
_SMALL = 16_384

#: The seconds of uncompiled work that are left.
_allowance = 0.0
_ran_uncompiled: dict[Request, None] = {}
_compiler: CompilerProcess | None = None
_thread = threading.local()


def allow(seconds: float) -> None:
    """Let each `kernel_or_python` run uncompiled on small data, for this many seconds in all."""
    global _allowance
    _allowance = seconds


def ran_uncompiled() -> list[Request]:
    return list(_ran_uncompiled)


@contextmanager
def always_compiling() -> Iterator[None]:
    """In this block, this thread runs compiled kernels only, as it must when they are timed."""
    before, _thread.must_compile = getattr(_thread, "must_compile", False), True
    try:
        yield
    finally:
        _thread.must_compile = before


@contextmanager
def compiling_elsewhere() -> Iterator[None]:
    """In this block, any thread that needs a kernel sleeps while another process compiles it."""
    global _compiler
    _compiler = compiler = CompilerProcess()
    try:
        yield
    finally:
        _compiler = None
        compiler.close()


def intercept_compiling(dispatcher: Any, allow_python: bool) -> None:
    """Step in when Numba finds no compiled code in memory for a call's arguments."""

    def code_for(*arguments: Any) -> Callable[..., Any]:
        with needed_to(_FEATURE):
            if stand_in := _avoid_compiling(dispatcher, arguments, allow_python):
                return stand_in
        return compile_for(*arguments)

    with needed_to(_FEATURE):
        compile_for = dispatcher._compile_for_args
        dispatcher._compile_for_args = code_for


def _avoid_compiling(
    dispatcher: Any, arguments: tuple[Any, ...], allow_python: bool
) -> Callable[..., Any] | None:
    """The kernel as plain Python, if that is allowed. If not, another process may compile it."""
    global _allowance
    may_defer = allow_python and _allowance > 0 and not getattr(_thread, "must_compile", False)
    function, compiler = dispatcher.py_func, _compiler
    if not (may_defer or compiler):
        return None
    signature = tuple(map(dispatcher.typeof_pyval, arguments))
    if dispatcher._cache.holds(signature, dispatcher.targetctx):
        return None
    request = function.__module__, function.__name__, signature
    if may_defer and _is_small(arguments):
        _ran_uncompiled[request] = None
        return _timed(uncompiled(function))
    if may_defer:
        # The small parts of a large run would be called too often.
        _allowance = 0.0
    if compiler:
        compiler.compile(request)
    return None


def _is_small(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_small, value))
    return not isinstance(value, np.ndarray) or value.ndim < 2 or value.size <= _SMALL


def _timed(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        global _allowance
        began = time.thread_time()
        try:
            return function(*arguments)
        finally:
            _allowance -= time.thread_time() - began

    return call
