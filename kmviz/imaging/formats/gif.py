"""GIF, with one palette for all frames. Pillow does the compressing."""

import struct
from dataclasses import replace
from itertools import pairwise

import numpy as np
from PIL import GifImagePlugin, Image

from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.imaging.formats.indexed import IndexedImage, Patch
from kmviz.imaging.pixels import HALF_OPAQUE, OPAQUE

GIF_NOTE = "GIF has no partial transparency: each color becomes either clear or opaque."

#: Sizes, delays and repeat counts are stored in 16 bits.
_MOST = 65535
_KEEP, _ERASE = 1, 2


def gif_colors(palette: Pixels) -> Pixels:
    """(entries, 4) colors as a GIF shows them."""
    shown = palette.copy()
    shown[:, 3] = np.where(palette[:, 3] < HALF_OPAQUE, 0, OPAQUE)
    return shown


def encode_gif(image: IndexedImage, smallest: bool) -> bytes:
    """The bytes of a GIF. `smallest` is ignored, since palette order does not affect its size."""
    if max(image.size) > _MOST:
        raise InputError(f"A GIF's side is at most {_MOST:,} pixels. Save a PNG instead.")
    faint = np.flatnonzero(image.palette[:, 3] < HALF_OPAQUE)
    clear = int(faint[-1]) if len(faint) else None
    if len(faint) > 1:
        merged = np.arange(len(image.palette), dtype=np.uint8)
        merged[faint] = faint[-1]
        image = replace(image, frames=[merged[frame] for frame in image.frames])

    # A see-through pixel shows the frame before it, unless that was erased.
    erase = clear is not None and any(
        ((now == clear) & (before != clear)).any() for before, now in pairwise(image.frames)
    )
    image = replace(image, palette=gif_colors(image.palette)).with_clear_entry()
    through = len(image.palette) - 1 if clear is None else clear

    bits = max(1, (len(image.palette) - 1).bit_length())
    parts = [
        struct.pack("<6sHHBBB", b"GIF89a", *image.size, 0xF0 | bits - 1, clear or 0, 0),
        image.palette[:, :3].tobytes().ljust(3 << bits, b"\0"),
    ]
    if image.timing and image.timing.plays != 1:
        repeats = min(max(0, image.timing.plays - 1), _MOST)
        parts.append(b"!\xff\x0bNETSCAPE2.0" + struct.pack("<BBHB", 3, 1, repeats, 0))
    due, shown = 0.0, 0
    for patch in image.patches(whole=erase):
        versions = [(_compressed(patch, one), over) for one, over in image.versions(patch)]
        data, over = min(versions, key=lambda version: len(version[0]))
        unseen = through if over else clear
        # Delays are in hundredths of a second. Rounding their sum keeps the pace.
        due += patch.milliseconds / 10
        delay, shown = min(round(due) - shown, _MOST), round(due)
        if image.timing or clear is not None:
            flags = (_ERASE if erase else _KEEP) << 2 | (unseen is not None)
            parts.append(b"!\xf9" + struct.pack("<BBHBB", 4, flags, delay, unseen or 0, 0))
        parts.append(data)
    return b"".join([*parts, b";"])


def _compressed(patch: Patch, indices: Pixels) -> bytes:
    image = Image.fromarray(np.ascontiguousarray(indices))
    return b"".join(GifImagePlugin.getdata(image, (patch.left, patch.top)))
