"""The photos that come with kmviz. Their terms are in sample_images/CREDITS.md."""

from dataclasses import dataclass
from pathlib import Path

from kmviz.data.images.picture import Picture
from kmviz.data.images.reading import read_image
from kmviz.paths import SITE


@dataclass(frozen=True, slots=True)
class SampleImage:
    title: str
    credit: str
    file_name: str

    @property
    def path(self) -> Path:
        return SITE / "sample_images" / self.file_name

    def load(self) -> Picture:
        return read_image(self.path)


SAMPLE_IMAGES = {
    "astronaut": SampleImage("Astronaut", "NASA; public domain", "astronaut.png"),
    "coffee": SampleImage("Coffee", "Rachel Michetti; CC0", "coffee.png"),
    "chelsea": SampleImage("Cat", "Stefan van der Walt; CC0", "chelsea.png"),
    "rocket": SampleImage("Rocket", "SpaceX; public domain", "rocket.jpg"),
    "tissue": SampleImage(
        "Stained tissue",
        "Center for Microscopy and Molecular Imaging; no known copyright restrictions",
        "ihc.png",
    ),
    "camera": SampleImage("Photographer (gray)", "Lav Varshney; CC0", "camera.png"),
}
