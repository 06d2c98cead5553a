"""What the pages of many runs share: a chart's frame, and asking before long work."""

import plotly.graph_objects as go
import streamlit as st

from kmviz.ui.sources import Source

#: Runs with more point-center-column triples than this in one iteration of each wait for a click.
_LONG = 100_000_000


def show_chart(figure: go.Figure, key: str, alt: str) -> None:
    """`alt` says what the chart shows, for a screen reader."""
    st.plotly_chart(figure, key=key, alt=alt, config={"displayModeBar": False})


def go_ahead(job: tuple[object, ...], source: Source, centers: int) -> bool:
    """Whether to compute now. `centers` is the sum of k over all the runs of the job.

    A page that was only passed through, or opened by a link, starts no long work by itself.
    """
    started = st.session_state.setdefault("jobs", set())
    if source.points.size * centers <= _LONG or job in started:
        return True
    st.write("With this much data, these runs may take a minute or more. Change a setting to stop.")
    st.button("Run them", type="primary", on_click=started.add, args=(job,))
    return False
