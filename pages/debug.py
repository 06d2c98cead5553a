"""Debug: check someone's own k-means against Lloyd's algorithm, or open a saved trace."""

import streamlit as st

from kmviz.state.debug import DEBUG, case_of
from kmviz.ui.debug import page
from kmviz.ui.page import open_page

debug = open_page("debug", DEBUG).store(DEBUG)
task = debug.state.task

with st.sidebar:
    page.choose_task(debug)

if task == "trace":
    page.show_saved_trace(debug)
elif task == "function":
    page.show_function_test(debug)
else:
    with st.sidebar:
        (page.choose_example if task == "example" else page.choose_own)(debug)
    if case := case_of(debug.state):
        page.show_finding(case)
    else:
        page.explain_own()
