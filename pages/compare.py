"""Compare: methods against each other, values of k, other models, and the papers' claims."""

import streamlit as st

from kmviz.state.compare import COMPARE, OMITTED, VIEWS
from kmviz.state.explore.actions import EXPLORE
from kmviz.ui.compare.models import show_other_models
from kmviz.ui.compare.page import show_all_methods, show_choice_of_k, show_side_by_side
from kmviz.ui.compare.papers import choose_experiment, show_experiment
from kmviz.ui.frame.messages import show_note
from kmviz.ui.page import open_page, show_notes
from kmviz.ui.sidebar.clustering import choose_settings
from kmviz.ui.sidebar.data import choose_data
from kmviz.ui.widgets import field

session = open_page("compare", EXPLORE, COMPARE)
explore, compare = session.store(EXPLORE), session.store(COMPARE)
view = compare.state.view

field(
    compare,
    "view",
    st.segmented_control,
    "Compare",
    VIEWS,
    required=True,
    label_visibility="collapsed",
)
with st.sidebar:
    show_notes(compare)

if view == "papers":
    with st.sidebar:
        choose_experiment(compare)
    show_experiment(compare.state.experiment)
else:
    with st.sidebar:
        source = choose_data(explore)
    if source is None:
        show_note("Choose a table in the sidebar to compare methods on it.")
    else:
        with st.sidebar:
            settings = choose_settings(explore, source, OMITTED[view])
        show = {
            "pair": show_side_by_side,
            "table": show_all_methods,
            "k": show_choice_of_k,
            "models": show_other_models,
        }[view]
        show(compare, source, settings)
