"""Images: reduce a picture to k colors, blocks or segments, and watch it happen."""

import streamlit as st

from kmviz.paths import PACKAGE
from kmviz.ui.frame.messages import show_note
from kmviz.ui.images.actions import show_actions
from kmviz.ui.images.jobs import run
from kmviz.ui.images.shelf import choose_image
from kmviz.ui.images.sidebar import choose_job, companions
from kmviz.ui.images.state import keep_link, open_link
from kmviz.ui.images.viewer import show_viewer

st.html(PACKAGE / "ui" / "images" / "page.css")

with st.sidebar:
    open_link()
    file = choose_image()
    notes = st.container()
    job = choose_job(file)
    keep_link()

done = run([file, *companions()], job)
show_actions(done)
show_viewer(done)
with notes:
    for note in done.traced.notes:
        show_note(note)
