"""What can be taken from the Images page: its files, and its run as Explore shows it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.engine.fitting import fit
from kmviz.engine.methods import METHODS
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.image import TracedImage
from kmviz.imaging.traced.segments import TracedSegments
from kmviz.state.edits import as_rows
from kmviz.state.explore.actions import name_clusters, take_points
from kmviz.state.explore.state import ExploreState
from kmviz.state.images.jobs import Run, run_of
from kmviz.state.images.state import ImagesState
from kmviz.state.page import Download
from kmviz.views.images.downloads import centers_table, zipped

_PALETTE_TITLES = {
    "gpl": "GIMP",
    "css": "CSS",
    "json": "JSON",
    "hex": "Hex codes",
    "pal": "JASC",
    "act": "Photoshop",
}


def downloads_of(run: Run) -> dict[str, tuple[str, Callable[[], bytes]]]:
    """By suffix: the label of each file's button, and the function that makes it."""
    traced = run.traced
    found: dict[str, tuple[str, Callable[[], bytes]]] = {
        "png": ("Download PNG", lambda: traced.png),
        "gif": ("Indexed GIF", partial(traced.encode, "gif")),
        "webp": ("Lossless WebP", partial(traced.encode, "webp")),
    }
    if isinstance(traced, TracedBlocks | TracedSegments):
        found["csv"] = f"The {traced.center_name} as CSV", partial(centers_table, traced)
    if isinstance(traced, TracedColors):
        for kind in PALETTE_FORMATS:
            found[kind] = f"Palette: {_PALETTE_TITLES[kind]}", partial(traced.result.encode, kind)
        if len(stems := [image.stem for image in run.files]) > 1:
            found["zip"] = (
                f"All {len(stems)} images as PNG",
                lambda: zipped(stems, traced.files("png")),
            )
    return found


def download(state: ImagesState, suffix: str) -> Download:
    run = run_of(state)
    if (offered := downloads_of(run).get(suffix)) is None:
        raise InputError(f"With these settings there is no .{suffix} file to download.")
    traced = run.traced
    name = f"{run.files[0].stem}-{len(traced.order)}-{traced.center_name}.{suffix}"
    return Download(name, offered[1]())


def explore_run(explore: ExploreState, state: ImagesState) -> ExploreState:
    """Explore, with the run that the Images page shows. An exact method becomes blacklisting."""
    run = run_of(state)
    traced = run.traced
    if (trace := traced.trace) is None:
        raise InputError("This result needed no clustering, so there is no run to open.")
    options = trace.options
    exact = options.algorithm == "auto" or METHODS[options.algorithm].exact
    settings: dict[str, Any] = {
        "algorithm": "blacklist" if exact else options.algorithm,
        "view": "3d" if len(traced.columns) in (3, 4) else "components",
        **{name: getattr(options, name) for name in ("seed", "refine", "max_iter", "tol")},
    }
    start = trace.iterations[0].before if isinstance(options.init, str) else options.init
    renumbered = exact and not options.refine and _order_is_free(traced, start)
    if isinstance(options.init, str) and options.refine:
        settings |= {"init": options.init, "k": trace.k}
    else:
        settings["centers"] = as_rows(start[traced.order] if renumbered else start)
    name = f"The {traced.point_name} of {run.files[0].title}"
    points, weights = traced.points, traced.weights
    explore = take_points(explore, name, points, weights, traced.columns, settings, options.fixed)
    if renumbered:
        return explore
    return name_clusters(explore, [f"{at} in the legend" for at in np.argsort(traced.order)])


def _order_is_free(traced: TracedImage, start: Floats) -> bool:
    """Whether the run is the same with its centers in the legend's order. A tie can prevent it."""
    assert traced.trace
    result = traced.trace.result
    options: dict[str, Any] = vars(traced.trace.options) | {"init": start[traced.order]}
    again = fit(traced.trace.data, **options)
    same_end = np.allclose(again.centers, result.centers[traced.order], rtol=1e-12, atol=0)
    return same_end and again.iterations == result.iterations
