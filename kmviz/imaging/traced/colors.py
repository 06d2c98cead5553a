"""Color quantization, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.frames import Frames
from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.driver import Progress
from kmviz.engine.fitting import record
from kmviz.engine.replay import Recording
from kmviz.imaging.histogram import combine, count_colors
from kmviz.imaging.importance import emphasize
from kmviz.imaging.painting import index_table, legend_order, paint
from kmviz.imaging.palette import Palette, Plan, center_colors, plan_palette, settle
from kmviz.imaging.quantized import Quantized
from kmviz.imaging.recipe import Recipe
from kmviz.imaging.reducing import Reduced, by_file, in_a_row
from kmviz.imaging.traced.image import WHOLE, TracedImage, Window


@dataclass(frozen=True, slots=True, eq=False)
class PaletteRun:
    """Everything that dithering does not change."""

    plan: Plan
    trace: Recording | None
    palette: Palette


def record_palette(
    images: Sequence[Pixels],
    marks: Sequence[object] | None,
    recipe: Recipe,
    progress: Progress | None = None,
) -> PaletteRun:
    """Make one palette as `quantize_together` does. `marks` has each image's important regions."""
    histogram = combine([count_colors(pixels) for pixels in images])
    emphasis = emphasize(histogram, images, marks or [None] * len(images))
    plan = plan_palette(histogram, emphasis, recipe)
    run = None
    if plan.options is not None:
        run = record(plan.points, plan.k, weights=plan.weights, progress=progress, **plan.options)
    palette = settle(plan, run.result.centers if run else None)
    return PaletteRun(plan, run, palette)


class TracedColors(TracedImage):
    """The first of the images is the one on view. They are the frames of `sources`, if given."""

    point_name = "colors"
    center_name = "colors"

    def __init__(
        self,
        images: Sequence[Pixels],
        run: PaletteRun,
        dither: str,
        strength: float,
        sources: Sequence[Frames] = (),
        smallest: bool = False,
    ) -> None:
        self.sources = sources or [Frames([pixels], None, None, ()) for pixels in images]
        self.smallest = smallest
        self.plan, self.trace = run.plan, run.trace
        self.dither = dither if strength else "none"
        self.source = images[0]
        if len(run.plan.points) < len(run.plan.histogram):
            self.point_name = "pooled colors"
        self.points, self.weights = run.plan.points, run.plan.weights
        self.columns = run.plan.embedding.axes
        self.order = legend_order(run.plan, run.palette)
        self.results = paint(
            images, run.plan, run.palette, dither, strength, in_a_row(self.sources)[1]
        )
        self.result = self.results[0]
        self.shares = self.result.shares[: run.plan.k]
        self.notes = run.plan.notes
        self._final_colors = run.palette.colors
        self._undithered = index_table(run.plan, run.palette)

    def files(self, format: str) -> list[Reduced]:
        """The result for each source, with its frames and its resolution."""
        return by_file(self.sources, self.results, format, self.smallest)

    def encode(self, format: str) -> bytes:
        return self.files(format)[0].data

    def dithered(self, window: Window) -> NDArray[np.bool_]:
        """The pixels of the result that dithering took from their nearest entry."""
        plain = self.plan.histogram.look_up(self.source[window], self._undithered)
        return plain != self.result.indices[window]

    def centers(self, step: int) -> Floats:
        if step == self.last_step:
            return self.plan.embedding.points(self._final_colors)
        return super().centers(step)

    def entries(self, step: int) -> Pixels:
        last = step == self.last_step
        colors = self._final_colors if last else center_colors(self.plan, self.centers(step))
        return colors[self.order, None]

    def labels(self, step: int, window: Window) -> Pixels:
        if step == self.last_step:
            return self.result.indices[window]
        pixels = np.ascontiguousarray(self.source[window])
        histogram = count_colors(pixels)
        labels = self.plan.label(histogram.colors, self.entries(step)[:, 0])
        return histogram.look_up(pixels, np.append(labels, np.uint8(self.plan.k % 256)))

    def picture(self, step: int) -> Quantized:
        if step == self.last_step:
            return self.result
        palette = self.result.palette.copy()
        palette[: self.plan.k] = self.entries(step)[:, 0, : palette.shape[1]]
        return Quantized.of(palette, self.labels(step, WHOLE))

    def point_colors(self, rows: Ints) -> Pixels:
        return self.plan.embedding.colors(self.points[rows])[:, :3]
