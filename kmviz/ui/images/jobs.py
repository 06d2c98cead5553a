"""What the sidebar asks for, and the cached traced image that answers it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.driver import Progress
from kmviz.imaging.importance import Rectangle
from kmviz.imaging.palette_files import as_colors
from kmviz.imaging.recipe import Recipe, Search, share_done
from kmviz.imaging.reducing import in_a_row
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors, record_palette
from kmviz.imaging.traced.image import TracedImage
from kmviz.imaging.traced.segments import Segmenting, TracedSegments
from kmviz.ui.frame.progress import progress
from kmviz.ui.images.shelf import ImageFile
from kmviz.ui.server.cache import cached, digest
from kmviz.views.colors import cluster_colors


@dataclass(frozen=True)
class ColorJob:
    recipe: Recipe
    regions: tuple[Rectangle, ...]
    dither: str
    strength: float
    smallest: bool = False

    def traced(self, files: list[ImageFile], on_iteration: Progress | None) -> TracedImage:
        sources = [file.frames() for file in files]
        images, _ = in_a_row(sources)
        run = cached(
            ("palette", [file.digest for file in files], self.recipe, self.regions),
            partial(record_palette, images, self.regions or None, self.recipe, on_iteration),
        )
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


def run(files: list[ImageFile], job: Job) -> Run:
    key = digest([file.digest for file in files], job)
    with progress("Clustering") as report:
        traced = cached(
            ("traced", key),
            lambda: job.traced(
                files, lambda one: report(share_done(one), f"Clustering. Iteration {one.number}.")
            ),
        )
    return Run(files, job, key, traced)


def _contrasting_colors(centers: Floats) -> Pixels:
    return np.array([as_colors(code)[0, :3] for code in cluster_colors(centers)])
