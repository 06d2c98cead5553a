"""Images: reduce a picture to k colors, blocks or segments, and watch it happen."""

import streamlit as st

from kmviz.paths import PACKAGE
from kmviz.ui.messages import show_note
from kmviz.ui.studio.actions import show_actions
from kmviz.ui.studio.jobs import run
from kmviz.ui.studio.shelf import choose_image
from kmviz.ui.studio.sidebar import choose_job, companions
from kmviz.ui.studio.state import keep_link, open_link
from kmviz.ui.studio.viewer import show_viewer

st.html(PACKAGE / "ui" / "studio" / "page.css")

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
    for note in done.study.notes:
        show_note(note)
