"""Segmentation: each pixel is a point, of its bands and optionally of its position."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.depth import rescale
from kmviz.data.images.picture import Picture, Pixels
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.errors import InputError
from kmviz.imaging.pixels import strips


def band_values(picture: Picture) -> NDArray[Any]:
    """(height, width, bands) at the file's own depth, without alpha."""
    if picture.values is not None:
        return picture.values
    return picture.pixels if picture.multiband else picture.pixels[..., :3]


def band_names(picture: Picture) -> tuple[str, ...]:
    count = band_values(picture).shape[2]
    if not picture.multiband and count in (1, 3):
        return ("gray",) if count == 1 else ("red", "green", "blue")
    return tuple(f"band {number}" for number in range(1, count + 1))


def present_pixels(picture: Picture) -> NDArray[np.bool_]:
    """(height, width), false where a pixel is clear or has no measurement."""
    if picture.missing is not None:
        return ~picture.missing
    if not picture.multiband and picture.pixels.shape[2] == 4:
        return picture.pixels[..., 3] > 0
    return np.ones(picture.pixels.shape[:2], bool)


def backdrop(picture: Picture) -> Pixels:
    """The image to show beside its segments. Measured bands are dull until they are stretched."""
    shown, present = picture.colors(), present_pixels(picture)
    if not picture.multiband or not present.any():
        return shown
    values = band_values(picture)
    for channel in range(3):
        band = values[..., min(channel, values.shape[2] - 1)].astype(np.float32)
        measured = band[present]
        black, white = np.percentile(measured[:: 1 + len(measured) // 2**18], (1, 99))
        if white > black:
            shown[..., channel] = rescale(band.clip(black, white), black, white, picture.missing)
    return shown


@dataclass(frozen=True, slots=True, eq=False)
class Features:
    """Turns pixels, given by their place in reading order, into points."""

    values: NDArray[Any]
    bands: tuple[int, ...]
    #: What each band's values are multiplied by, and what x and y are; 0 leaves position out.
    scales: Floats
    position_scale: float

    @classmethod
    def of(
        cls, picture: Picture, bands: tuple[int, ...], position: float, standardize: bool
    ) -> "Features":
        """At a `position` of 1, x and y together spread as widely as the chosen bands do."""
        values, present = band_values(picture), present_pixels(picture)
        if not bands or not all(0 <= band < values.shape[2] for band in bands):
            raise InputError(f"Choose at least one of the image's {values.shape[2]} bands.")
        if not present.any():
            raise InputError("Every pixel is clear, so there is nothing to segment.")
        spreads = np.array([_spread(values[..., band][present]) for band in bands])
        scales = 1 / np.where(standardize & (spreads > 0), spreads, 1.0)
        spread = float(np.linalg.norm(spreads * scales)) or 1.0
        return cls(values, bands, scales, position * spread * 12**0.5 / np.hypot(*present.shape))

    def points(self, pixels: Ints) -> Floats:
        y, x = np.divmod(pixels, self.values.shape[1])
        points = self.values[y, x][:, self.bands] * self.scales
        if not self.position_scale:
            return np.ascontiguousarray(points)
        return np.column_stack([points, x * self.position_scale, y * self.position_scale])

    def band_means(self, centers: Floats) -> Floats:
        """The centers in the bands' own units."""
        return centers[:, : len(self.bands)] / self.scales


def _spread(values: NDArray[Any]) -> float:
    mean = values.mean(dtype=float)
    squares = sum(np.square(values[strip] - mean).sum() for strip in strips(len(values)))
    return float(np.sqrt(squares / len(values)))
