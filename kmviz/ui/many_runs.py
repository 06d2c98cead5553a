"""What the pages of many runs share: charts, tables, and asking before long work."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kmviz.state.explore.actions import EXPLORE, take_settings
from kmviz.state.explore.runs import Settings, run
from kmviz.state.explore.source import Source
from kmviz.ui.frame.progress import progress
from kmviz.ui.server.warmup import compiling_shown
from kmviz.ui.session import current, go_to, on_click
from kmviz.ui.stage.player import scene_of
from kmviz.views.stage.scene import Scene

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


def scene_for(source: Source, settings: Settings) -> Scene:
    with progress("Clustering"), compiling_shown():
        return scene_of(run(source, settings))


def explore_button(label: str, settings: dict[str, Any], **keywords: Any) -> None:
    """A button that opens the same data on Explore, with these settings."""

    def explore() -> None:
        current().store(EXPLORE).do(f"“{label}”", take_settings, settings)
        go_to("explore")

    st.button(label, on_click=on_click(explore), **keywords)


def go_ahead(job: tuple[object, ...], source: Source, centers: int) -> bool:
    """Whether to compute now. `centers` is the sum of k over all the runs of the job.

    A page that was only passed through, or opened by a link, starts no long work by itself.
    """
    started = current().agreed
    if source.points.size * centers <= _LONG or job in started:
        return True
    st.write("With this much data, these runs may take a minute or more. Change a setting to stop.")
    st.button("Run them", type="primary", on_click=started.add, args=(job,))
    return False
