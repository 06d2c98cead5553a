"""Explore: step through one run of k-means."""

import streamlit as st

from kmviz.state.explore.actions import EXPLORE
from kmviz.ui.explore.page import choose_view, offer_exports, show_run
from kmviz.ui.frame.messages import show_note
from kmviz.ui.page import open_page
from kmviz.ui.sidebar.clustering import choose_settings
from kmviz.ui.sidebar.data import choose_data

explore = open_page("explore", EXPLORE, undo=True).store(EXPLORE)

with st.sidebar:
    source = choose_data(explore)

if source is None:
    show_note(
        "Upload or paste a table in the sidebar (on a phone, behind »): one row per point, with at "
        "least one numeric column."
    )
else:
    with st.sidebar:
        with st.container():
            choose_view(explore, source)
        choose_settings(explore, source)
    show_run(explore, source)
    with st.sidebar, st.container(key="run-actions"):
        offer_exports(explore)
