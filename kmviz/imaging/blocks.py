"""Vector quantization: a gray image as square blocks, each replaced by one of k codewords."""

import math

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.imaging.pixels import OPAQUE, strips

BLOCK_SIDES = (2, 4)
_LUMA = (0.299, 0.587, 0.114)


def to_gray(pixels: Pixels) -> Pixels:
    """(height, width) luma, as it looks over white."""
    gray = np.empty(pixels.shape[:2], np.uint8)
    for strip in strips(len(pixels), pixels.shape[1]):
        luma = pixels[strip, :, :3] @ _LUMA
        if pixels.shape[2] == 4:
            luma = 255 + (luma - 255) * pixels[strip, :, 3] / OPAQUE
        gray[strip] = np.rint(luma)
    return gray


def cut_blocks(gray: Pixels, side: int) -> Pixels:
    """(rows, columns, side²) blocks. The last row and column repeat to fill the edge blocks."""
    padded = np.pad(gray, [(0, -length % side) for length in gray.shape], mode="edge")
    rows, columns = padded.shape[0] // side, padded.shape[1] // side
    return padded.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows, columns, -1)


def as_codebook(centers: Floats) -> Pixels:
    return np.rint(centers.clip(0, 255)).astype(np.uint8)


def reconstruct(codebook: Pixels, labels: Pixels, shape: tuple[int, ...]) -> Pixels:
    """The gray image of that shape whose (rows, columns) blocks are the labeled codewords."""
    side, (rows, columns) = math.isqrt(codebook.shape[1]), labels.shape
    blocks = codebook[labels].reshape(rows, columns, side, side).swapaxes(1, 2)
    return np.ascontiguousarray(blocks.reshape(rows * side, -1)[: shape[0], : shape[1]])


def bits_per_pixel(codebook: Pixels, labels: Pixels, pixels: int) -> tuple[float, float]:
    """The rate of fixed-length labels alone, and with the codebook's bytes added."""
    label_bits = labels.size * math.ceil(math.log2(len(codebook)))
    return label_bits / pixels, (label_bits + 8 * codebook.size) / pixels
