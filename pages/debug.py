"""Debug: check someone's own k-means against Lloyd's algorithm, or open a saved trace."""

import streamlit as st

from kmviz.ui.debug import page as debug

with st.sidebar:
    task = debug.choose_task()

if task == "trace":
    debug.show_saved_trace()
elif task == "function":
    debug.show_function_test()
else:
    with st.sidebar:
        case = debug.choose_example() if task == "example" else debug.choose_own()
    if case is None:
        debug.explain_own()
    else:
        debug.show_finding(case)
