"""Read an image file. Its format is detected from its content, not from its name."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import BinaryIO

from PIL import Image, ImageFile, UnidentifiedImageError

from kmviz.data.images.decoding import decode
from kmviz.data.images.picture import MAX_PIXELS, Picture
from kmviz.engine.errors import InputError

ImageSource = str | os.PathLike[str] | bytes | BinaryIO

IMAGE_SUFFIXES = (
    *("png", "apng", "jpg", "jpeg", "jfif", "webp", "gif", "bmp", "tif", "tiff"),
    *("heic", "heif", "avif", "ppm", "pgm"),
)
#: Pillow knows many more, some of which start other programs. The first five load quickest.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "WEBP", "TIFF", "AVIF")
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_image(source: ImageSource) -> Picture:
    """Read a PNG, JPEG, WebP, GIF, BMP, TIFF, HEIC or AVIF image from a path, bytes or a file.

    The result's `pixels` are (height, width, channels) uint8: upright sRGB, with a fourth channel
    if anything is transparent. A multi-band TIFF keeps one channel per band. `notes` says what was
    converted or left out.
    """
    with opened(source) as file:
        return first_picture(file)


def read_bytes(source: ImageSource) -> bytes:
    with opened(source) as file:
        return file.read()


@contextmanager
def opened(source: ImageSource) -> Iterator[BinaryIO]:
    """A file to seek in. Whatever a decoder raises meanwhile becomes an `InputError`."""
    with _as_file(source) as file, _as_input_errors():
        if not file.read(1):
            raise InputError("The file is empty. Choose another image.")
        file.seek(0)
        yield file


def first_picture(file: BinaryIO) -> Picture:
    file.seek(0)
    if file.read(4) in _TIFF_SIGNATURES:
        from kmviz.data.images.tiff import read_tiff

        file.seek(0)
        if picture := read_tiff(file):
            return picture
    with pillow_image(file) as image:
        left_out = _left_out(image)
        picture = decode(image, file)
    return replace(picture, notes=(*left_out, *picture.notes))


def pillow_image(file: BinaryIO) -> ImageFile.ImageFile:
    formats: tuple[str, ...] = _FORMATS
    file.seek(4)
    if file.read(4) == b"ftyp":
        import pi_heif

        pi_heif.register_heif_opener()
        formats = ("AVIF", "HEIF")
    file.seek(0)
    return Image.open(file, formats=formats)


def _as_file(source: ImageSource) -> BinaryIO:
    if isinstance(source, bytes | bytearray | memoryview):
        return io.BytesIO(source)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(f"Cannot read an image from {type(source).__name__}. Give a path.")
        return io.BytesIO(source.read())
    try:
        file = open(source, "rb")  # noqa: SIM115
        if file.seekable():
            return file
        with file:
            return io.BytesIO(file.read())
    except OSError as error:
        raise InputError(
            f"Cannot open {os.fspath(source)}: {error.strerror or error}. Check the path."
        ) from error


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")
            yield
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


def _left_out(image: ImageFile.ImageFile) -> list[str]:
    """A note on what the file holds beyond the pixels that are read."""
    # A phone's JPEG holds its depth or gain map as a further frame, which nobody would miss.
    if image.format == "MPO" or (frames := getattr(image, "n_frames", 1)) <= 1:
        return []
    which = "main one" if image.tell() else "first"
    unit = "pages" if image.format == "TIFF" else "frames"
    return [f"The file has {frames:,} {unit}. This is the {which}."]
