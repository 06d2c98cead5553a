"""The state itself, and its link."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging.blocks import BLOCK_SIDES
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.palette_files import MAX_COLORS
from kmviz.imaging.recipe import ALGORITHMS, IMAGE_STARTS, SPLIT_MERGE
from kmviz.imaging.reducing import PRESETS
from kmviz.imaging.spaces import SPACES
from kmviz.state import links
from kmviz.state.images.files import ImageFile, sample_file
from kmviz.state.links import SEED, SWITCH, UPLOAD, Link, Number, OneOf, Text, linked
from kmviz.state.page import PageState, replying
from kmviz.state.tables import ID_LENGTH

MODES = {"colors": "Colors", "blocks": "Blocks", "segments": "Segments"}

_K = Number(1, MAX_COLORS)
#: Long enough for a whole palette of #rrggbbaa codes.
_LIST = Text(11 * MAX_COLORS)


@dataclass(frozen=True)
class ImagesState(PageState):
    #: An `ImageFile.name`. It may be that of an upload which a link has left behind.
    image: str = linked("astronaut", OneOf((*SAMPLE_IMAGES, UPLOAD)))
    #: The newest is last.
    uploads: tuple[ImageFile, ...] = ()
    mode: str = linked("colors", OneOf(MODES))
    # Each mode has its own k. A link calls that of the current mode "k".
    colors_k: int = linked(16, _K)
    blocks_k: int = linked(64, _K)
    segments_k: int = linked(5, _K)

    preset: str = linked("none", OneOf(("none", *PRESETS)))
    space: str = linked("srgb", OneOf(SPACES))
    dither: str = linked("none", OneOf(DITHERS))
    strength: float = linked(1.0, Number(0.0, 1.0))
    # These three are as they were typed: see `jobs` for how they are read.
    locked: str = linked("", _LIST)
    palette: str = linked("", _LIST)
    regions: str = linked("", _LIST)
    apply: bool = linked(False, SWITCH)
    #: The regions of the images that are not on view, each as "name:regions".
    other_regions: tuple[str, ...] = linked((), links.Texts())
    #: The images that have one palette. It is in force while one of them is on view.
    shared: tuple[str, ...] = linked((), links.Names())

    side: int = linked(4, OneOf(BLOCK_SIDES))
    bands: tuple[int, ...] = linked((), links.Indices())
    position: float = linked(0.0, Number(0.0, 2.0))
    equal_bands: bool = linked(False, SWITCH)
    contrast: bool = linked(False, SWITCH)

    method: str = linked("auto", OneOf(ALGORITHMS))
    start: str = linked(SPLIT_MERGE, OneOf(IMAGE_STARTS))
    start_seed: int = linked(0, SEED)
    converge: bool = linked(True, SWITCH)
    refine: bool = linked(False, SWITCH)

    @property
    def k_field(self) -> str:
        return f"{self.mode}_k"

    @property
    def k(self) -> int:
        return int(getattr(self, self.k_field))

    @property
    def titles(self) -> dict[str, str]:
        """Every image's title by its name, the newest upload first."""
        uploads = {file.name: file.title for file in reversed(self.uploads)}
        return uploads | {name: sample.title for name, sample in SAMPLE_IMAGES.items()}

    def file(self, name: str) -> ImageFile:
        return next((file for file in self.uploads if file.name == name), None) or sample_file(name)

    @property
    def on_view(self) -> ImageFile:
        """The first sample stands in for an upload that is missing."""
        return self.file(self.image if self.image in self.titles else ImagesState.image)

    @property
    def companions(self) -> tuple[str, ...]:
        """The other images that have the palette of the one on view."""
        name, known = self.on_view.name, self.titles
        in_force = self.mode == "colors" and name in self.shared
        return tuple(
            other for other in self.shared if in_force and other != name and other in known
        )

    def regions_of(self, name: str) -> str:
        others = dict(item.partition(":")[::2] for item in self.other_regions)
        return self.regions if name == self.image else others.get(name, "")

    def held_bytes(self) -> dict[str, int]:
        return {image.file.digest: len(image.file.content) for image in self.uploads}


def open_link(earlier: ImagesState, values: Mapping[str, str]) -> ImagesState:
    state, notes = links.read_fields(earlier, values)
    if "k" in values:
        state, notes = links.read_fields(earlier, {**values, state.k_field: values["k"]})
        notes = tuple(note.replace(f"{state.k_field}=", "k=") for note in notes)
    if state.image == UPLOAD:
        state = replace(state, image=values.get("file", "")[:ID_LENGTH] or UPLOAD)
    if {state.image, *state.shared} - state.titles.keys():
        notes += ("This link was made with an image that cannot travel in a link. Upload it.",)
    return replying(state, notes=notes)


def link_of(state: ImagesState) -> Link:
    values, caveat = links.write_fields(state), ""
    if state.k_field in values:
        values["k"] = values.pop(state.k_field)
    if state.image not in (*SAMPLE_IMAGES, UPLOAD):
        values |= {"image": UPLOAD, "file": state.image}
    if {state.image, *state.companions} - SAMPLE_IMAGES.keys():
        caveat = "Your own image cannot travel in a link. Whoever opens it needs the file."
    return Link(values, caveat)
