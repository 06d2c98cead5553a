"""The work that a state asks for, and the traced image that it gives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.driver import Progress
from kmviz.engine.errors import InputError
from kmviz.engine.results import Iteration
from kmviz.imaging.importance import Rectangle, as_mask, read_rectangle
from kmviz.imaging.palette_files import as_colors, color_words
from kmviz.imaging.recipe import Recipe, Search, share_done
from kmviz.imaging.reducing import PRESETS, in_a_row
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors, record_palette
from kmviz.imaging.traced.image import TracedImage
from kmviz.imaging.traced.segments import Segmenting, TracedSegments
from kmviz.state import progress
from kmviz.state.cache import cached, digest
from kmviz.state.images.files import ImageFile
from kmviz.state.images.state import ImagesState
from kmviz.views.colors import cluster_colors

Item = TypeVar("Item")


class TypedList(NamedTuple, Generic[Item]):
    """The items of a typed list that could be read, and what is wrong with each of the others."""

    items: tuple[Item, ...]
    errors: tuple[str, ...]


def _read_each(texts: Iterable[str], read: Callable[[str], Item]) -> TypedList[Item]:
    items, errors = [], []
    for text in texts:
        try:
            items.append(read(text))
        except InputError as error:
            errors.append(str(error))
    return TypedList(tuple(items), tuple(errors))


def typed_colors(text: str) -> TypedList[str]:
    def checked(word: str) -> str:
        as_colors([word])
        return word

    return _read_each(color_words(text), checked)


def typed_regions(text: str, image: ImageFile) -> TypedList[Rectangle]:
    def checked(part: str) -> Rectangle:
        as_mask([rectangle := read_rectangle(part)], (image.height, image.width))
        return rectangle

    return _read_each(filter(str.strip, text.split(";")), checked)


@dataclass(frozen=True)
class ColorJob:
    recipe: Recipe
    #: For each file.
    regions: tuple[tuple[Rectangle, ...], ...]
    dither: str
    strength: float
    smallest: bool = False

    def traced(self, files: list[ImageFile], on_iteration: Progress | None) -> TracedColors:
        sources = [image.frames() for image in files]
        images, _ = in_a_row(sources)
        marks = [
            regions or None
            for regions, source in zip(self.regions, sources, strict=True)
            for _ in source.pixels
        ]
        # The palette is the same whichever of the files comes first.
        marked = sorted(zip(_digests(files), self.regions, strict=True))
        record = partial(record_palette, images, marks, self.recipe, on_iteration)
        run = cached(("palette", marked, self.recipe), record)
        return TracedColors(images, run, self.dither, self.strength, sources, self.smallest)

    def with_k(self, k: int) -> "ColorJob":
        return replace(self, recipe=replace(self.recipe, k=k))


@dataclass(frozen=True)
class BlockJob:
    k: int
    search: Search
    side: int

    def traced(self, files: list[ImageFile], on_iteration: Progress) -> TracedImage:
        return TracedBlocks(files[0].load().colors(), self.side, self.k, self.search, on_iteration)


@dataclass(frozen=True)
class SegmentJob:
    k: int
    search: Search
    segmenting: Segmenting
    contrast: bool

    def traced(self, files: list[ImageFile], on_iteration: Progress) -> TracedImage:
        legend = _contrasting_colors if self.contrast else None
        picture = files[0].load()
        return TracedSegments(picture, self.segmenting, self.k, self.search, legend, on_iteration)


Job = ColorJob | BlockJob | SegmentJob


@dataclass(frozen=True)
class Run:
    """A job done on images. The first is on view, and any others share its palette."""

    files: list[ImageFile]
    job: Job
    digest: str
    traced: TracedImage

    def key_with(self, job: Job) -> str:
        """The digest of another job on the same files."""
        return digest(_digests(self.files), job)


def run_of(state: ImagesState) -> Run:
    files = [state.on_view, *map(state.file, state.companions)]
    job = _job(state, files)
    key = digest(_digests(files), job)
    return Run(files, job, key, cached(("traced", key), partial(job.traced, files, _report)))


def applies_palette(state: ImagesState) -> bool:
    """Whether a given palette is used as it is, so that k has no say."""
    return state.mode == "colors" and state.apply and bool(typed_colors(state.palette).items)


def bands_of(state: ImagesState) -> tuple[int, ...]:
    """The chosen bands that the image has. With none, all are used."""
    return tuple(band for band in state.bands if band < len(state.on_view.bands))


def _job(state: ImagesState, files: list[ImageFile]) -> Job:
    search = Search(state.method, state.start, state.start_seed, state.refine, state.converge)
    if state.mode == "blocks":
        return BlockJob(state.k, search, state.side)
    if state.mode == "segments":
        bands = tuple(sorted(bands_of(state) or range(len(files[0].bands))))
        segmenting = Segmenting(bands, state.position, state.equal_bands)
        return SegmentJob(state.k, search, segmenting, state.contrast)
    own = {"space": state.space, "dither": state.dither, "strength": state.strength}
    look = dict(PRESETS.get(state.preset, own))
    space = look.pop("space")
    locked, given = (typed_colors(text).items for text in (state.locked, state.palette))
    if applies_palette(state):
        recipe = Recipe(None, space, search, as_colors(locked + given))
    else:
        recipe = Recipe(state.k, space, search, as_colors(locked), as_colors(given))
    regions = tuple(typed_regions(state.regions_of(image.name), image).items for image in files)
    return ColorJob(recipe, regions, **look)


def _digests(files: list[ImageFile]) -> list[str]:
    return [image.file.digest for image in files]


def _report(one: Iteration) -> None:
    progress.report(share_done(one), f"Clustering. Iteration {one.number}.")


def _contrasting_colors(centers: Floats) -> Pixels:
    return np.array([as_colors(code)[0, :3] for code in cluster_colors(centers)])
