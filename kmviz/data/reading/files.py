"""Open a table from a path, bytes or a stream, and decompress it without writing to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from kmviz.data.reading import limits
from kmviz.data.reading.wording import listed, quoted
from kmviz.engine.errors import InputError

Readable = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Unpacker = Callable[[IO[bytes]], Any]

PIECE_BYTES = 1 << 20
#: The bits of a zip member's flags for encryption, patched data and strong encryption.
_UNREADABLE = 0x61
#: What the standard library raises on a file that is cut short, scrambled or locked.
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeDecodeError)
COMPRESSORS: dict[bytes, Unpacker] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
ZIP = b"PK\x03\x04"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class Stream:
    """An open file: its unpacked bytes, and how far reading has come."""

    data: IO[bytes]
    share: Callable[[], float]

    def pieces(self, size: int = PIECE_BYTES) -> Iterator[bytes]:
        return iter(lambda: self.data.read(size), b"")


@dataclass(frozen=True)
class File:
    """Bytes that can be read from the start as often as needed."""

    name: str
    content: Path | bytes
    #: As stored, before unpacking.
    size: int
    unpack: Unpacker | None = None

    @contextmanager
    def open(self) -> Iterator[Stream]:
        try:
            with ExitStack() as stack:
                raw: IO[bytes]
                if isinstance(self.content, bytes):
                    raw = io.BytesIO(self.content)
                else:
                    raw = stack.enter_context(open(self.content, "rb"))
                data = stack.enter_context(self.unpack(raw)) if self.unpack else raw
                yield Stream(data, lambda: raw.tell() / max(self.size, 1))
        except PermissionError as error:
            raise _unreadable(self.name, error) from error
        except DAMAGE as error:
            raise self.damaged(error) from error

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.data.read(size)

    def whole(self, limit: int, remedy: str) -> bytes:
        """All the bytes, if there are at most `limit`."""
        limits.check_bytes(self.size, limit, remedy)
        with self.open() as stream:
            if not self.unpack:
                return stream.data.read()
            size = 0
            for piece in stream.pieces():
                size += len(piece)
                limits.check_bytes(size, limit, remedy)
        return self.head(size)

    def damaged(self, error: BaseException) -> InputError:
        detail = " ".join(str(error).split())[:160].rstrip(".")
        return InputError(
            f"Cannot read {self.name}: it is damaged or cut short ({detail}). "
            "Save or download it again."
        )


def load(source: Readable, name: str | None = None, *, chunked: bool = False) -> File:
    """A `File` for a path, bytes or an open file, which decompresses as it is read."""
    file = _located(source, name)
    if not chunked:
        limits.check_bytes(file.size, limits.MAX_BYTES)
    head = file.head(16)
    unpack = next((opener for mark, opener in COMPRESSORS.items() if re.match(mark, head)), None)
    if head.startswith(ZIP):
        unpack = _only_member(file)
    if unpack:
        file = replace(file, unpack=unpack)
        _check_unpacked_size(file, chunked)
    return file


def _located(source: Readable, name: str | None) -> File:
    if isinstance(source, str | os.PathLike):
        return _at_path(os.fspath(source), name)
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif hasattr(source, "read"):
        name = name or os.path.basename(str(getattr(source, "name", "")))
        content = _drained(source)
    else:
        raise InputError(
            f"Cannot read a table from {type(source).__name__}. Give a path, bytes or an open file."
        )
    return File(name or "the table", content, len(content))


def _at_path(text: str, name: str | None) -> File:
    if "\n" in text or "\0" in text:
        raise InputError(f"{quoted(text)} is not a path. To read text, pass `text.encode()`.")
    path = Path(os.path.expanduser(text))
    try:
        if path.is_file():
            return File(name or path.name, path.absolute(), path.stat().st_size)
        # A pipe can be read only once.
        with open(path, "rb") as pipe:
            return _located(pipe, name)
    except OSError as error:
        raise _unreadable(text, error) from error


def _drained(stream: IO[bytes] | IO[str]) -> bytes:
    content = io.BytesIO()
    try:
        while piece := stream.read(PIECE_BYTES):
            content.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
            limits.check_bytes(content.tell(), limits.MAX_BYTES, "Save it to a file first.")
    except UnicodeDecodeError as error:
        raise InputError('The file is not in the encoding it was opened in. Use "rb".') from error
    return content.getvalue()


def _unreadable(name: str, error: OSError) -> InputError:
    return InputError(f"Cannot read {name}: {error.strerror or error}. Check the path.")


def _only_member(file: File) -> Unpacker | None:
    """How to open the one file in a zip archive, or None if the archive is a workbook."""
    with file.open() as stream, open_zip(file, stream.data) as archive:
        names = archive.namelist()
    if _WORKBOOK_PARTS.intersection(names):
        return None
    members = [name for name in names if not re.search(r"/$|(^|/)(__MACOSX/|\.[^./])", name)]
    if len(members) != 1:
        raise InputError(
            f"{file.name} is an archive of {listed(members) or 'nothing'}, not one table. "
            "Unpack it and choose a file."
        )
    return lambda raw: zipfile.ZipFile(raw).open(members[0])


def open_zip(file: File, data: IO[bytes]) -> zipfile.ZipFile:
    """An archive whose members can all be unpacked, within the limit on their unpacked size."""
    try:
        archive = zipfile.ZipFile(data)
    except NotImplementedError as error:
        raise file.damaged(error) from error
    members = archive.infolist()
    if any(member.header_offset < 0 for member in members):
        raise zipfile.BadZipFile("its directory is wrong")
    methods = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(one.flag_bits & _UNREADABLE or one.compress_type not in methods for one in members):
        raise InputError(
            f"{file.name} has a password or an unusual compression. Unpack it yourself first."
        )
    limits.check_expansion(file.size, sum(member.file_size for member in members))
    return archive


def _check_unpacked_size(file: File, chunked: bool) -> None:
    """Unpack the start and throw it away, to refuse at once what would end past a limit."""
    size = 0
    with file.open() as stream:
        for piece in stream.pieces():
            size += len(piece)
            packed = round(stream.share() * file.size)
            limits.check_expansion(packed, size)
            if size > limits.ALWAYS_UNPACKED or packed > 4 * limits.MB:
                if not chunked:
                    limits.check_bytes(size / stream.share(), limits.MAX_BYTES)
                return
