"""A second process that compiles kernels into the disk cache.

The compiler holds Python's global lock for seconds on end. Here it has a core to itself, and can go
on after a quick command has ended.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any

from kmviz.engine.machine import disk_cache

#: A kernel's module and name, and the types of its arguments.
Request = tuple[str, str, Any]

#: Seconds after which a process that was left to finish alone is taken to have died.
_LONGEST = 120

_START = f"""
import os, sys
sys.path[:] = sys.argv[1].split(os.pathsep)
hasattr(os, "nice") and os.nice(5)
from {__name__} import serve
serve(*sys.argv[2:])
"""


class CompilerProcess:
    """A child process that starts at the first request, and ends when closed or orphaned."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def compile(self, request: Request) -> None:
        """Wait until the kernel is on disk. After a failure, the caller compiles it itself."""
        with self._lock, suppress(OSError, ValueError, pickle.PicklingError):
            self._process = process = self._process or _start(subprocess.PIPE)
            assert process.stdin is not None
            assert process.stdout is not None
            process.stdin.write(pickle.dumps(request))
            process.stdin.flush()
            process.stdout.read(1)

    def close(self) -> None:
        with self._lock, suppress(OSError):
            if self._process:
                self._process.communicate()
            self._process = None


def compile_alone(requests: list[Request]) -> "subprocess.Popen[bytes] | None":
    """Start a process that may outlive this one, unless another is at work already."""
    if not requests or (folder := disk_cache.folder()) is None:
        return None
    listed = folder / "compiling"
    with suppress(OSError):
        if time.time() - listed.stat().st_mtime > _LONGEST:
            listed.unlink()
    with suppress(OSError):
        with listed.open("xb") as file:
            file.writelines(map(pickle.dumps, requests))
        return _start(subprocess.DEVNULL, str(listed.absolute()))
    return None


def _start(pipes: int, *arguments: str) -> "subprocess.Popen[bytes]":
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    command = [sys.executable, "-P", "-c", _START, path, *arguments]
    if (folder := disk_cache.folder()) is None:
        raise FileNotFoundError("No cache folder can be written.")
    # Windows cannot remove a folder that a process works in, so this one leaves its caller's.
    home = folder.absolute().parent
    environment = os.environ | {"NUMBA_CACHE_DIR": str(home)}
    return subprocess.Popen(
        command, stdin=pipes, stdout=pipes, stderr=subprocess.DEVNULL, cwd=home, env=environment
    )


def serve(listed: str = "") -> None:
    """Compile the requests in a file, or those that come on standard input. A dot answers each."""
    try:
        with open(listed or sys.stdin.fileno(), "rb") as requests:
            while requests.peek(1):
                module, name, signature = pickle.load(requests)
                getattr(import_module(module), name).compile(signature)
                os.write(sys.stdout.fileno(), b".")
    finally:
        if listed:
            os.unlink(listed)
