"""The floor in Plotly charts."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from kmviz.views.charts import GREEN
from kmviz.wording import at_least


def add_floor(figure: go.Figure, x: Sequence[float], floors: Sequence[float], **more: Any) -> None:
    figure.add_scatter(
        x=list(x),
        y=[floor or None for floor in floors],
        text=[at_least(floor) for floor in floors],
        name="floor",
        mode="lines",
        line={"color": GREEN, "dash": "dash"},
        hovertemplate="No clustering costs less than %{text}<extra></extra>",
        **more,
    )


def shade_gap(figure: go.Figure, costs: Sequence[float], floors: Sequence[float]) -> go.Figure:
    """On a chart against k from 1, shade where the best possible cost must lie."""
    proved = [(at + 1, costs[at], floor) for at, floor in enumerate(floors) if floor]
    if proved:
        ks, above, below = zip(*proved, strict=True)
        unseen = {"line_width": 0, "showlegend": False, "hoverinfo": "skip"}
        figure.add_scatter(x=ks, y=above, mode="lines", **unseen)
        add_floor(figure, ks, below, fill="tonexty", fillcolor="rgba(0, 158, 115, 0.25)")
    return figure


def mark_floor(figure: go.Figure, floor: float) -> go.Figure:
    """Draw the floor as a line across a chart of horizontal bars."""
    if floor:
        label = {"annotation_text": f"floor {at_least(floor)}", "annotation_position": "top"}
        figure.add_vline(floor, line={"color": GREEN, "dash": "dash"}, **label)
    return figure
