"""Images: reduce a picture to k colors, blocks or segments, and watch it happen."""

import streamlit as st

from kmviz.paths import PACKAGE
from kmviz.state.images.actions import IMAGES
from kmviz.state.images.jobs import run_of
from kmviz.ui.frame.messages import show_note
from kmviz.ui.frame.progress import progress
from kmviz.ui.images.actions import show_actions
from kmviz.ui.images.sidebar import choose_image, choose_job
from kmviz.ui.images.viewer import show_viewer
from kmviz.ui.page import open_page

images = open_page("images", IMAGES, undo=True).store(IMAGES)
st.html(PACKAGE / "ui" / "images" / "page.css")

with st.sidebar:
    choose_image(images)
    notes = st.container()
    choose_job(images)

with progress("Clustering"):
    run = run_of(images.state)
show_actions(images, run)
show_viewer(images, run)
with notes:
    for note in run.traced.notes:
        show_note(note)
