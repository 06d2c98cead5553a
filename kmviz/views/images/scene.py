"""What the viewer gets at once. Pixels, scores, boxes and bounds come when it asks."""

import numpy as np

from kmviz.data.sampling import stratified_rows
from kmviz.engine.arrays import Floats
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.image import TracedImage
from kmviz.imaging.traced.segments import TracedSegments
from kmviz.views.images.captions import captions, step_costs
from kmviz.views.images.payloads import ColorSpace, ImageScene
from kmviz.wording import counted, listing, number

CLOUD_POINTS = 1200


def scene(traced: TracedImage, init: str) -> ImageScene:
    height, width, channels = traced.source.shape
    return {
        "width": width,
        "height": height,
        "channels": channels,
        "k": len(traced.order),
        "side": traced.side if isinstance(traced, TracedBlocks) else 1,
        "locked": len(traced.plan.locked) if isinstance(traced, TracedColors) else 0,
        "dithered": isinstance(traced, TracedColors) and traced.dither != "none",
        "legend": _legend_title(traced),
        "clear": bool(channels == 4 and not traced.source[..., 3].all()),
        "captions": captions(traced, init),
        "costs": step_costs(traced),
        "space": _space(traced),
        "details": _details(traced),
    }


def shows_own_axes(traced: TracedImage) -> bool:
    """Whether the 3-D view has the points' first columns as axes, and so can show boxes."""
    return isinstance(traced, TracedColors) or traced.points.shape[1] <= 3


def first_three(points: Floats) -> Floats:
    """The first three columns, with zeros for any that are lacking."""
    shown = points[..., :3]
    return np.concatenate([shown, np.zeros((*shown.shape[:-1], 3 - shown.shape[-1]))], axis=-1)


def _space(traced: TracedImage) -> ColorSpace:
    rows = stratified_rows(len(traced.points), CLOUD_POINTS)
    cloud = traced.points[rows]
    centers = np.array([traced.centers(step)[traced.order] for step in range(traced.last_step + 1)])
    if shows_own_axes(traced):
        axes = [*traced.columns, "", ""][:3]
    else:
        mean = cloud.mean(axis=0)
        directions = np.linalg.svd(cloud - mean, full_matrices=False)[2][:3].T
        cloud, centers = (cloud - mean) @ directions, (centers - mean) @ directions
        axes = ["PC 1", "PC 2", "PC 3"]
    if isinstance(traced, TracedColors):
        title = f"{traced.plan.embedding.space.title} space"
    else:
        title = f"{traced.point_name.capitalize()} in {traced.points.shape[1]}-D"
    if len(rows) < len(traced.points):
        title += f" · {len(rows):,} of {len(traced.points):,} drawn"
    return {
        "title": title,
        "axes": axes,
        "cloud": first_three(cloud).astype(np.float32),
        "colors": traced.point_colors(rows),
        "centers": first_three(centers).astype(np.float32),
    }


def _legend_title(traced: TracedImage) -> str:
    k = len(traced.order)
    if isinstance(traced, TracedColors):
        return f"Palette · {k} for {counted(len(traced.plan.histogram), 'source color')}"
    if isinstance(traced, TracedBlocks):
        return f"Codebook · {counted(k, 'block')} of {traced.side} × {traced.side}"
    return f"Segments · {k}"


def _details(traced: TracedImage) -> list[str]:
    """More about each cluster of the result, for the one that is pointed at."""
    if not isinstance(traced, TracedSegments):
        return []
    return [f"final band means {listing(map(number, row), most=8)}" for row in traced.band_means()]
