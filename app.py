"""The kmviz app. Start it with `streamlit run app.py`."""

import streamlit as st

from kmviz.ui import server
from kmviz.ui.messages import show_failure

app = st.App(
    server.SCRIPT,
    routes=server.routes(),
    middleware=server.middleware(),
    lifespan=server.lifespan,
    on_script_error=show_failure,
)
