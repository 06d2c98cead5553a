"""`Quantized`: an image as a palette and indices, which can be saved as a picture or palette."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kmviz.atomic import atomic_write
from kmviz.data.images.frames import Timing
from kmviz.data.images.picture import Pixels, Resolution
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.errors import InputError
from kmviz.imaging.formats.gif import encode_gif
from kmviz.imaging.formats.indexed import IndexedImage
from kmviz.imaging.formats.png import encode_png
from kmviz.imaging.formats.webp import encode_webp
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.pixels import OPAQUE, strips, with_alpha

IMAGE_FORMATS = {"png": encode_png, "gif": encode_gif, "webp": encode_webp}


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
    #: The source's resolution, which a PNG keeps.
    dpi: Resolution | None = None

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

    def save(self, path: str | os.PathLike[str], *, smallest: bool = False) -> None:
        """Write the picture or the palette, atomically.

        A picture is .png, .gif or .webp, and a palette .gpl, .css, .json, .hex, .pal or .act.
        With `smallest`, a PNG takes longer and may list its palette in another order.
        """
        data = self.encode(file_format(path), smallest=smallest)
        with atomic_write(path) as file:
            file.write(data)

    def encode(self, format: str = "png", *, smallest: bool = False) -> bytes:
        """The bytes that `save` writes for a suffix. They carry no tag but the resolution."""
        if format in PALETTE_FORMATS:
            return PALETTE_FORMATS[format](self.palette, self.shares)
        return encode_frames([self], None, format, smallest)


def encode_frames(
    frames: Sequence[Quantized], timing: Timing | None, format: str, smallest: bool
) -> bytes:
    """The file of a still, or of an animation whose frames share a palette."""
    if format not in IMAGE_FORMATS:
        raise InputError(f"Cannot write {format!r}. Choose from {_suffixes()}.")
    indices = [frame.indices for frame in frames]
    image = IndexedImage(with_alpha(frames[0].palette), indices, timing, frames[0].dpi)
    return IMAGE_FORMATS[format](image, smallest)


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
