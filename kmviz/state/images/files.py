"""An image that a visitor can choose: one of the samples, or an upload."""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePath

from kmviz.data.images import SAMPLE_IMAGES, Picture, read_image
from kmviz.data.images.frames import Frames, is_animated, read_frames
from kmviz.engine.errors import InputError
from kmviz.imaging.segments import band_names
from kmviz.state.cache import cached
from kmviz.state.tables import File


@dataclass(frozen=True, slots=True)
class ImageFile:
    """The file, and a few facts about it. Its pixels live in the shared cache, while they fit."""

    #: In the state and in a link: a sample's own name, or the start of an upload's digest.
    name: str
    title: str
    file: File
    width: int = field(compare=False)
    height: int = field(compare=False)
    bands: tuple[str, ...] = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)
    animated: bool = field(compare=False)

    @classmethod
    def of(cls, name: str, title: str, file: File) -> "ImageFile":
        picture = _decoded(file)
        height, width, _ = picture.pixels.shape
        facts = width, height, band_names(picture), picture.notes, is_animated(file.content)
        return cls(name, title, file, *facts)

    @property
    def stem(self) -> str:
        """The start of the names of its downloads."""
        stem = PurePath(self.file.name).stem
        return "".join(c if c.isalnum() or c in " -_" else "_" for c in stem)

    def load(self) -> Picture:
        return _decoded(self.file)

    def frames(self) -> Frames:
        """All of an animation's. One that is too long or damaged gives its first, and says why."""

        def read() -> Frames:
            try:
                return read_frames(self.file.content)
            except InputError as error:
                notes = (f"Only the first frame is used. {error}",)
                return replace(Frames.still(self.load()), notes=notes)

        if not self.animated:
            return Frames.still(self.load())
        return cached(("frames", self.file.digest), read)


def _decoded(file: File) -> Picture:
    return cached(("picture", file.digest), lambda: read_image(file.content))


@cache
def sample_file(name: str) -> ImageFile:
    sample = SAMPLE_IMAGES[name]
    return ImageFile.of(name, sample.title, File.of(sample.file_name, sample.path.read_bytes()))
