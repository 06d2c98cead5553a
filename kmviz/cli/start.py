"""Shorten a command's start-up, which is nearly all of its time on a small file."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

#: The seconds that a command may spend on uncompiled work, before it compiles after all.
_UNCOMPILED = 5.0


@contextmanager
def importing(reads_tables: bool) -> Iterator[None]:
    """Import without garbage collections, which would find nothing."""
    gc.disable()
    try:
        if reads_tables:
            _start_arrow()
        yield
    finally:
        gc.freeze()
        gc.enable()


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _start_arrow() -> None:
    """Arrow looks for pandas once, at its first conversion, and would import it for nothing."""
    import pyarrow

    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pyarrow.array([0])
    finally:
        sys.meta_path.remove(finder)


@contextmanager
def allowing_uncompiled() -> Iterator[None]:
    """Run small kernels as plain Python, then have them compiled for the next command."""
    from kmviz.engine.machine import compiler_process, first_start

    first_start.allow(_UNCOMPILED)
    yield
    compiler_process.compile_alone(first_start.ran_uncompiled())
