"""Making decoded pixels look as they do in a browser: upright, and in sRGB."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms

from kmviz.data.images.picture import Pixels, Resolution

_LEVELS = np.arange(256) / 255
#: The linear light, from 0 to 1, of each sRGB level.
SRGB_LIGHT = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4)

#: For each orientation tag: whether to mirror left and right, then the quarter turns to the left.
_ORIENTATIONS = {
    2: (True, 0),
    3: (False, 2),
    4: (True, 2),
    5: (True, 1),
    6: (False, 3),
    7: (True, 3),
    8: (False, 1),
}


def upright(array: NDArray[Any], orientation: object) -> NDArray[Any]:
    """Apply an EXIF orientation to (height, width, …) values. An invalid tag changes nothing."""
    if not isinstance(orientation, int) or orientation not in _ORIENTATIONS:
        return np.ascontiguousarray(array)
    mirror, turns = _ORIENTATIONS[orientation]
    return np.ascontiguousarray(np.rot90(array[:, ::-1] if mirror else array, turns))


def upright_resolution(dpi: Resolution | None, orientation: object) -> Resolution | None:
    """A quarter turn swaps across and down."""
    return dpi[::-1] if dpi and orientation in (5, 6, 7, 8) else dpi


def to_srgb(image: Image.Image, profile: bytes | None, notes: list[str]) -> Pixels:
    """RGB pixels of an 8-bit image in any mode, or RGBA if any of them is transparent."""
    alpha = None
    if image.has_transparency_data:
        gray = image.mode in ("1", "L", "LA")
        image = image.convert("RGBA")
        alpha = image.getchannel("A")
        image = image.convert("L" if gray else "RGB")
    elif image.mode not in ("L", "RGB", "CMYK"):
        image = image.convert("L" if image.mode == "1" else "RGB")

    if profile:
        image = _apply_profile(image, profile, notes)
    if image.mode == "CMYK":
        notes.append("CMYK was converted to RGB without a color profile.")
    if image.mode != "RGB":
        image = image.convert("RGB")
    if alpha is not None and alpha.getextrema() != (255, 255):
        image.putalpha(alpha)
    return _as_array(image)


def _apply_profile(image: Image.Image, profile: bytes, notes: list[str]) -> Image.Image:
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if image.mode == "L" and source.profile.xcolor_space.strip() == "RGB":
            image = image.convert("RGB")
        transform = ImageCms.buildTransform(
            source, ImageCms.createProfile("sRGB"), image.mode, "RGB"
        )
    except (ImageCms.PyCMSError, OSError):
        notes.append("The color profile is damaged or does not fit the image, and was ignored.")
        return image
    if image.mode == "RGB" and _changes_nothing(transform):
        return image
    notes.append("Colors were converted from the image's color profile to sRGB.")
    return transform.apply(image)


def _changes_nothing(transform: ImageCms.ImageCmsTransform) -> bool:
    """Whether a profile is one of the many copies of sRGB, which differ only by rounding."""
    levels = np.arange(0, 256, 15, dtype=np.uint8)
    probe = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(1, -1, 3)
    converted = np.asarray(transform.apply(Image.fromarray(probe)), dtype=np.int16)
    return bool(np.abs(converted - probe).max() <= 1)


def _as_array(image: Image.Image) -> Pixels:
    """Copy out by strips: Pillow's own export holds two more copies of the image at its peak."""
    pixels = np.empty((image.height, image.width, len(image.mode)), np.uint8)
    rows = max(1, 2**20 // image.width)
    for top in range(0, image.height, rows):
        bottom = min(top + rows, image.height)
        pixels[top:bottom] = np.asarray(image.crop((0, top, image.width, bottom)))
    return pixels
