"""Vector quantization of gray blocks, step by step."""

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.data.sampling import stratified_rows
from kmviz.engine.arrays import Ints
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.engine.driver import Progress
from kmviz.imaging.blocks import as_codebook, bits_per_pixel, cut_blocks, reconstruct, to_gray
from kmviz.imaging.pixels import strips, with_alpha
from kmviz.imaging.quantized import Quantized, count_entries
from kmviz.imaging.recipe import Search
from kmviz.imaging.traced.image import TracedImage, Window

#: The codebook of a larger image is learned from a sample of its blocks.
MAX_BLOCKS = 2**17
_GRAYS = np.arange(256, dtype=np.uint8)[:, None].repeat(3, axis=1)


class TracedBlocks(TracedImage):
    point_name = "blocks"
    center_name = "codewords"

    def __init__(
        self, pixels: Pixels, side: int, k: int, search: Search, progress: Progress | None = None
    ) -> None:
        gray = to_gray(pixels)
        self.source, self.side = gray[..., None].repeat(3, axis=2), side
        self.blocks = cut_blocks(gray, side)
        flat = self.blocks.reshape(-1, side**2)
        notes = []
        if len(flat) > MAX_BLOCKS:
            notes.append(
                f"The codebook was learned from {MAX_BLOCKS:,} of the {len(flat):,} blocks."
            )
        sample = flat[stratified_rows(len(flat), MAX_BLOCKS)]
        distinct, counts = np.unique(sample.view(f"V{side**2}"), return_counts=True)
        self.points = distinct.view(np.uint8).reshape(-1, side**2).astype(float)
        self.weights = counts.astype(float)
        self.columns = tuple(f"pixel {x + 1},{y + 1}" for y, x in np.ndindex(side, side))
        self.trace = self._run(k, search, notes, progress)
        self.notes = tuple(notes)
        self.order = np.argsort(self.trace.result.centers.mean(axis=1), kind="stable")

        codebook = self.codebook(self.last_step)
        self.codes = _nearest_codewords(self.blocks, codebook)
        self.shares = count_entries(self.codes)[: len(codebook)] / self.codes.size
        self.result = Quantized.of(_GRAYS, reconstruct(codebook, self.codes, gray.shape))
        #: Bits per pixel, for the labels alone and with the codebook.
        self.rates = bits_per_pixel(codebook, self.codes, gray.size)

    def codebook(self, step: int) -> Pixels:
        """(k, side²) gray levels."""
        return as_codebook(self.centers(step)[self.order])

    def entries(self, step: int) -> Pixels:
        return with_alpha(_GRAYS[self.codebook(step)])

    def labels(self, step: int, window: Window) -> Pixels:
        (rows, down), (columns, across) = (
            np.unique(np.arange(length)[span] // self.side, return_inverse=True)
            for length, span in zip(self.source.shape, window, strict=False)
        )
        if step == self.last_step:
            codes = self.codes[np.ix_(rows, columns)]
        else:
            codes = _nearest_codewords(self.blocks[np.ix_(rows, columns)], self.codebook(step))
        return codes[np.ix_(down, across)]

    def picture(self, step: int) -> Quantized:
        if step == self.last_step:
            return self.result
        codebook = self.codebook(step)
        codes = _nearest_codewords(self.blocks, codebook)
        return Quantized.of(_GRAYS, reconstruct(codebook, codes, self.source.shape))

    def point_colors(self, rows: Ints) -> Pixels:
        return _GRAYS[as_codebook(self.points[rows].mean(axis=1))]


def _nearest_codewords(blocks: Pixels, codebook: Pixels) -> Pixels:
    codes = np.empty(blocks.shape[:2], np.uint8)
    for strip in strips(len(blocks), blocks.shape[1], size=2**16):
        points = blocks[strip].reshape(-1, blocks.shape[2]).astype(float)
        labels = nearest_labels(points, codebook.astype(float))
        codes[strip] = labels.reshape(codes[strip].shape)
    return codes
