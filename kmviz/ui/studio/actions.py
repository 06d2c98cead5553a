"""The bar above the viewer: what is on view, the downloads, and the way to Explore."""

import html
from collections.abc import Callable
from functools import partial

import streamlit as st

from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.quantized import GIF_NOTE
from kmviz.imaging.studies.blocks import BlockStudy
from kmviz.imaging.studies.colors import ColorStudy
from kmviz.imaging.studies.segments import SegmentStudy
from kmviz.ui.handoff import open_in_explore
from kmviz.ui.studio.jobs import Run
from kmviz.ui.studio.state import get
from kmviz.views.studio.downloads import centers_table, zipped

_PALETTE_TITLES = {"gpl": "GIMP", "css": "CSS", "json": "JSON", "hex": "Hex codes"}


def show_actions(run: Run) -> None:
    file, study = run.files[0], run.study
    stem = f"{file.stem}-{len(study.order)}-{study.center_name}"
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
            help=f"Watch the blacklisting on these {study.point_name}, from the same start.",
            disabled=study.trace is None,
        )
        with st.popover("More downloads"):
            _more_downloads(run, stem)
        _download("Download PNG", lambda: study.png, f"{stem}.png", primary=True)
    if explore:
        open_in_explore(
            f"The {study.point_name} of {file.title}",
            study.points,
            study.columns,
            weights=study.weights,
            centers=study.centers(0),
            algorithm="blacklist",
            view="3d" if len(study.columns) in (3, 4) else "components",
        )


def _more_downloads(run: Run, stem: str) -> None:
    study = run.study
    _download("Indexed GIF", partial(study.result.encode, "gif"), f"{stem}.gif")
    if study.result.translucent:
        st.caption(GIF_NOTE)
    if isinstance(study, BlockStudy | SegmentStudy):
        label = f"The {study.center_name} as CSV"
        _download(label, partial(centers_table, study), f"{stem}.csv")
    if not isinstance(study, ColorStudy):
        return
    for kind in PALETTE_FORMATS:
        label = f"Palette: {_PALETTE_TITLES[kind]}"
        _download(label, partial(study.result.encode, kind), f"{stem}.{kind}")
    if len(run.files) > 1:
        archive = partial(zipped, [file.stem for file in run.files], study.results)
        _download(f"All {len(run.files)} images as PNG", archive, f"{stem}.zip")


def _download(label: str, make: Callable[[], bytes], name: str, primary: bool = False) -> None:
    st.download_button(
        label,
        make,
        name,
        on_click="ignore",
        type="primary" if primary else "secondary",
        width="content" if primary else "stretch",
    )
