"""Convert any array or image to 8-bit RGB or RGBA, and small operations on such pixels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from kmviz.data.images.depth import rescale
from kmviz.data.images.picture import Picture, Pixels, check_size
from kmviz.engine.errors import InputError

OPAQUE = 255
#: A color with less alpha than this is faint.
HALF_OPAQUE = 128


def as_pixels(image: object) -> Pixels:
    """Contiguous (height, width, 3 or 4) uint8 pixels. The input is never written to.

    Gray may come with or without alpha. uint16 runs from 0 to 65,535. Floats run from 0 to 1
    if none is above 1, and otherwise to 255.
    """
    if isinstance(image, Picture):
        return image.colors()
    if isinstance(image, Image.Image) and not image.mode.startswith(("I", "F")):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    try:
        array = np.asarray(image)
    except ValueError as error:
        raise InputError(
            "The pixels' rows differ in length. Pass one rectangular image."
        ) from error
    if array.dtype.kind not in "buif" or array.ndim not in (2, 3):
        raise InputError(
            f"Pixels must be numbers of shape (height, width, channels), not {array.dtype.name} "
            f"of shape {array.shape}. For a file, pass kmviz.read_image(path).pixels."
        )
    array = np.atleast_3d(array)
    height, width, channels = array.shape
    check_size(width, height)
    if not 1 <= channels <= 4:
        raise InputError(
            f"The image has {channels} channels, and a palette holds color and alpha only. "
            "Choose three bands, as in pixels[..., :3]."
        )
    array = _eight_bit(array)
    return np.ascontiguousarray(array if channels > 2 else array[..., [0, 0, 0, 1][: channels + 2]])


def _eight_bit(array: NDArray[Any]) -> Pixels:
    if array.dtype == np.uint8:
        return array
    if array.dtype.kind == "u" and array.dtype.itemsize == 2:
        return rescale(array, 0, 65535)
    least, most = array.min(), array.max()
    if not 0 <= least <= most <= 255:
        raise InputError(
            f"Pixel values run from {least:g} to {most:g}. Scale them to finite values "
            "from 0 to 255, or from 0.0 to 1.0."
        )
    return rescale(array, 0, 1 if array.dtype.kind in "bf" and most <= 1 else 255)


def with_alpha(colors: Pixels) -> Pixels:
    """(…, 4) RGBA from RGB or RGBA."""
    if colors.shape[-1] == 4:
        return colors
    return np.concatenate([colors, np.full((*colors.shape[:-1], 1), OPAQUE, np.uint8)], axis=-1)


def read_only(pixels: Pixels) -> Pixels:
    """A read-only view, so that Numba does not compile a kernel again for writable arrays."""
    view = np.ascontiguousarray(pixels).view()
    view.flags.writeable = False
    return view


def visible_pixels(pixels: Pixels) -> int:
    """How many pixels are not clear."""
    return int(np.count_nonzero(pixels[..., 3])) if pixels.shape[2] == 4 else pixels[..., 0].size


def has_clear(pixels: Pixels) -> bool:
    return visible_pixels(pixels) < pixels[..., 0].size


def strips(rows: int, width: int = 1, size: int = 2**18) -> Iterator[slice]:
    """Runs of rows with about `size` items each, so that temporary arrays stay small."""
    step = max(1, size // width)
    return (slice(top, min(top + step, rows)) for top in range(0, rows, step))
