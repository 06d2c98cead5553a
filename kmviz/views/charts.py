"""The look that all Plotly charts share."""

import math
from collections.abc import Iterable

import plotly.graph_objects as go

from kmviz.views.colors import PALETTE
from kmviz.wording import number

#: These read on white and on near-black.
BLUE, ORANGE, GREEN, RED, GRAY = PALETTE[0], PALETTE[1], PALETTE[2], PALETTE[5], "#8a94a3"


def new_figure(x: str, y: str, title: str = "", height: int = 300) -> go.Figure:
    """Empty axes. Plotly reads the titles as HTML, so escape any that come from a file."""
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 58 if title else 30, "b": 8},
            "title": {"text": title, "x": 0, "y": 1, "yanchor": "top", "pad": {"t": 8}},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "xaxis": {"title": x, "automargin": True, "zeroline": False},
            "yaxis": {"title": y, "automargin": True, "zeroline": False},
        }
    )


def scale_of(values: Iterable[float]) -> dict[str, object]:
    """Axis settings: logarithmic if the values are positive and differ widely."""
    least, most = min(values := list(values)), max(values)
    if least <= 0 or most < 8 * least:
        return {"type": "linear"}
    # Plotly's own labels would mix two sizes of type, and "5000" with "10k".
    powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 2)
    digits = (1, 2, 5) if most < 300 * least else (1,)
    ticks = [digit * 10.0**power for power in powers[:: 1 + len(powers) // 10] for digit in digits]
    return {"type": "log", "tickvals": ticks, "ticktext": [number(tick, 3) for tick in ticks]}
