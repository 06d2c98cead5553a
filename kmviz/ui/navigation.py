"""The script that Streamlit runs for every page: the frame around it, then the page."""

import streamlit as st

from kmviz.paths import PACKAGE, SITE
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.server import warmup
from kmviz.ui.server.garbage import collect
from kmviz.ui.server.request_queue import FOREGROUND
from kmviz.ui.session import current

#: The scripts in pages/, in the order of the menu. The first is the home page.
PAGES = [
    "explore",
    "images",
    "restarts",
    "compare",
    "lessons",
    "debug",
]


def show() -> None:
    st.set_page_config(
        page_title="kmviz",
        page_icon=(PACKAGE / "ui" / "frame" / "icon.svg").read_text(encoding="utf-8"),
        layout="wide",
        initial_sidebar_state=264,
    )
    st.logo(str(PACKAGE / "ui" / "frame" / "logo.svg"), size="large")
    st.html(PACKAGE / "ui" / "frame" / "frame.css")

    pages = {
        name: st.Page(SITE / "pages" / f"{name}.py", title=name.title(), default=name == PAGES[0])
        for name in PAGES
    }
    page = st.navigation(list(pages.values()), position="top")
    warmup.wait_for(page.url_path or PAGES[0])
    with errors_shown():
        page.run()
    current().usage.end_page()


with FOREGROUND.admitted():
    show()
warmup.page_served.set()
collect()
