"""What reading an image returns, and how large an image may be."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.errors import InputError

Pixels = NDArray[np.uint8]
#: Dots per inch, across and down.
Resolution = tuple[float, float]

MAX_PIXELS = 100_000_000
#: The most that an image may take once unpacked: the largest one, with four 16-bit channels.
MAX_BYTES = 8 * MAX_PIXELS


@dataclass(frozen=True, slots=True, eq=False)
class Picture:
    """A decoded image."""

    #: (height, width, channels): RGB, RGBA if anything is transparent, or one channel per band.
    pixels: Pixels
    #: Sentences that say what was assumed, converted or left out.
    notes: tuple[str, ...] = ()
    #: True if the channels are measurements, such as a satellite's, rather than color and alpha.
    multiband: bool = False
    #: (height, width, bands) values as the file holds them, where `pixels` had to rescale them.
    values: NDArray[Any] | None = None
    #: (height, width), true where a measurement is absent. None if there is no such pixel.
    missing: NDArray[np.bool_] | None = None
    dpi: Resolution | None = None
    #: (height, width) places in the file's own palette, if it has one.
    indices: Pixels | None = None

    def colors(self) -> Pixels:
        """RGB or RGBA to look at. A multi-band image shows its first three bands."""
        if not self.multiband:
            return self.pixels
        shown = self.pixels[..., np.arange(3).clip(max=self.pixels.shape[2] - 1)]
        if self.missing is not None:
            shown = np.dstack([shown, ~self.missing * np.uint8(255)])
        return np.ascontiguousarray(shown)


def stated_resolution(across: Any, down: Any, unit: object = None) -> Resolution | None:
    """From TIFF's or EXIF's tags, whose unit is 2 or none for inches and 3 for centimeters."""
    if unit not in (None, 2, 3) or not all(isinstance(dots, Real) for dots in (across, down)):
        return None
    x, y = (float(dots) * (2.54 if unit == 3 else 1) for dots in (across, down))
    return (x, y) if 1 < x < 1e7 and 1 < y < 1e7 else None


def check_size(width: int, height: int, bytes_per_pixel: int = 4) -> None:
    """Refuse an image by its declared size, before any of it is unpacked."""
    if width < 1 or height < 1:
        raise InputError("The image has no pixels. Choose another image.")
    if width * height > MAX_PIXELS:
        raise InputError(
            f"The image is {width:,} × {height:,} pixels, and the limit is "
            f"{MAX_PIXELS // 10**6} megapixels. Scale it down or crop it."
        )
    if width * height * bytes_per_pixel > MAX_BYTES:
        raise InputError(
            f"The image's bands would unpack to {width * height * bytes_per_pixel // 10**6:,} MB, "
            f"and the limit is {MAX_BYTES // 10**6} MB. Crop it or save fewer bands."
        )
