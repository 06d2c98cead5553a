"""Explore: step through one run of k-means."""

import streamlit as st

from kmviz.ui.explore.page import choose_view, offer_undo, show_run
from kmviz.ui.frame.messages import show_note
from kmviz.ui.sidebar.clustering import choose_settings
from kmviz.ui.sidebar.data import choose_data
from kmviz.ui.sidebar.session import choices
from kmviz.ui.stage.exports import offer_exports
from kmviz.ui.stage.runs import run

with st.sidebar:
    source = choose_data()

if source is None:
    show_note("Choose a table in the sidebar: one row a point, with at least one numeric column.")
else:
    with st.sidebar:
        with st.container():
            projection = choose_view(source)
        settings = choose_settings(source, placed=True)
        actions = st.container(key="run-actions")
    with actions:
        offer_undo()
    trace = run(source, settings, choices()["turns"])
    scene = show_run(source, trace, projection)
    with actions:
        offer_exports(scene, source)
