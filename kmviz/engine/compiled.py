"""How kernels are compiled: free of the GIL, and cached on disk.

A kernel allocates nothing and returns no array: a plain wrapper checks and allocates, and the
kernel computes. That lets Numba drop reference counting, whose atomic updates would otherwise
cost more than the arithmetic and make threads contend.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

#: Numba's settings, which it creates at import and so a type checker cannot see.
config: Any = numba.config

_OPTIONS: Any = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    # Numba reads its cache folder when a function is decorated. Other users of Numba in this
    # process get their own setting back.
    theirs = config.CACHE_DIR
    config.CACHE_DIR = str(_cache_root() / _fingerprint(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = theirs


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call. It melts into its callers."""
    options = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


#: Casts for kernels. Indexing with an unsigned number spares Numba's test for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)
unsigned32 = cast(Callable[[Any], int], np.uint32)


@cache
def _cache_root() -> Path:
    """The first folder that can be written: the user's choice, the package, home, or a new one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), Path(__file__).parent / "__pycache__", home):
        if not folder:
            continue
        root = Path(folder) / "kmviz"
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return Path(tempfile.mkdtemp(prefix="kmviz-"))


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module's source and of every kmviz module that it imports names from.

    Numba notices a change to a kernel's own file only, and would run stale copies of the functions
    inlined from other files.
    """
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    sources = {
        getattr(value, "__module__", None) or getattr(value, "__name__", "")
        for value in vars(module).values()
    }
    for source in sorted(name for name in sources if isinstance(name, str)):
        if source.startswith("kmviz.") and source != module_name and source in sys.modules:
            digest.update(_fingerprint(source).encode())
    return digest.hexdigest()[:16]
