"""Convert pixel values of any bit depth to 8 bits, by scaling and never by clipping."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.picture import Pixels

#: Instruments store 10 or 12 bits in 16. Shown on the full range, such an image would be black.
_DIM = 4096
_STRIP_VALUES = 2**22


def to_eight_bits(
    values: NDArray[Any],
    notes: list[str],
    missing: NDArray[np.bool_] | None = None,
    stated_depth: bool = False,
) -> Pixels:
    """Scale (height, width, bands) values, all bands alike. Missing pixels become 0.

    With `stated_depth` the format says what white is, so a dark image is meant to be dark.
    """
    if values.dtype == np.uint8:
        return values
    if stated_depth and values.dtype == np.uint16:
        notes.append("Values from 0 to 65,535 were scaled to 256 levels.")
        # The high byte, as in a browser.
        return (values >> 8).astype(np.uint8)
    black, white = _black_and_white(values if missing is None else values[~missing])
    notes.append(f"Values from {black:,.6g} to {white:,.6g} were scaled to 256 levels.")
    return rescale(values, black, white, missing)


def rescale(
    values: NDArray[Any], black: float, white: float, missing: NDArray[np.bool_] | None = None
) -> Pixels:
    """Map `black` to 0 and `white` to 255, a strip at a time to keep memory low."""
    scaled = np.empty(values.shape, np.uint8)
    rows = max(1, _STRIP_VALUES // values[0].size)
    for top in range(0, len(values), rows):
        strip = values[top : top + rows].astype(np.float64)
        if missing is not None:
            strip[missing[top : top + rows]] = black
        scaled[top : top + rows] = np.rint((strip - black) * (255 / (white - black)))
    return scaled


def full_scale(dtype: np.dtype[Any]) -> float:
    """The value that means "all", as in an opaque pixel's alpha."""
    return float(np.iinfo(dtype).max) if dtype.kind in "iu" else 1.0


def _black_and_white(values: NDArray[Any]) -> tuple[float, float]:
    if values.size == 0:
        return 0.0, 1.0
    least, most = float(values.min()), float(values.max())
    if values.dtype.kind == "u" and values.dtype.itemsize == 2 and not 0 < most < _DIM:
        return 0.0, 65535.0
    if values.dtype.kind in "fb" and least >= 0 and most <= 1:
        return 0.0, 1.0
    black = min(least, 0.0)
    return black, most if most > black else black + 1
