"""The curve of a file's size against its quality, as k varies."""

import math

from kmviz.imaging.traced.colors import TracedColors
from kmviz.views.images.payloads import SizeCurve, SizePoint
from kmviz.wording import byte_size, decibels

#: In the order of drawing: the outline first.
_KS = (2, 4, 8, 16, 32, 64, 128, 256, 3, 6, 12, 24, 48, 96, 192)


def outline(traced: TracedColors, k: int, given: int, source_bytes: int, curve: str) -> SizeCurve:
    """The k to try beside the current one, for a palette with some `given` colors."""
    clear = traced.plan.histogram.clear_pixels > 0
    least, enough = max(given, 1) + clear, len(traced.plan.histogram) + given + clear
    others = (min(other, max(enough, least)) for other in _KS if other >= least)
    return {
        "curve": curve,
        "ks": list(dict.fromkeys([k, *others])),
        "source": source_bytes,
        "sourceLabel": f"source, {byte_size(source_bytes)}",
    }


def point(traced: TracedColors) -> SizePoint:
    """The download's size and quality. An exact result has no PSNR."""
    size, score = len(traced.png), traced.files("png")[0].psnr
    quality = "exact" if math.isinf(score) else decibels(score)
    return {
        "bytes": size,
        "psnr": None if math.isinf(score) else score,
        "label": f"{byte_size(size)}, {quality}",
    }
