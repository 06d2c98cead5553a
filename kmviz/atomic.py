"""Writing a file so that it is either whole or untouched."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from kmviz.engine.errors import InputError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` only if the block ends without error."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.part"
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            # A device or a pipe is written to, never replaced.
            with open(path, "wb") as stream:
                yield stream
            return
        try:
            with open(temporary, "xb", opener=partial(_open_like, target)) as file:
                yield file
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {os.fspath(path)}: {error.strerror or error}. Choose another place."
        ) from error


def write_folder(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write files by their paths in `folder`. Every subfolder is made before the first file."""
    try:
        for parent in sorted({(folder / path).parent for path in contents}):
            parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make {folder}: {error.strerror or error}. Choose another."
        ) from error
    for path, content in contents.items():
        with atomic_write(folder / path) as file:
            file.write(content)


def _open_like(target: Path, temporary: str, flags: int) -> int:
    """Open a new file with the permissions of the one that it will replace, if there is one."""
    try:
        old = target.stat()
    except FileNotFoundError:
        return os.open(temporary, flags, 0o666)
    descriptor = os.open(temporary, flags, 0o600)
    if os.name == "posix":
        # Only root may give a file away, and some file systems have no owners or modes.
        for owner in (-1, old.st_uid):
            with suppress(OSError):
                os.fchown(descriptor, owner, old.st_gid)
        with suppress(OSError):
            os.fchmod(descriptor, old.st_mode & 0o777)
    return descriptor
