"""`IndexedImage`, the input of every encoder: a palette, and indices for each frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.frames import Timing
from kmviz.data.images.picture import Pixels, Resolution
from kmviz.imaging.palette_files import MAX_COLORS
from kmviz.imaging.pixels import OPAQUE


@dataclass(frozen=True, slots=True, eq=False)
class Patch:
    """The rectangle of a frame that differs from the frame before."""

    left: int
    top: int
    indices: Pixels
    milliseconds: float
    #: Which of its pixels differ. None for a whole frame.
    changed: NDArray[np.bool_] | None = None


@dataclass(frozen=True, slots=True, eq=False)
class IndexedImage:
    #: (entries, 4) RGBA.
    palette: Pixels
    #: (height, width) indices for each frame.
    frames: Sequence[Pixels]
    #: None for a still.
    timing: Timing | None = None
    dpi: Resolution | None = None

    @property
    def size(self) -> tuple[int, int]:
        height, width = self.frames[0].shape
        return width, height

    def with_clear_entry(self) -> "IndexedImage":
        """Add a transparent entry for an animation's unchanged pixels, if the palette has space."""
        if not self.timing or len(self.palette) == MAX_COLORS or not self.palette[:, 3].all():
            return self
        return replace(self, palette=np.concatenate([self.palette, np.zeros((1, 4), np.uint8)]))

    def versions(self, patch: Patch) -> Iterator[tuple[Pixels, bool]]:
        """Yield each way to store a patch: its indices, and whether they overlay the last frame."""
        yield patch.indices, False
        clear = np.flatnonzero(self.palette[:, 3] == 0)
        if patch.changed is None or not len(clear):
            return
        if (self.palette[patch.indices[patch.changed], 3] == OPAQUE).all():
            yield np.where(patch.changed, patch.indices, np.uint8(clear[-1])), True

    def patches(self, whole: bool = False, grid: int = 1) -> Iterator[Patch]:
        """Yield what changed in each frame, at least a pixel, with its corner on a `grid`."""
        durations = self.timing.durations if self.timing else (0.0,)
        for number, (frame, duration) in enumerate(zip(self.frames, durations, strict=True)):
            if whole or number == 0:
                yield Patch(0, 0, frame, duration)
                continue
            changed = frame != self.frames[number - 1]
            changed[0, 0] |= not changed.any()
            rows, columns = (np.flatnonzero(changed.any(axis=axis)) for axis in (1, 0))
            top, left = int(rows[0]) // grid * grid, int(columns[0]) // grid * grid
            box = np.s_[top : rows[-1] + 1, left : columns[-1] + 1]
            yield Patch(left, top, frame[box], duration, changed[box])
