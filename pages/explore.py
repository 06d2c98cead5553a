"""Explore: step through one run of k-means."""

import streamlit as st

from kmviz.ui.choices import choices
from kmviz.ui.explore import choose_view, offer_undo, show_run
from kmviz.ui.exports import offer_exports
from kmviz.ui.messages import show_note
from kmviz.ui.runs import run
from kmviz.ui.settings import choose_settings
from kmviz.ui.sources import choose_data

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
