"""The viewer's questions about a traced image. Their arguments come from the browser."""

import math

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.engine.events import BoxOwned
from kmviz.engine.options import whole_number
from kmviz.imaging.pixels import with_alpha
from kmviz.imaging.quality import measure_quality
from kmviz.imaging.quantized import count_entries
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.image import TracedImage, Window
from kmviz.imaging.traced.segments import TracedSegments
from kmviz.views.images.payloads import ImageBound, ImageBoxes, ImageFrame
from kmviz.views.images.scene import first_three, shows_own_axes
from kmviz.views.methods import titled_reason
from kmviz.wording import at_least, byte_size, decibels, number, percent, score

#: The most pixels in one answer, and in an image that is scored at every step.
MAX_WINDOW = 2**22
MAX_BOXES = 64
_MAX_EVENTS = 60_000
_TREE_METHODS = ("ownership", "blacklist", "filter", "approximate")

#: A label, its value, and a sentence that explains it.
Score = tuple[str, str, str]


def source(traced: TracedImage, window: object) -> Pixels:
    return traced.source[_window(traced, window)]


def frame(traced: TracedImage, step: object, window: object) -> ImageFrame:
    """The clusters of a window's pixels. Before the last step, shares are those of the window."""
    at, region = _step(traced, step), _window(traced, window)
    labels, shares = traced.labels(at, region), traced.shares
    if at < traced.last_step:
        counts = count_entries(labels)[: len(traced.order)]
        shares = counts / max(counts.sum(), 1)
    answer: ImageFrame = {"labels": labels, "entries": traced.entries(at), "shares": shares}
    if at == traced.last_step and isinstance(traced, TracedColors) and traced.dither != "none":
        answer["dithered"] = np.packbits(traced.dithered(region))
    return answer


def scores(traced: TracedImage, step: object) -> list[Score]:
    at = _step(traced, step)
    if at < traced.last_step and traced.result.indices.size > MAX_WINDOW:
        why = "An image this large is scored at the last step only."
        return [(label, "–", why) for label in ("PSNR", "SSIM", "ΔE 2000", "PNG size")]
    picture, source = traced.picture(at), traced.source
    indices = picture.indices
    if at == traced.last_step:
        size = ("PNG size", byte_size(len(traced.png)), "The size of the download.")
    else:
        size = ("PNG size", byte_size(len(picture.encode("png"))), "Of this step's picture.")
    if at == traced.last_step and isinstance(traced, TracedColors):
        # The download of an animation has all of its frames, so they are scored as one picture.
        own = traced.files("png")[0]
        if len(own.frames) > 1:
            source = np.vstack([with_alpha(pixels) for pixels in own.source.pixels])
            indices = np.vstack([frame.indices for frame in own.frames])
    if isinstance(traced, TracedSegments):
        return [*_segment_scores(traced, at), size]

    quality = measure_quality(source, picture.palette, indices)
    about, basis = ("≈ ", " Estimated from a sample.") if quality.sampled else ("", "")
    closeness = [
        (
            "PSNR",
            "exact" if math.isinf(quality.psnr) else decibels(quality.psnr),
            "Peak signal-to-noise ratio over red, green and blue. Higher is closer.",
        ),
        (
            "SSIM",
            "–" if quality.ssim is None else about + score(quality.ssim, 3),
            f"Structural similarity, where 1 is identical.{basis}",
        ),
    ]
    if isinstance(traced, TracedBlocks):
        alone, in_all = traced.rates
        return [
            *closeness,
            ("Bits/pixel", number(alone, 3), "One fixed-length label a block. The source has 8."),
            ("+ codebook", number(in_all, 3), "Bits per pixel, with the codebook stored too."),
        ]
    why = f"Mean CIEDE2000 color difference. About 1 is just noticeable.{basis}"
    return [*closeness, ("ΔE 2000", about + number(quality.delta_e, 3), why), size]


def boxes(traced: TracedImage, step: object) -> ImageBoxes:
    """The heaviest kd-tree boxes that the step's centers own in the iteration that follows."""
    at, trace = _step(traced, step), traced.trace
    if trace is None:
        return {"caption": ""}
    iteration = trace.iterations[min(at, len(trace.iterations) - 1)]
    if not shows_own_axes(traced):
        return {"caption": "The first three principal components"}
    if iteration.method not in _TREE_METHODS:
        return {"caption": "This method gives no boxes to centers"}
    events = trace.events(iteration.number, limit=_MAX_EVENTS)
    owned = np.array([(e.node, e.center) for e in events if isinstance(e, BoxOwned)], np.int64)
    nodes, owners = owned.reshape(-1, 2).T
    tree = trace.tree
    shown = np.argsort(-tree.weight[nodes])[:MAX_BOXES]
    count = f"{len(nodes):,}{'+' if len(events) == _MAX_EVENTS else ''}"
    part = f"{len(shown)} of " if len(shown) < len(nodes) else ""
    return {
        "caption": f"{part}{count} owned boxes",
        "lower": first_three(tree.lower[nodes[shown]]),
        "upper": first_three(tree.upper[nodes[shown]]),
        "owners": np.argsort(traced.order)[owners[shown]],
    }


def bound(traced: TracedImage, step: object) -> ImageBound:
    """The `box` bound after an iteration, as a mean squared distance."""
    if traced.trace is None:
        raise InputError("There was no run to bound.")
    found = traced.trace.bound(_step(traced, step))
    value = found.value / float(traced.weights.sum())
    return {"value": value, "label": at_least(value, 5), "reason": titled_reason(found.reason)}


QUESTIONS = (source, frame, scores, boxes, bound)


def _segment_scores(traced: TracedSegments, step: int) -> list[Score]:
    assert traced.trace is not None
    iterations = traced.trace.iterations
    cost = iterations[step].assigned_cost if step < len(iterations) else traced.trace.result.cost
    total = float(traced.points.var(axis=0).sum()) * len(traced.points)
    explained = percent(total - cost, total, 3) if total else "–"
    return [
        ("Explained", explained, "The share of the variance that lies between segments."),
        ("RMS error", number(math.sqrt(cost / len(traced.points)), 3), "Distance to the center."),
        ("Bands", str(len(traced.band_names)), "The bands that were clustered."),
    ]


def _step(traced: TracedImage, step: object) -> int:
    return whole_number("The step", step, 0, traced.last_step)


def _window(traced: TracedImage, window: object) -> Window:
    """Slices from [left, top, right, bottom, stride]."""
    if not isinstance(window, list) or len(window) != 5:
        raise InputError("A window is its left, top, right, bottom and stride.")
    height, width = traced.source.shape[:2]
    left = whole_number("left", window[0], 0, width - 1)
    top = whole_number("top", window[1], 0, height - 1)
    right = whole_number("right", window[2], left + 1, width)
    bottom = whole_number("bottom", window[3], top + 1, height)
    stride = whole_number("stride", window[4], 1, max(width, height) + 1)
    if len(range(left, right, stride)) * len(range(top, bottom, stride)) > MAX_WINDOW:
        raise InputError("That is too many pixels for one view. Use a larger stride.")
    return slice(top, bottom, stride), slice(left, right, stride)
