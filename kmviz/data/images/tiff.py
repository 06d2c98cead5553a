"""The TIFF files that Pillow would misread or refuse: deep, floating-point and multi-band ones."""

import logging
import math
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from kmviz.data.images.appearance import to_srgb, upright, upright_resolution
from kmviz.data.images.depth import full_scale, rescale, to_eight_bits
from kmviz.data.images.picture import MAX_BYTES, Picture, check_size, stated_resolution
from kmviz.engine.errors import InputError

_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
_COLOR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_MODES = {1: "L", 3: "RGB", 4: "CMYK"}
#: In an array saved with one row per page, a last axis at most this long is taken to be bands.
_FEW_BANDS = 16

# A damaged file gets one message, ours, unless the application has set up logging.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def read_tiff(file: BinaryIO) -> Picture | None:
    """Read the first image of a TIFF, or return None if it is an ordinary one, left to Pillow."""
    with tifffile.TiffFile(file, name="image") as tiff:
        page = tiff.pages.first
        check_size(page.imagewidth, page.imagelength)
        if page.is_tiled and math.prod(page.chunks) * page.bitspersample // 8 > MAX_BYTES:
            raise InputError("The TIFF declares tiles too large to unpack. Save it again.")
        stack = _band_stack(tiff)
        channels = _COLOR_CHANNELS.get(PHOTOMETRIC(page.photometric))
        extra = page.samplesperpixel - (channels or 0)
        has_alpha = extra == 1 and any(kind in _ALPHAS for kind in page.extrasamples)
        multiband = stack is not None or (channels is not None and extra > 0 and not has_alpha)
        plain = page.bitspersample <= 8 and page.sampleformat == 1
        if not multiband and (channels is None or plain):
            return None

        notes: list[str] = []
        if stack is None and tiff.pages.is_multipage and not tiff.pages[1].aspage().is_reduced:
            notes.append(f"The file has {len(tiff.pages):,} pages. This is the first.")
        orientation = page.tags.valueof("Orientation")
        values = upright(_values(page if stack is None else stack), orientation)
        missing = _missing(values, page)
        stated = stated_resolution(*page.resolution, page.resolutionunit)
        dpi = upright_resolution(stated, orientation)
        if multiband:
            bands = values.shape[2]
            shown = "The first three are shown as RGB." if bands > 2 else "They are shown as color."
            notes.append(f"The image has {bands} bands. {shown}")
            pixels = to_eight_bits(values, notes, missing)
            return Picture(pixels, tuple(notes), True, values, missing, dpi)
        color = values[..., :channels]
        image = _as_image(color, values[..., -1] if has_alpha else None, missing, page, notes)
        pixels = to_srgb(image, page.iccprofile, notes)
        return Picture(pixels, tuple(notes), False, color, missing, dpi)


def _band_stack(tiff: tifffile.TiffFile) -> tifffile.TiffPageSeries | None:
    """The pages that together are one image's bands, as microscopes and array libraries save."""
    if tiff.pages.first.samplesperpixel > 1 or not (
        tiff.is_shaped or tiff.is_imagej or tiff.is_ome
    ):
        return None
    series = tiff.series[0]
    if series.axes == "CYX" or (series.ndim == 3 and _bands_come_last(series)):
        return series
    return None


def _bands_come_last(series: tifffile.TiffPageSeries) -> bool:
    return series.axes == "QYX" and series.shape[2] <= min(_FEW_BANDS, series.shape[0] - 1)


def _values(source: tifffile.TiffPage | tifffile.TiffPageSeries) -> NDArray[Any]:
    """Unpack a page or a stack of them as (height, width, bands)."""
    if source.dtype is None or source.dtype.kind not in "buif" or len(source.shape) > 3:
        raise InputError("The TIFF holds a volume or complex numbers. Save one real-valued slice.")
    bands_first = source.axes in ("SYX", "CYX")
    height, width = source.shape[1:] if bands_first else source.shape[:2]
    check_size(width, height, source.nbytes // max(1, width * height))
    values = source.asarray()
    return np.moveaxis(values, 0, -1) if bands_first else np.atleast_3d(values)


def _missing(values: NDArray[Any], page: tifffile.TiffPage) -> NDArray[np.bool_] | None:
    missing = np.zeros(values.shape[:2], bool)
    if values.dtype.kind == "f":
        missing |= ~np.isfinite(values).all(axis=2)
    if "GDAL_NODATA" in page.tags:
        marked = values == page.nodata
        # Zero is also an honest reading in one band, so it marks a gap only in all of them.
        missing |= marked.all(axis=2) if page.nodata == 0 else marked.any(axis=2)
    return missing if missing.any() else None


def _as_image(
    color: NDArray[Any],
    alpha: NDArray[Any] | None,
    missing: NDArray[np.bool_] | None,
    page: tifffile.TiffPage,
    notes: list[str],
) -> Image.Image:
    pixels = to_eight_bits(color, notes, missing)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        pixels = 255 - pixels
    size = (pixels.shape[1], pixels.shape[0])
    image = Image.frombytes(_MODES[pixels.shape[2]], size, pixels.tobytes())
    if alpha is None and missing is None:
        return image

    opacity = np.full(pixels.shape[:2], 255, np.uint8)
    if alpha is not None:
        opaque = full_scale(alpha.dtype)
        opacity = rescale(alpha.clip(0, opaque), 0, opaque, missing)
    if missing is not None:
        notes.append(f"{int(missing.sum()):,} pixels have no value, and are clear.")
        opacity[missing] = 0
    if EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
        bands = [*image.convert("RGB").split(), Image.fromarray(opacity)]
        return Image.merge("RGBa", bands).convert("RGBA")
    image = image.convert("RGB") if image.mode == "CMYK" else image
    image.putalpha(Image.fromarray(opacity))
    return image
