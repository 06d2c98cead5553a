"""Quantize whole image files, animations included, and find the k for a target size or PSNR."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from kmviz.data.images.frames import Frames
from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.imaging.formats.gif import gif_colors
from kmviz.imaging.palette_files import MAX_COLORS, PALETTE_FORMATS
from kmviz.imaging.pixels import with_alpha
from kmviz.imaging.quality import joint_psnr
from kmviz.imaging.quantization import quantize_together
from kmviz.imaging.quantized import Quantized, encode_frames
from kmviz.wording import DOWN, decibels

#: `web` gives the best look for the bytes.
PRESETS: dict[str, dict[str, Any]] = {
    "web": {"space": "xyb", "dither": "thrifty", "strength": 0.85, "smallest": True},
}


@dataclass(slots=True, eq=False)
class Reduced:
    """One file's result. It is encoded and scored only when that is asked for."""

    source: Frames
    frames: Sequence[Quantized]
    format: str
    smallest: bool
    # Before Python 3.12, `cached_property` would let only one thread encode at a time.
    _data: bytes | None = None
    _psnr: float | None = None

    @property
    def colors(self) -> int:
        return len(self.frames[0].palette)

    @property
    def data(self) -> bytes:
        if self.format in PALETTE_FORMATS:
            return self.frames[0].encode(self.format)
        if self._data is None:
            self._data = encode_frames(self.frames, self.source.timing, self.format, self.smallest)
        return self._data

    @property
    def psnr(self) -> float:
        """Of the file as it is shown."""
        if self._psnr is None:
            palette, pictures = self.frames[0].palette, [frame.indices for frame in self.frames]
            shown = gif_colors(with_alpha(palette)) if self.format == "gif" else palette
            self._psnr = joint_psnr(self.source.pixels, shown, pictures)
        return self._psnr


def reduce_files(
    sources: Sequence[Frames], format: str, smallest: bool, regions: object = None, **options: Any
) -> list[Reduced]:
    """All the frames of all the sources on one palette. `options` are `quantize`'s."""
    images, follows = in_a_row(sources)
    results = quantize_together(
        images, important=[regions] * len(images), follows=follows, **options
    )
    return by_file(sources, results, format, smallest)


def in_a_row(sources: Sequence[Frames]) -> tuple[list[Pixels], list[bool]]:
    """Every frame, and whether it follows the one before in time."""
    images = [pixels for source in sources for pixels in source.pixels]
    return images, [number > 0 for source in sources for number in range(len(source.pixels))]


def by_file(
    sources: Sequence[Frames], results: Sequence[Quantized], format: str, smallest: bool
) -> list[Reduced]:
    """Undo `in_a_row` for the frames' results."""
    waiting, reduced = iter(results), []
    for source in sources:
        frames = [replace(next(waiting), dpi=source.dpi) for _ in source.pixels]
        reduced.append(Reduced(source, frames, format, smallest))
    return reduced


@dataclass(frozen=True, slots=True)
class Goal:
    """What each file must meet."""

    psnr: float | None = None
    most_bytes: int | None = None

    def meet(
        self, attempt: Callable[[int], list[Reduced]], least: int = 1, most: int = MAX_COLORS
    ) -> list[Reduced]:
        """The attempt with the fewest colors for the quality, or else the most for the size.

        Both nearly always rise with k, so k is found by halving. What is returned has been checked.
        """

        @cache
        def sharp(k: int) -> bool:
            return self.psnr is None or min(one.psnr for one in tried(k)) >= self.psnr

        @cache
        def heavy(k: int) -> bool:
            return self.most_bytes is not None and size(k) > self.most_bytes

        def size(k: int) -> int:
            return max(len(one.data) for one in tried(k))

        tried = lru_cache(2)(attempt)
        if not sharp(most):
            best = min(one.psnr for one in tried(most))
            raise InputError(
                f"No k reaches {self.psnr:g} dB: k = {most} gives {decibels(best, DOWN)}. Ask for "
                "less."
            )
        if self.psnr is not None:
            k = _first(sharp, least, most)
        else:
            k = max(least, _first(heavy, least, most) - 1) if heavy(most) else most
        if heavy(k):
            why = "the fewest colors" + (f" that reach {self.psnr:g} dB" if self.psnr else "")
            raise InputError(
                f"No k fits in {self.most_bytes:,} bytes: k = {k}, {why}, takes {size(k):,}. "
                "Allow more, or scale the image down."
            )
        return tried(k)


def _first(holds: Callable[[int], bool], least: int, most: int) -> int:
    """Binary search for a k where `holds` turns true. It must be true for `most`."""
    while least < most:
        middle = (least + most) // 2
        least, most = (least, middle) if holds(middle) else (middle + 1, most)
    return most
