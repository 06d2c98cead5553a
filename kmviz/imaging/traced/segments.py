"""Segmentation by bands and position, step by step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kmviz.data.images.picture import Picture, Pixels
from kmviz.data.sampling import stratified_rows
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.engine.driver import Progress
from kmviz.imaging.painting import CLEAR_ENTRY
from kmviz.imaging.palette_files import MAX_COLORS
from kmviz.imaging.pixels import strips, with_alpha
from kmviz.imaging.quantized import Quantized
from kmviz.imaging.recipe import Search
from kmviz.imaging.segments import Features, backdrop, band_names, present_pixels
from kmviz.imaging.traced.image import WHOLE, TracedImage, Window

#: The centers of a larger image are learned from a sample of its pixels.
MAX_POINTS = 2**18
MAX_VALUES = 2**22


@dataclass(frozen=True, slots=True)
class Segmenting:
    bands: tuple[int, ...]
    #: The weight of x and y against the bands: see `Features.of`.
    position: float = 0.0
    standardize: bool = False


class TracedSegments(TracedImage):
    """Segments are painted in their mean color, unless `legend` gives colors for the centers."""

    point_name = "pixels"
    center_name = "segments"

    def __init__(
        self,
        picture: Picture,
        segmenting: Segmenting,
        k: int,
        search: Search,
        legend: Callable[[Floats], Pixels] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.source, self._present = backdrop(picture), present_pixels(picture)
        self.features = Features.of(
            picture, segmenting.bands, segmenting.position, segmenting.standardize
        )
        self.band_names = tuple(band_names(picture)[band] for band in segmenting.bands)
        self.columns = (*self.band_names, *(("x", "y") if segmenting.position else ()))

        notes = []
        places = np.flatnonzero(self._present)
        self._gaps = len(places) < self._present.size
        if self._gaps and k == MAX_COLORS:
            k -= 1
            notes.append(f"k was lowered to {k}, to leave a label for clear pixels.")
        sample = places[
            stratified_rows(len(places), min(MAX_POINTS, MAX_VALUES // len(self.columns)))
        ]
        if len(sample) < len(places):
            notes.append(
                f"The centers were learned from {len(sample):,} of {len(places):,} pixels."
            )
        self.points, self.weights = self.features.points(sample), np.ones(len(sample))
        self._colors = self.source.reshape(-1, self.source.shape[2])[sample, :3]
        self.trace = self._run(k, search, notes, progress)
        self.notes = tuple(notes)

        found = self.trace.result
        self.order = np.argsort(-np.bincount(found.labels, minlength=self.trace.k), kind="stable")
        self._legend = None if legend is None else legend(found.centers[self.order])
        self.result = self._paint(self.last_step)
        self.shares = self.result.shares[: self.trace.k]

    def band_means(self) -> Floats:
        """(k, bands) centers of the result, in the file's own units."""
        return self.features.band_means(self.centers(self.last_step)[self.order])

    def entries(self, step: int) -> Pixels:
        if self._legend is not None:
            return with_alpha(self._legend)[:, None]
        k = len(self.order)
        labels = nearest_labels(self.points, self.centers(step)[self.order])
        sums = np.column_stack([np.bincount(labels, channel, k) for channel in self._colors.T])
        means = sums / np.bincount(labels, minlength=k).clip(min=1)[:, None]
        return with_alpha(np.rint(means).astype(np.uint8))[:, None]

    def labels(self, step: int, window: Window) -> Pixels:
        return self.result.indices[window] if step == self.last_step else self._label(step, window)

    def picture(self, step: int) -> Quantized:
        return self.result if step == self.last_step else self._paint(step)

    def point_colors(self, rows: Ints) -> Pixels:
        return self._colors[rows]

    def _paint(self, step: int) -> Quantized:
        colors = self.entries(step)[:, 0]
        palette = np.concatenate([colors, CLEAR_ENTRY]) if self._gaps else colors[:, :3].copy()
        return Quantized.of(palette, self._label(step, WHOLE))

    def _label(self, step: int, window: Window) -> Pixels:
        height, width = self._present.shape
        rows, columns = np.arange(height)[window[0]], np.arange(width)[window[1]]
        present, centers = self._present[window], self.centers(step)[self.order]
        labels = np.full(present.shape, len(centers) % 256, np.uint8)
        for strip in strips(len(rows), len(columns), size=2**20 // len(self.columns)):
            places = (rows[strip, None] * width + columns)[present[strip]]
            if len(places):
                labels[strip][present[strip]] = nearest_labels(
                    self.features.points(places), centers
                )
        return labels
