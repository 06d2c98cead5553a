"""Opening an image file, whatever its name says it is."""

import io
import os
import warnings
from typing import BinaryIO

import numpy as np
import pillow_heif
from PIL import ExifTags, Image, ImageFile, UnidentifiedImageError

from kmviz.data.images import tiff
from kmviz.data.images.appearance import apply_gamma, to_srgb, upright
from kmviz.data.images.depth import to_eight_bits
from kmviz.data.images.picture import MAX_PIXELS, Picture, check_size
from kmviz.engine.errors import InputError

IMAGE_SUFFIXES = (
    *("png", "jpg", "jpeg", "jfif", "webp", "gif", "bmp", "tif", "tiff"),
    *("heic", "heif", "avif", "ppm", "pgm"),
)
#: Pillow knows many more, some of which start other programs.
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "AVIF", "HEIF", "PPM")
#: Codes for the primaries of a HEIC file that mean sRGB's: BT.709, and "unspecified".
_SRGB_PRIMARIES = (1, 2)

pillow_heif.register_heif_opener()


def read_image(source: str | os.PathLike[str] | bytes | BinaryIO) -> Picture:
    """Read a PNG, JPEG, WebP, GIF, BMP, TIFF, HEIC or AVIF image from a path, bytes or a file.

    The result's `pixels` are (height, width, channels) uint8: upright sRGB, with a fourth channel
    if anything is transparent. A multi-band TIFF keeps one channel a band. `notes` says what was
    converted or left out.
    """
    if isinstance(source, bytes | bytearray | memoryview):
        return _read(io.BytesIO(source))
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(f"Cannot read an image from {type(source).__name__}. Give a path.")
        return _read(io.BytesIO(source.read()))
    try:
        with open(source, "rb") as file:
            return _read(file if file.seekable() else io.BytesIO(file.read()))
    except OSError as error:
        raise InputError(
            f"Cannot open {os.fspath(source)}: {error.strerror or error}. Check the path."
        ) from error


def _read(file: BinaryIO) -> Picture:
    signature = file.read(4)
    if not signature:
        raise InputError("The file is empty. Choose another image.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")
            file.seek(0)
            if signature in tiff.SIGNATURES and (picture := tiff.read_tiff(file)):
                return picture
            file.seek(0)
            with Image.open(file, formats=_FORMATS) as image:
                return _decode(image)
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise InputError(
            f"The image declares more pixels than the limit of {MAX_PIXELS // 10**6} megapixels. "
            "Scale it down or crop it."
        ) from error
    except UnidentifiedImageError as error:
        raise InputError(
            "The file is not an image that kmviz can read, or its header is damaged. "
            "Save it as PNG, JPEG, WebP, GIF, BMP, TIFF or HEIC."
        ) from error
    except Exception as error:
        # The decoders report damage with almost every exception type there is.
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        aside = "" if "truncated" in detail.lower() else f" ({detail})"
        raise InputError(
            f"The image is truncated or damaged{aside}. Copy or save it again."
        ) from error


def _decode(image: ImageFile.ImageFile) -> Picture:
    check_size(*image.size)
    notes = _left_out(image)
    _narrow_color_key(image)
    image.load()
    profile = image.info.get("icc_profile")
    gamma = None if profile or "srgb" in image.info else image.info.get("gamma")
    orientation = _orientation(image)
    if image.mode not in ("I", "F") and not image.mode.startswith("I;16"):
        pixels = apply_gamma(to_srgb(image, profile, notes), gamma, notes)
        return Picture(upright(pixels, orientation), tuple(notes))

    values = upright(np.atleast_3d(np.asarray(image)), orientation)
    if image.mode != "F" and values.min() >= 0 and values.max() < 2**16:
        values = values.astype(np.uint16, copy=False)
    gray = Image.fromarray(to_eight_bits(values, notes)[..., 0])
    if "transparency" in image.info:
        gray.putalpha(Image.fromarray(values[..., 0] != image.info["transparency"]))
    pixels = apply_gamma(to_srgb(gray, profile, notes), gamma, notes)
    return Picture(pixels, tuple(notes), values=values)


def _left_out(image: ImageFile.ImageFile) -> list[str]:
    """Notes on what the file holds beyond the pixels that are read."""
    notes = []
    # A phone's JPEG holds its depth or gain map as a further frame, which nobody would miss.
    if image.format != "MPO" and (frames := getattr(image, "n_frames", 1)) > 1:
        which = "main one" if image.tell() else "first"
        unit = "pages" if image.format == "TIFF" else "frames"
        notes.append(f"The file has {frames:,} {unit}. This is the {which}.")
    if image.info.get("icc_profile"):
        return notes
    if image.info.get("nclx_profile", {}).get("color_primaries", 1) not in _SRGB_PRIMARIES:
        notes.append(
            "The file names a color space without a profile. Its values were taken as sRGB."
        )
    return notes


def _narrow_color_key(image: ImageFile.ImageFile) -> None:
    """Put a PNG's transparent color on the 8-bit scale that Pillow gives its pixels."""
    key = image.info.get("transparency")
    if image.format != "PNG" or key is None or not image.tile:
        return
    packing = image.tile[0].args
    if packing == "RGB;16B":
        image.info["transparency"] = tuple(level >> 8 for level in key)
    elif packing == "L;2" and key < 4:
        image.info["transparency"] = key * 85
    elif packing == "L;4" and key < 16:
        image.info["transparency"] = key * 17


def _orientation(image: Image.Image) -> object:
    """The tag that remains after loading. The TIFF and HEIC decoders apply and clear their own."""
    try:
        return image.getexif().get(ExifTags.Base.Orientation)
    except (OSError, SyntaxError, ValueError):
        return None
