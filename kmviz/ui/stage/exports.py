"""The Export button and its dialog. A file is made only when its button is pressed."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import streamlit as st

from kmviz.ui.widgets import download_button, send_downloads

if TYPE_CHECKING:
    from kmviz.state.explore.downloads import Export


def export_button() -> bool:
    return st.button(
        "Export…", width="stretch", help="A report, a web page, a GIF, CSV, the trace or Python."
    )


@st.dialog("Export this run", width="medium")
def show_exports(exports: Mapping[str, "Export"], code: str = "") -> None:
    for label, (about, make) in exports.items():
        left, right = st.columns([1, 3], vertical_alignment="center")
        with left:
            download_button(label, make, width="stretch")
        right.text(about)
    send_downloads("export")
    if code:
        st.code(code, "python", height=170)
