"""Regions whose pixels count for more, so that a small detail keeps its color."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.imaging.histogram import Histogram, count_colors

#: Left, top, width and height, in pixels.
Rectangle = tuple[int, int, int, int]

#: The least that a marked pixel counts for, however much of the image is marked.
_LEAST_BOOST = 4.0


def read_rectangle(text: str) -> Rectangle:
    try:
        left, top, width, height = map(int, text.split(","))
    except ValueError as error:
        raise InputError(
            f"{text.strip()[:40]!r} is not a region. Give its left,top,width,height in pixels."
        ) from error
    return left, top, width, height


def as_mask(important: object, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    """A (height, width) mask, from one or from rectangles."""
    height, width = shape[:2]
    try:
        array = np.asarray(important)
    except ValueError:
        array = np.asarray(None)
    if array.shape == (height, width) and array.dtype == bool:
        return array
    mask = np.zeros((height, width), bool)
    if array.size == 0:
        return mask
    if array.dtype.kind not in "iu" or array.ndim not in (1, 2) or array.shape[-1] != 4:
        raise InputError(
            f"Mark what is important with a boolean mask of shape ({height}, {width}), "
            "or with rectangles as (left, top, width, height)."
        )
    for left, top, across, down in array.reshape(-1, 4).tolist():
        region = mask[max(top, 0) : max(top + down, 0), max(left, 0) : max(left + across, 0)]
        if region.size == 0:
            raise InputError(
                f"The region {left},{top},{across},{down} covers no pixel of the "
                f"{width:,} × {height:,} image. Give its left, top, width and height."
            )
        region[:] = True
    return mask


def emphasize(histogram: Histogram, images: Sequence[Pixels], marks: Sequence[object]) -> Floats:
    """A weight for each color. The marked pixels together count as much as all the others.

    `marks` has a mask, rectangles or None for each of the images that the histogram counts.
    """
    marked = np.zeros(len(histogram))
    for pixels, important in zip(images, marks, strict=True):
        if important is not None:
            part = count_colors(pixels[as_mask(important, pixels.shape)])
            marked[np.searchsorted(histogram.keys, part.keys)] += part.counts
    if not marked.any():
        return histogram.counts.astype(float)
    boost = max(_LEAST_BOOST, (histogram.counts.sum() - marked.sum()) / marked.sum())
    return histogram.counts + (boost - 1) * marked
