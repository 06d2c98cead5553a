"""Tiny runs that make the page's kernels compile: see `warmup`."""

import numpy as np

from kmviz.imaging.dither import DITHERS
from kmviz.imaging.quantization import quantize
from kmviz.imaging.recipe import Search
from kmviz.imaging.traced.blocks import TracedBlocks

_PIXELS = np.random.default_rng(0).integers(0, 256, (32, 32, 3), dtype=np.uint8)


def first_picture() -> None:
    quantize(_PIXELS, 4)


def other_modes() -> None:
    for dither in DITHERS:
        quantize(_PIXELS, 4, dither=dither)
    TracedBlocks(_PIXELS, 4, 4, Search())
