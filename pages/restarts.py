"""Restarts: abandon the runs that a lower bound shows cannot win."""

import streamlit as st

from kmviz.ui.frame.messages import show_note
from kmviz.ui.restarts.page import (
    NOT_HERE,
    choose_race,
    race_of,
    show_restart,
    show_restarts,
    show_score,
)
from kmviz.ui.sidebar.clustering import choose_settings
from kmviz.ui.sidebar.data import choose_data

with st.sidebar:
    source = choose_data()

if source is None:
    show_note("Choose a table in the sidebar to cluster it from many starts.")
else:
    with st.sidebar:
        settings = choose_settings(source, omit=NOT_HERE)
    settings, prune = choose_race(settings)
    if race := race_of(source, settings, prune):
        show_score(race)
        opened = show_restarts(race, source)
        show_restart(race, opened, source, settings)
