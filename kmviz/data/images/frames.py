"""All the frames of an image file: one for a still, and those of an animated GIF, PNG or WebP."""

from dataclasses import dataclass
from typing import BinaryIO

from PIL import ImageFile

from kmviz.data.images.decoding import decode
from kmviz.data.images.picture import MAX_PIXELS, Picture, Pixels, Resolution
from kmviz.data.images.reading import ImageSource, first_picture, opened, pillow_image
from kmviz.engine.errors import InputError

MAX_FRAMES = 10_000
_ANIMATED_SIGNATURES = (b"GIF8", b"\x89PNG", b"RIFF")


@dataclass(frozen=True, slots=True)
class Timing:
    #: Milliseconds for each frame.
    durations: tuple[float, ...]
    #: How many times the animation plays. 0 is for ever.
    plays: int = 0


@dataclass(frozen=True, slots=True, eq=False)
class Frames:
    #: Each frame in full, as it is seen: RGB or RGBA.
    pixels: list[Pixels]
    #: None for a still.
    timing: Timing | None
    dpi: Resolution | None
    notes: tuple[str, ...]

    @classmethod
    def still(cls, picture: Picture) -> "Frames":
        return cls([picture.colors()], None, picture.dpi, picture.notes)


def read_frames(source: ImageSource) -> Frames:
    """As `read_image`, but an animation gives every frame."""
    with opened(source) as file:
        if not _has_animation(file):
            return Frames.still(first_picture(file))
        with pillow_image(file) as image:
            return _animation(image, file)


def is_animated(source: ImageSource) -> bool:
    with opened(source) as file:
        return _has_animation(file)


def _has_animation(file: BinaryIO) -> bool:
    if file.read(4) not in _ANIMATED_SIGNATURES:
        return False
    with pillow_image(file) as image:
        return bool(getattr(image, "is_animated", False))


def _animation(image: ImageFile.ImageFile, file: BinaryIO) -> Frames:
    # An APNG may begin with a stand-in for viewers that cannot play it.
    numbers = range(bool(image.info.get("default_image")), getattr(image, "n_frames", 1))
    if len(numbers) > MAX_FRAMES or len(numbers) * image.width * image.height > MAX_PIXELS:
        raise InputError(
            f"The animation has {len(numbers):,} frames of {image.width:,} × {image.height:,} "
            f"pixels, and the limit is {MAX_PIXELS // 10**6} megapixels in all and "
            f"{MAX_FRAMES:,} frames. Shorten it or scale it down."
        )
    plays = image.info.get("loop", 1)
    if image.format == "GIF" and image.info.get("loop"):
        # A GIF counts its repeats, and the other formats their showings.
        plays += 1
    pictures, durations = [], []
    for number in numbers:
        image.seek(number)
        pictures.append(decode(image, file))
        durations.append(float(image.info.get("duration", 0)))
    pixels = [picture.pixels for picture in pictures]
    return Frames(pixels, Timing(tuple(durations), plays), pictures[0].dpi, pictures[0].notes)
