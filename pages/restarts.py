"""Restarts: abandon the runs that a lower bound shows cannot win."""

import streamlit as st

from kmviz.state.explore.actions import EXPLORE
from kmviz.state.restarts import OMITTED, RESTARTS
from kmviz.ui.frame.messages import show_note
from kmviz.ui.page import open_page, show_notes
from kmviz.ui.restarts.page import (
    choose_restarts,
    comparison_of,
    show_restart,
    show_restarts,
    show_score,
)
from kmviz.ui.sidebar.clustering import choose_settings
from kmviz.ui.sidebar.data import choose_data

session = open_page("restarts", EXPLORE, RESTARTS)
explore, restarts = session.store(EXPLORE), session.store(RESTARTS)

with st.sidebar:
    show_notes(restarts)
    source = choose_data(explore)

if source is None:
    show_note("Choose a table in the sidebar to cluster it from many starts.")
else:
    with st.sidebar:
        settings = choose_settings(explore, source, OMITTED)
    settings = choose_restarts(restarts, settings)
    if comparison := comparison_of(source, settings, restarts.state.prune):
        show_score(comparison)
        opened = show_restarts(restarts, comparison, source)
        show_restart(restarts, comparison, opened, source, settings)
