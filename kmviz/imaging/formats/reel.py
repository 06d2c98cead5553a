"""What a file is written from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.frames import Timing
from kmviz.data.images.picture import Pixels, Resolution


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
class Reel:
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

    def patches(self, whole: bool = False, grid: int = 1) -> Iterator[Patch]:
        """One for each frame, with its corner on a `grid`. A repeated frame keeps one pixel."""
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
