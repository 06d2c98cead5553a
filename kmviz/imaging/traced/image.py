"""What the three kinds of image work have in common."""

from abc import ABC, abstractmethod
from functools import cached_property

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import count_distinct
from kmviz.engine.driver import Progress
from kmviz.engine.fitting import record
from kmviz.engine.replay import Recording
from kmviz.imaging.quantized import Quantized
from kmviz.imaging.recipe import Search

#: Rows and columns of an image, each with a stride.
Window = tuple[slice, slice]
WHOLE: Window = (slice(None), slice(None))


class TracedImage(ABC):
    """Step 0 is the start, step i follows iteration i, and one more step is the finished result.

    Clusters are numbered as the legend lists them, in every step.
    """

    #: What the points and the centers are, in the plural.
    point_name: str
    center_name: str

    #: The RGB or RGBA image that the result is compared with.
    source: Pixels
    #: None if the result needed no run.
    trace: Recording | None
    #: The engine's input, and the names of its columns.
    points: Floats
    weights: Floats
    columns: tuple[str, ...]
    #: The engine's number for each cluster of the legend, and each one's share of the result.
    order: Ints
    shares: Floats
    result: Quantized
    notes: tuple[str, ...]

    @property
    def last_step(self) -> int:
        return len(self.trace.iterations) + 1 if self.trace else 0

    @cached_property
    def png(self) -> bytes:
        """The result's file. For a large image it takes longer than the clustering."""
        return self.encode("png")

    def encode(self, format: str) -> bytes:
        return self.result.encode(format)

    def centers(self, step: int) -> Floats:
        """(k, d), in the engine's order."""
        assert self.trace is not None
        iterations = self.trace.iterations
        return iterations[min(step, len(iterations)) - 1].centers if step else iterations[0].before

    @abstractmethod
    def entries(self, step: int) -> Pixels:
        """(k, side², 4): the square of RGBA pixels that stands for each cluster."""

    @abstractmethod
    def labels(self, step: int, window: Window) -> Pixels:
        """The cluster of each pixel in a window. Any value for a clear pixel."""

    @abstractmethod
    def picture(self, step: int) -> Quantized:
        """The whole image as it stands at a step."""

    @abstractmethod
    def point_colors(self, rows: Ints) -> Pixels:
        """(n, 3) colors to draw some of the points in."""

    def _run(
        self, k: int, search: Search, notes: list[str], progress: Progress | None
    ) -> Recording:
        """Cluster the points, into fewer than k if they are too alike."""
        if (distinct := count_distinct(self.points, k)) < k:
            notes.append(f"k was lowered to {distinct}, the number of distinct {self.point_name}.")
        options = search.options(self.points, self.weights, distinct)
        return record(self.points, distinct, weights=self.weights, progress=progress, **options)
