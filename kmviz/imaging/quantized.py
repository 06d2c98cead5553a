"""An image as a palette and indices, and its files."""

import io
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from kmviz.atomic import atomic_write
from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.engine.results import Floats, Ints
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.pixels import OPAQUE, strips, with_alpha

IMAGE_FORMATS = ("png", "gif")
GIF_NOTE = "GIF has no partial transparency: each color becomes either clear or opaque."

_GIF_SIDE = 65535
#: Above this, zlib's best effort costs seconds and saves little.
_SMALL_PIXELS = 2**20


@dataclass(frozen=True, slots=True, eq=False)
class Quantized:
    """`palette[indices]` is the picture."""

    #: (entries, 3) uint8 RGB, or (entries, 4) RGBA. The entry for clear pixels, if any, is last.
    palette: Pixels
    #: (height, width) uint8.
    indices: Pixels
    #: Each entry's share of the pixels that are not clear.
    shares: Floats
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, palette: Pixels, indices: Pixels, notes: tuple[str, ...] = ()) -> "Quantized":
        counts = count_entries(indices)[: len(palette)] * (with_alpha(palette)[:, 3] > 0)
        return cls(palette, indices, counts / max(counts.sum(), 1), notes)

    @property
    def pixels(self) -> Pixels:
        return self.palette[self.indices]

    @property
    def translucent(self) -> bool:
        """Whether any entry is neither clear nor opaque."""
        return not np.isin(with_alpha(self.palette)[:, 3], (0, OPAQUE)).all()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture (.png, .gif) or the palette (.gpl, .css, .json, .hex), atomically."""
        data = self.encode(file_format(path))
        with atomic_write(path) as file:
            file.write(data)

    def encode(self, format: str = "png") -> bytes:
        """The bytes that `save` writes for a suffix. They carry no profile and no other tag."""
        if format in PALETTE_FORMATS:
            return PALETTE_FORMATS[format](self.palette, self.shares).encode()
        if format not in IMAGE_FORMATS:
            raise InputError(f"Cannot write {format!r}. Choose from {_suffixes()}.")
        file = io.BytesIO()
        (self._write_png if format == "png" else self._write_gif)(file)
        return file.getvalue()

    def _write_png(self, file: io.BytesIO) -> None:
        alphas = with_alpha(self.palette)[:, 3].tobytes().rstrip(bytes([OPAQUE]))
        image = self._indexed(self.indices)
        if alphas:
            image.info["transparency"] = alphas
        image.save(file, "PNG", compress_level=9 if self.indices.size <= _SMALL_PIXELS else 6)

    def _write_gif(self, file: io.BytesIO) -> None:
        if max(self.indices.shape) > _GIF_SIDE:
            raise InputError(f"A GIF's side is at most {_GIF_SIDE:,} pixels. Save a PNG instead.")
        faint = np.flatnonzero(with_alpha(self.palette)[:, 3] < 128)
        if not len(faint):
            self._indexed(self.indices).save(file, "GIF", optimize=False, interlace=False)
            return
        merged = np.arange(len(self.palette), dtype=np.uint8)
        merged[faint] = faint[-1]
        image = self._indexed(merged[self.indices])
        image.save(file, "GIF", optimize=False, interlace=False, transparency=int(faint[-1]))

    def _indexed(self, indices: Pixels) -> Image.Image:
        image = Image.frombytes("P", indices.shape[::-1], indices.tobytes())
        image.putpalette(self.palette[:, :3].tobytes())
        return image


def count_entries(indices: Pixels) -> Ints:
    """How often each of the 256 indices occurs."""
    flat = indices.reshape(-1)
    return np.sum([np.bincount(flat[strip], minlength=256) for strip in strips(len(flat))], axis=0)


def file_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in (*IMAGE_FORMATS, *PALETTE_FORMATS):
        raise InputError(f"Cannot write {os.fspath(path)}. End its name with one of {_suffixes()}.")
    return suffix


def _suffixes() -> str:
    return ", ".join(f".{suffix}" for suffix in (*IMAGE_FORMATS, *PALETTE_FORMATS))
