"""Compare: methods against each other, values of k, other models, and the papers' claims."""

import streamlit as st

from kmviz.ui.compare.models import show_other_models
from kmviz.ui.compare.page import (
    NOT_HERE,
    VIEWS,
    show_all_methods,
    show_choice_of_k,
    show_side_by_side,
)
from kmviz.ui.compare.papers import choose_experiment, show_experiment
from kmviz.ui.frame.messages import show_note
from kmviz.ui.sidebar.clustering import choose_settings
from kmviz.ui.sidebar.data import choose_data
from kmviz.ui.sidebar.session import choose

view = choose(
    "compare",
    st.segmented_control,
    "Compare",
    VIEWS,
    format_func=VIEWS.get,
    required=True,
    label_visibility="collapsed",
)

if view == "papers":
    with st.sidebar:
        experiment = choose_experiment()
    show_experiment(experiment)
else:
    with st.sidebar:
        source = choose_data()
    if source is None:
        show_note("Choose a table in the sidebar to compare methods on it.")
    else:
        with st.sidebar:
            settings = choose_settings(source, omit=NOT_HERE[view])
        show = {
            "pair": show_side_by_side,
            "table": show_all_methods,
            "k": show_choice_of_k,
            "models": show_other_models,
        }[view]
        show(source, settings)
