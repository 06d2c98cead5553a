"""What the viewer gets at once. Pixels, scores, boxes and bounds come when it asks."""

from typing import Any

import numpy as np

from kmviz.engine.records import Floats
from kmviz.imaging.studies.blocks import BlockStudy
from kmviz.imaging.studies.colors import ColorStudy
from kmviz.imaging.studies.segments import SegmentStudy
from kmviz.imaging.studies.study import Study, sample_rows
from kmviz.views.studio.captions import captions, step_costs
from kmviz.wording import counted, listing, number

CLOUD_POINTS = 1200


def scene(study: Study, init: str) -> dict[str, Any]:
    height, width, channels = study.source.shape
    return {
        "width": width,
        "height": height,
        "channels": channels,
        "k": len(study.order),
        "side": study.side if isinstance(study, BlockStudy) else 1,
        "locked": len(study.plan.locked) if isinstance(study, ColorStudy) else 0,
        "legend": _legend_title(study),
        "clear": bool(channels == 4 and not study.source[..., 3].all()),
        "captions": captions(study, init),
        "costs": step_costs(study),
        "space": _space(study),
        "details": _details(study),
    }


def shows_own_axes(study: Study) -> bool:
    """Whether the 3-D view has the points' first columns as axes, and so can show boxes."""
    return isinstance(study, ColorStudy) or study.points.shape[1] <= 3


def first_three(points: Floats) -> Floats:
    """The first three columns, with zeros for any that are lacking."""
    shown = points[..., :3]
    return np.concatenate([shown, np.zeros((*shown.shape[:-1], 3 - shown.shape[-1]))], axis=-1)


def _space(study: Study) -> dict[str, Any]:
    rows = sample_rows(len(study.points), CLOUD_POINTS)
    cloud = study.points[rows]
    centers = np.array([study.centers(step)[study.order] for step in range(study.last_step + 1)])
    if shows_own_axes(study):
        axes = [*study.columns, "", ""][:3]
    else:
        mean = cloud.mean(axis=0)
        directions = np.linalg.svd(cloud - mean, full_matrices=False)[2][:3].T
        cloud, centers = (cloud - mean) @ directions, (centers - mean) @ directions
        axes = ["PC 1", "PC 2", "PC 3"]
    if isinstance(study, ColorStudy):
        title = f"{study.plan.embedding.space.title} space"
    else:
        title = f"{study.point_name.capitalize()} in {study.points.shape[1]}-D"
    if len(rows) < len(study.points):
        title += f" · {len(rows):,} of {len(study.points):,} drawn"
    return {
        "title": title,
        "axes": axes,
        "cloud": first_three(cloud).astype(np.float32),
        "colors": study.point_colors(rows),
        "centers": first_three(centers).astype(np.float32),
    }


def _legend_title(study: Study) -> str:
    k = len(study.order)
    if isinstance(study, ColorStudy):
        return f"Palette · {k} for {counted(study.source_colors, 'source color')}"
    if isinstance(study, BlockStudy):
        return f"Codebook · {counted(k, 'block')} of {study.side} × {study.side}"
    return f"Segments · {k}"


def _details(study: Study) -> list[str]:
    """More about each cluster of the result, for the one that is pointed at."""
    if not isinstance(study, SegmentStudy):
        return []
    return [f"final band means {listing(map(number, row), most=8)}" for row in study.band_means()]
