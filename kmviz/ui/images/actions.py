"""The bar above the viewer: what is on view, the downloads, and the way to Explore."""

import html
from collections.abc import Callable
from functools import partial

import streamlit as st

from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging.formats.gif import GIF_NOTE
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.segments import TracedSegments
from kmviz.ui.images.jobs import Run
from kmviz.ui.images.state import get
from kmviz.ui.stage.handoff import open_in_explore
from kmviz.views.images.downloads import centers_table, zipped

_PALETTE_TITLES = {
    "gpl": "GIMP",
    "css": "CSS",
    "json": "JSON",
    "hex": "Hex codes",
    "pal": "JASC",
    "act": "Photoshop",
}


def show_actions(run: Run) -> None:
    file, traced = run.files[0], run.traced
    stem = f"{file.stem}-{len(traced.order)}-{traced.center_name}"
    sample = SAMPLE_IMAGES.get(get("image"))
    facts = f"{file.width:,} × {file.height:,}" + (f" · {sample.credit}" if sample else "")
    with st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key="images-actions"
    ):
        st.html(
            '<div class="kms-title">'
            f"<strong>{html.escape(file.title)}</strong> {html.escape(facts)}</div>"
        )
        explore = st.button(
            "Open in Explore",
            help=f"Watch the blacklisting on these {traced.point_name}, from the same start.",
            disabled=traced.trace is None,
        )
        with st.popover("More downloads"):
            _more_downloads(run, stem)
        _download("Download PNG", lambda: traced.png, f"{stem}.png", primary=True)
    if explore:
        open_in_explore(
            f"The {traced.point_name} of {file.title}",
            traced.points,
            traced.columns,
            weights=traced.weights,
            centers=traced.centers(0),
            algorithm="blacklist",
            view="3d" if len(traced.columns) in (3, 4) else "components",
        )


def _more_downloads(run: Run, stem: str) -> None:
    traced = run.traced
    _download("Indexed GIF", partial(traced.encode, "gif"), f"{stem}.gif")
    if traced.result.translucent:
        st.caption(GIF_NOTE)
    _download("Lossless WebP", partial(traced.encode, "webp"), f"{stem}.webp")
    if isinstance(traced, TracedBlocks | TracedSegments):
        label = f"The {traced.center_name} as CSV"
        _download(label, partial(centers_table, traced), f"{stem}.csv")
    if not isinstance(traced, TracedColors):
        return
    for kind in PALETTE_FORMATS:
        label = f"Palette: {_PALETTE_TITLES[kind]}"
        _download(label, partial(traced.result.encode, kind), f"{stem}.{kind}")
    if len(run.files) > 1:
        stems, label = [file.stem for file in run.files], f"All {len(run.files)} images as PNG"
        _download(label, lambda: zipped(stems, traced.files("png")), f"{stem}.zip")


def _download(label: str, make: Callable[[], bytes], name: str, primary: bool = False) -> None:
    st.download_button(
        label,
        make,
        name,
        on_click="ignore",
        type="primary" if primary else "secondary",
        width="content" if primary else "stretch",
    )
