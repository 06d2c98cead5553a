"""Decode one frame of an image with Pillow, and apply its orientation and color tags."""

import math
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageFile

from kmviz.data.images.appearance import to_srgb, upright, upright_resolution
from kmviz.data.images.color_tags import color_tag
from kmviz.data.images.depth import to_eight_bits
from kmviz.data.images.picture import Picture, Resolution, check_size, stated_resolution


def decode(image: ImageFile.ImageFile, file: BinaryIO) -> Picture:
    check_size(*image.size)
    notes: list[str] = []
    place = file.tell()
    tag = color_tag(file, image.format, image.info, notes)
    opaque = _apply_color_key(image, file)
    file.seek(place)
    # Pillow turns a TIFF as it loads, and forgets that it did.
    turned = _tags(image).get(ExifTags.Base.Orientation) if image.format == "TIFF" else None
    image.load()
    profile = None if tag else image.info.get("icc_profile")
    orientation = _tags(image).get(ExifTags.Base.Orientation)
    dpi = upright_resolution(_resolution(image), turned or orientation)

    shown: Image.Image = image
    values = None
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        values = np.atleast_3d(np.asarray(image))
        if image.mode != "F" and values.min() >= 0 and values.max() < 2**16:
            values = values.astype(np.uint16, copy=False)
        levels = to_eight_bits(values, notes, stated_depth=image.format != "TIFF")
        shown = Image.fromarray(levels[..., 0])
        if "transparency" in image.info:
            opaque = values[..., 0] != image.info["transparency"]
        values = upright(values, orientation)
    if opaque is not None:
        shown = shown.copy()
        shown.putalpha(Image.fromarray(opaque))
    pixels = to_srgb(shown, profile, notes)
    if tag:
        pixels = tag.to_srgb(pixels, notes)
    indices = upright(np.asarray(image), orientation) if image.mode == "P" else None
    return Picture(
        upright(pixels, orientation), tuple(notes), values=values, dpi=dpi, indices=indices
    )


def _apply_color_key(image: ImageFile.ImageFile, file: BinaryIO) -> Any:
    """Put a PNG's transparent color on the 8-bit scale that Pillow gives its pixels.

    With 16-bit colors that would clear its near neighbors too, so the opaque pixels are returned.
    """
    key = image.info.get("transparency")
    if image.format != "PNG" or key is None or not image.tile:
        return None
    packing = image.tile[0].args
    if packing == "RGB;16B":
        from imagecodecs import png_decode

        del image.info["transparency"]
        file.seek(0)
        return (png_decode(file.read())[..., :3] != key).any(axis=2)
    if packing == "L;2" and key < 4:
        image.info["transparency"] = key * 85
    elif packing == "L;4" and key < 16:
        image.info["transparency"] = key * 17
    return None


def _resolution(image: Image.Image) -> Resolution | None:
    """What the file states. Pillow would make up a value for a JPEG or TIFF that states none."""
    if image.format in ("PNG", "BMP") or image.info.get("jfif_unit") in (1, 2):
        dpi = image.info.get("dpi")
        # These store whole dots per meter, so 144 dpi reads as 143.99.
        return stated_resolution(*map(_whole_if_near, dpi)) if dpi else None
    tags, names = _tags(image), ExifTags.Base
    return stated_resolution(
        tags.get(names.XResolution), tags.get(names.YResolution), tags.get(names.ResolutionUnit)
    )


def _whole_if_near(dpi: float) -> float:
    return round(dpi) if math.isclose(dpi, round(dpi), abs_tol=0.0127) else dpi


def _tags(image: Image.Image) -> Any:
    """The EXIF tags. The TIFF and HEIC decoders apply and clear their own orientation."""
    try:
        return image.getexif()
    except (OSError, SyntaxError, ValueError):
        return {}
