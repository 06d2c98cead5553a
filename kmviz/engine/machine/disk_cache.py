"""Compiled kernels, kept on disk from one start to the next.

This takes the place of Numba's own cache, which raises for ever once a file is cut short, notices
a change to a kernel's own file only, and has paths too deep for Windows. Here a kernel is one file
with a short name and a checksum. Whatever goes wrong with it, the kernel is compiled again.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numba
import numpy as np

from kmviz.engine.machine.internals import needed_to

CACHING = "keep compiled kernels on disk"

_CHECKSUM_BYTES = hashlib.sha256().digest_size
#: Modules that every kernel imports, and that have no say in its compiled code.
_NO_KERNEL_CODE = ("compiler_process", "disk_cache", "first_start", "uncompiled")


class DiskCache:
    """Numba calls `load_overload` before it compiles a kernel, and `save_overload` after."""

    def __init__(self, function: Any, replaced: Any) -> None:
        self._replaced = replaced
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._source = _fingerprint(function.__module__)

    def __getattr__(self, name: str) -> Any:
        """Anything else that Numba asks goes to its own cache, which holds nothing."""
        return getattr(self._replaced, name)

    def holds(self, sig: Any, target_context: Any) -> bool:
        return folder() is not None and os.path.isfile(self._path(sig, target_context.codegen()))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception), needed_to(CACHING):
            content = self._path(sig, target_context.codegen()).read_bytes()
            checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(body).digest() == checksum:
                rebuild = resolve_name("numba.core.compiler:CompileResult._rebuild")
                return rebuild(target_context, *pickle.loads(body))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(OSError), needed_to(CACHING):
            # Such code holds addresses that mean nothing to another process.
            if cres.library.has_dynamic_globals:
                return
            path = self._path(sig, cres.codegen)
            body = resolve_name("numba.core.serialize:dumps")(cres._reduce())
            draft = path.with_suffix(f".{os.getpid()}")
            try:
                draft.write_bytes(hashlib.sha256(body).digest() + body)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        if (place := folder()) is None:
            raise FileNotFoundError("No cache folder can be written.")
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        checks = os.environ.get("NUMBA_BOUNDSCHECK"), os.environ.get("NUMBA_OPT")
        key = self._name, self._source, signature, codegen.magic_tuple(), versions, checks
        return place / hashlib.sha256(repr(key).encode()).hexdigest()[:20]


@cache
def folder() -> Path | None:
    """The first that can be written of the user's choice, the package, and the home folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    package = str(Path(__file__).parents[2] / "__pycache__")
    for place in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), package, home)):
        found = Path(place) / "kmviz"
        with suppress(OSError):
            found.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=found).close()
            return found
    return None


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module's source and of every kmviz module that it imports names from."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    sources = {
        getattr(value, "__module__", None) or getattr(value, "__name__", "")
        for value in vars(module).values()
    }
    for source in sorted(name for name in sources if isinstance(name, str)):
        ours = source.startswith("kmviz.") and source.rpartition(".")[2] not in _NO_KERNEL_CODE
        if ours and source != module_name and source in sys.modules:
            digest.update(_fingerprint(source).encode())
    return digest.hexdigest()
