"""Lossless WebP. libwebp compresses each frame, and orders the palette as it sees fit.

Its own animation encoder would merge repeated frames, so the frames are wrapped here.
"""

import io
import struct

from PIL import Image

from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.imaging.formats.indexed import IndexedImage
from kmviz.imaging.pixels import OPAQUE

_SIDE = 16383
_ANIMATED, _HAS_ALPHA, _NO_BLENDING = 0x02, 0x10, 0x02
_RIFF_HEADER = 12


def encode_webp(image: IndexedImage, smallest: bool) -> bytes:
    if max(image.size) > _SIDE:
        raise InputError(f"A WebP's side is at most {_SIDE:,} pixels. Save a PNG instead.")
    if image.timing is None:
        return _still(image.palette[image.frames[0]], smallest)
    plays, image = image.timing.plays, image.with_clear_entry()
    width, height = image.size
    flags = _ANIMATED | (_HAS_ALPHA if (image.palette[:, 3] != OPAQUE).any() else 0)
    chunks = [
        _chunk(b"VP8X", struct.pack("<I", flags) + _triples(width - 1, height - 1)),
        _chunk(b"ANIM", struct.pack("<IH", 0, min(plays, 65535))),
    ]
    for patch in image.patches(grid=2):
        height, width = patch.indices.shape
        place = _triples(patch.left // 2, patch.top // 2, width - 1, height - 1)
        delay = _triples(min(round(patch.milliseconds), 2**24 - 1))
        versions = []
        for indices, over in image.versions(patch):
            pixels = _still(image.palette[indices], smallest)[_RIFF_HEADER:]
            versions.append(bytes([0 if over else _NO_BLENDING]) + pixels)
        chunks.append(_chunk(b"ANMF", place + delay + min(versions, key=len)))
    return _chunk(b"RIFF", b"".join([b"WEBP", *chunks]))


def _still(pixels: Pixels, smallest: bool) -> bytes:
    file = io.BytesIO()
    effort = {"method": 5, "quality": 100} if smallest else {}
    Image.fromarray(pixels).save(file, "WEBP", lossless=True, exact=True, **effort)
    return file.getvalue()


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def _triples(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)
