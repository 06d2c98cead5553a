"""What the sidebar asks for, and the cached study that answers it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.driver import Progress
from kmviz.engine.records import Floats
from kmviz.imaging.importance import Rectangle
from kmviz.imaging.palette_files import as_colors
from kmviz.imaging.recipe import Recipe, Search, share_done
from kmviz.imaging.studies.blocks import BlockStudy
from kmviz.imaging.studies.colors import ColorStudy, record_palette
from kmviz.imaging.studies.segments import Segmenting, SegmentStudy
from kmviz.imaging.studies.study import Study
from kmviz.ui.cache import cached, digest
from kmviz.ui.progress import progress
from kmviz.ui.studio.shelf import ImageFile
from kmviz.views.colors import cluster_colors


@dataclass(frozen=True)
class ColorJob:
    recipe: Recipe
    regions: tuple[Rectangle, ...]
    dither: str
    strength: float

    def study(self, files: list[ImageFile], on_iteration: Progress) -> Study:
        images = [file.load().colors() for file in files]
        run = cached(
            ("palette", [file.digest for file in files], self.recipe, self.regions),
            partial(record_palette, images, self.regions or None, self.recipe, on_iteration),
        )
        return ColorStudy(images, run, self.dither, self.strength)


@dataclass(frozen=True)
class BlockJob:
    k: int
    search: Search
    side: int

    def study(self, files: list[ImageFile], on_iteration: Progress) -> Study:
        return BlockStudy(files[0].load().colors(), self.side, self.k, self.search, on_iteration)


@dataclass(frozen=True)
class SegmentJob:
    k: int
    search: Search
    segmenting: Segmenting
    contrast: bool

    def study(self, files: list[ImageFile], on_iteration: Progress) -> Study:
        legend = _contrasting_colors if self.contrast else None
        picture = files[0].load()
        return SegmentStudy(picture, self.segmenting, self.k, self.search, legend, on_iteration)


Job = ColorJob | BlockJob | SegmentJob


@dataclass(frozen=True)
class Run:
    """A job done on images. The first is on view, and any others share its palette."""

    files: list[ImageFile]
    job: Job
    digest: str
    study: Study


def run(files: list[ImageFile], job: Job) -> Run:
    key = digest([file.digest for file in files], job)
    with progress("Clustering") as report:
        study = cached(
            ("study", key),
            lambda: job.study(
                files, lambda one: report(share_done(one), f"Clustering. Iteration {one.number}.")
            ),
        )
    return Run(files, job, key, study)


def _contrasting_colors(centers: Floats) -> Pixels:
    return np.array([as_colors(code)[0, :3] for code in cluster_colors(centers)])
