"""Bytes in any encoding, with any line ending, to whole lines of UTF-8."""

import codecs
from collections.abc import Generator

import numpy as np

from kmviz.data.reading import limits
from kmviz.data.reading.files import PIECE_BYTES, File
from kmviz.engine.errors import InputError

SAMPLE_BYTES = 1 << 18
# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY_BYTES = "kmviz-stray-bytes"


def _read_stray_bytes(error: UnicodeError) -> tuple[str, int]:
    """A byte that is not UTF-8 was most likely typed on Windows."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _read_stray_bytes)


def detect_encoding(file: File) -> tuple[str, list[str]]:
    """The file's encoding, and a note if that is a guess."""
    head = file.head(SAMPLE_BYTES)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding, []
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le", []
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    if broken <= sound:
        return "utf-8", []
    encoding = _legacy_encoding(head)
    return encoding, [
        f"The text is not UTF-8 and was read as {encoding}. If names look wrong, set the encoding."
    ]


def _legacy_encoding(head: bytes) -> str:
    """Western text has accents here and there, which is too little for statistics to go on."""
    high = np.frombuffer(head, np.uint8) >= 128
    if np.count_nonzero(high[2:] & high[1:-1] & high[:-2]) <= np.count_nonzero(high) / 20:
        return "cp1252"
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in head.splitlines()[:2000] if not line.isascii())
    common = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256", "cp874"]
    best = from_bytes(telling, cp_isolation=[*common, "cp1250", "cp1252"]).best()
    return best.encoding if best else "cp1252"


def decoded_chunks(
    file: File, encoding: str, size: int = PIECE_BYTES
) -> Generator[tuple[bytes, float], None, None]:
    """UTF-8 chunks that each end with a line feed, and the share of the file read so far."""
    errors = _STRAY_BYTES if codecs.lookup(encoding).name == "utf-8" else "replace"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    rest = b""
    unpacked = 0
    with file.open() as stream:
        for piece in stream.pieces(size):
            unpacked += len(piece)
            limits.check_expansion(file.size, unpacked)
            try:
                text = rest + decoder.decode(piece).replace("\ufeff", "").encode(errors="replace")
            except UnicodeError as error:
                raise InputError(f"{file.name} is not {encoding}. Set the encoding.") from error
            # A carriage return at the very end may be the first half of a pair.
            cut = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            rest = text[cut:]
            if len(rest) > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"A line is longer than the limit of {limits.MAX_LINE_BYTES // limits.MB} MB. "
                    "Put each point on a line of its own."
                )
            if cut:
                yield _tidied(text[:cut]), stream.share()
    if rest := rest + decoder.decode(b"", final=True).encode():
        yield _tidied(rest + b"\n"), 1.0


def decode(content: bytes, encoding: str) -> str:
    """A whole file as text."""
    errors = _STRAY_BYTES if codecs.lookup(encoding).name == "utf-8" else "replace"
    return content.decode(encoding, errors).lstrip("\ufeff")


def _tidied(lines: bytes) -> bytes:
    if b"\r" in lines:
        lines = lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    return lines.replace(b"\0", b"").replace(b"\x1a", b"")
