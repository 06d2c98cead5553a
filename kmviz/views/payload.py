"""Packing values for the browser, with arrays kept binary. player/payload.js unpacks them.

A payload is two little-endian uint32 lengths, that much JSON, and that many bytes of arrays. Both
parts are padded to eight bytes. In the JSON an array is {"$array": [type, offset, length]}.
"""

import struct
from typing import TypedDict

import numpy as np
import orjson

#: JavaScript cannot index with 64-bit integers, and has no arrays of booleans.
NARROWED = {"int64": "int32", "uint64": "uint32", "bool": "uint8", "float16": "float32"}


class OpenedLink(TypedDict):
    """The values of the link that opened the page, and how many links have been opened."""

    view: dict[str, str]
    opened: int


class PageData(TypedDict):
    """For player/page.js."""

    page: str
    #: A page that an action has asked to go to, or "".
    nextPage: str
    #: The page's share of the link, and what that leaves out. A new `place` enters the history.
    values: dict[str, str]
    caveat: str
    place: str
    session: str
    #: The sender and the number of the last message that has been handled.
    handled: tuple[str, int]
    #: Whether the page offers Undo, and the actions that Undo and Redo would reverse.
    undoable: bool
    undo: str | None
    redo: str | None
    #: A sentence on the work that the last `action` dropped.
    dropped: str
    action: str


def pack(value: object) -> bytes:
    """Pack JSON values, dataclasses, bytes and numeric arrays, nested at will.

    Arrays arrive flat, by rows. Outside an array, a number that is not finite arrives as null.
    """
    blocks: list[bytes] = []
    size = 0

    def place(item: object) -> object:
        nonlocal size
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, tuple):
            return list(item)
        if isinstance(item, bytes):
            item = np.frombuffer(item, np.uint8)
        if not isinstance(item, np.ndarray) or item.dtype.kind not in "biuf":
            raise TypeError(f"Cannot pack a {type(item).__name__} for the browser.")
        kind = NARROWED.get(item.dtype.name, item.dtype.name)
        blocks.append(_padded(item.astype(np.dtype(kind).newbyteorder("<")).tobytes(), b"\0"))
        offset, size = size, size + len(blocks[-1])
        return {"$array": [kind, offset, item.size]}

    # An iteration's events hold many floats, which the standard encoder writes ten times as slowly.
    header = _padded(orjson.dumps(value, place, orjson.OPT_NON_STR_KEYS), b" ")
    return b"".join([struct.pack("<II", len(header), size), header, *blocks])


def _padded(block: bytes, filler: bytes) -> bytes:
    return block + filler * (-len(block) % 8)
