"""A quick first start: small work runs uncompiled, while another process compiles.

Compiling the engine takes many seconds, and a run on a small table takes a fraction of one even in
plain Python. So the app and the commands `allow` it, for a few seconds in all. The library does
not, since a program that times its second call expects that to be compiled.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from kmviz.engine.machine import disk_cache
from kmviz.engine.machine.uncompiled import uncompiled

#: Work is small if none of its tables holds more numbers than this.
_SMALL = 16_384
#: Seconds after which a compiling process is taken to have died.
_LONGEST_COMPILE = 120

#: The seconds of uncompiled work that are left.
_allowance = 0.0
#: The (module, name, signature) of each kernel that has run uncompiled.
_wanted: dict[tuple[str, str, Any], None] = {}


class _Thread(threading.local):
    #: What this thread does about a kernel that is not compiled, if not the usual.
    mode = ""


_thread = _Thread()


class NotCompiledError(Exception):
    """Raised inside `only_loading`."""


def allow(seconds: float) -> None:
    """Let brief kernels run uncompiled on small data, for this long in all."""
    global _allowance
    _allowance = seconds if disk_cache.folder() else min(seconds, 1.0)


@contextmanager
def _in_mode(mode: str) -> Iterator[None]:
    before, _thread.mode = _thread.mode, mode
    try:
        yield
    finally:
        _thread.mode = before


def always_compiling() -> Any:
    """A block in which this thread runs compiled kernels only, as it must when they are timed."""
    return _in_mode("compile")


def only_loading() -> Any:
    """A block in which this thread raises `NotCompiledError` where it would have to compile."""
    return _in_mode("load")


def watch(dispatcher: Any, brief: bool) -> None:
    """Step in when Numba finds no compiled code in memory for a call's arguments."""
    compile_for, function = dispatcher._compile_for_args, dispatcher.py_func

    def code_for(*arguments: Any) -> Callable[..., Any]:
        global _allowance
        may_wait = brief and _allowance > 0 and not _thread.mode
        if may_wait and not _is_small(arguments):
            # The small parts of a large run would be called too often.
            may_wait, _allowance = False, 0.0
        if may_wait or _thread.mode == "load":
            signature = tuple(map(dispatcher.typeof_pyval, arguments))
            if not dispatcher._cache.holds(signature, dispatcher.targetctx):
                if not may_wait:
                    raise NotCompiledError(function.__name__)
                _wanted[function.__module__, function.__name__, signature] = None
                return _charged(uncompiled(function))
        return compile_for(*arguments)

    dispatcher._compile_for_args = code_for


def _is_small(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_small, value))
    return not isinstance(value, np.ndarray) or value.ndim < 2 or value.size <= _SMALL


def _charged(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        global _allowance
        began = time.thread_time()
        try:
            return function(*arguments)
        finally:
            _allowance -= time.thread_time() - began

    return call


def compile_behind() -> "subprocess.Popen[bytes] | None":
    """Have what ran uncompiled ready for the next start. The process may outlive this one."""
    if not _wanted or (folder := disk_cache.folder()) is None:
        return None
    # The list also tells the next command that someone is at work already.
    orders = folder / "compiling"
    with suppress(OSError):
        if time.time() - orders.stat().st_mtime > _LONGEST_COMPILE:
            orders.unlink()
    with suppress(OSError):
        with orders.open("xb") as file:
            pickle.dump(list(_wanted), file)
        return in_background(f"{__name__}:_compile", str(orders))
    return None


def in_background(function: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """Call "module:function" in a new process of low priority, which fills the disk cache."""
    code = (
        "import os, sys; sys.path[:] = sys.argv[1].split(os.pathsep); import pkgutil;"
        "hasattr(os, 'nice') and os.nice(10); pkgutil.resolve_name(sys.argv[2])(*sys.argv[3:])"
    )
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen([sys.executable, "-P", "-c", code, path, function, *arguments], **quiet)


def _compile(orders: str) -> None:
    try:
        for module, name, signature in pickle.loads(Path(orders).read_bytes()):
            getattr(__import__(module, fromlist=[name]), name).compile(signature)
    finally:
        Path(orders).unlink(missing_ok=True)
