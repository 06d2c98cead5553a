"""What the pages of many runs share: charts, tables, and asking before long work."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kmviz.ui.sidebar.data import Source

#: Runs with more point-center-column triples than this in one iteration of each wait for a click.
_LONG = 100_000_000


def show_chart(figure: go.Figure, key: str, alt: str) -> None:
    """`alt` says what the chart shows, for a screen reader."""
    st.plotly_chart(figure, key=key, alt=alt, config={"displayModeBar": False})


def show_table(table: pd.DataFrame, formats: dict[str, Any]) -> None:
    """Streamlit sets numbers to the right, and would leave their headings far off on the left."""
    headings: list[Any] = [
        {"selector": f"th.col{at}", "props": "text-align: right !important"}
        for at, kind in enumerate(table.dtypes)
        if pd.api.types.is_numeric_dtype(kind)
    ]
    styled = table.style.format(formats).set_table_styles(headings)
    st.table(styled, hide_index=table.index.name is None)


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
