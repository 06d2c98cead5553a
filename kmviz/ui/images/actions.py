"""The bar above the viewer: what is on view, the downloads, and the way to Explore."""

import html

import streamlit as st

from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging.formats.gif import GIF_NOTE
from kmviz.state.explore.actions import EXPLORE
from kmviz.state.images.downloads import download, downloads_of, explore_run
from kmviz.state.images.jobs import Run
from kmviz.ui.images.sidebar import Images
from kmviz.ui.session import current, go_to, on_click
from kmviz.ui.widgets import download_button, send_downloads


def show_actions(store: Images, run: Run) -> None:
    image, traced = run.files[0], run.traced
    labels = {suffix: label for suffix, (label, _) in downloads_of(run).items()}
    facts = f"{image.width:,} × {image.height:,}"
    if sample := SAMPLE_IMAGES.get(image.name):
        facts += f" · {sample.credit}"

    def offer(suffix: str, **look: str) -> None:
        # The state is read when the file is made, which is after anything typed has been taken.
        download_button(labels[suffix], lambda: download(store.state, suffix), **look)

    with st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key="images-actions"
    ):
        st.html(
            '<div class="kms-title">'
            f"<strong>{html.escape(image.title)}</strong> {html.escape(facts)}</div>"
        )
        st.button(
            "Open in Explore",
            help=f"Step through this run on its {traced.point_name}, decision by decision.",
            disabled=traced.trace is None,
            on_click=on_click(_explore, store),
        )
        with st.popover("More downloads"):
            for suffix in list(labels)[1:]:
                offer(suffix, width="stretch")
                if suffix == "gif" and traced.result.translucent:
                    st.caption(GIF_NOTE)
        offer("png", type="primary")
    send_downloads("images")


def _explore(store: Images) -> None:
    current().store(EXPLORE).do("opening the image's run", explore_run, store.state)
    go_to("explore")
