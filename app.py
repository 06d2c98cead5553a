"""The kmviz app. Start it with `streamlit run app.py`."""

import streamlit as st

from kmviz.ui.frame.messages import show_failure
from kmviz.ui.server import routes

app = st.App(
    routes.SCRIPT,
    routes=routes.routes(),
    middleware=routes.middleware(),
    lifespan=routes.lifespan,
    on_script_error=show_failure,
)
