"""The cost of 2-means on a line, for every pair of centers, as a Plotly contour map.

Figures and traces are plain dicts. Center 0 runs across and center 1 up.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kmviz.engine.arrays import Floats

Shape = dict[str, Any]

STEPS, LEVELS = 90, 22
# The map is light in both themes, so what is drawn on it is always dark.
_LAND = [[0, "#2a9d8f"], [0.12, "#8fd0b4"], [0.35, "#e3efcd"], [0.65, "#f3dfb8"], [1, "#dcb999"]]
_INK, _FENCE = "#1c2330", "#b3261e"


class Landscape:
    def __init__(self, points: Floats) -> None:
        line = points[:, 0]
        margin = 0.04 * np.ptp(line)
        self.axis = np.linspace(line.min() - margin, line.max() + margin, STEPS)
        squares = (line - self.axis[:, None]) ** 2
        self.costs = np.minimum(squares[:, None], squares[None]).sum(axis=2)

    def figure(self, *shapes: Shape, across: tuple[float, float] | None = None) -> Shape:
        # Contours are spaced to show the valleys' floors, where the story happens.
        heights = np.log(self.costs / self.costs.min()) ** 0.7
        axis = self.axis.round(3).tolist()
        land = {
            "type": "contour",
            "x": axis,
            "y": axis,
            "z": heights.round(3).tolist(),
            "text": self.costs.round().tolist(),
            "hovertemplate": "centers %{x:.1f} and %{y:.1f}<br>cost %{text:,}<extra></extra>",
            "ncontours": LEVELS,
            "colorscale": _LAND,
            "showscale": False,
            "line": {"width": 0.5, "color": "rgba(28, 35, 48, 0.3)"},
        }
        scale = {"range": [axis[0], axis[-1]], "showgrid": False, "zeroline": False}
        layout = {
            "xaxis": scale | {"title": {"text": "center 0"}, "range": across or scale["range"]},
            "yaxis": scale | {"title": {"text": "center 1"}},
        }
        return {"data": [land, *shapes], "layout": layout}


def _scatter(places: Floats, **style: Any) -> Shape:
    x, y = np.reshape(places, (-1, 2)).T.tolist()
    return {"type": "scatter", "x": x, "y": y, "hoverinfo": "skip", **style}


def spot(centers: Floats, name: str) -> Shape:
    return _scatter(
        centers,
        mode="markers+text",
        text=[f"  <b>{name}</b>"],
        textposition="middle right",
        textfont={"color": _INK, "size": 20},
        marker={"symbol": "x-thin", "size": 8, "line": {"color": _INK, "width": 2}},
    )


def trail(path: Sequence[Floats]) -> Shape:
    """The pairs of centers that a run has been through, with a large dot on the last."""
    sizes = [7] * (len(path) - 1) + [15]
    marker = {"size": sizes, "color": "white", "opacity": 1, "line": {"color": _INK, "width": 2}}
    line = {"color": _INK, "width": 2}
    return _scatter(np.array(path), mode="lines+markers", marker=marker, line=line)


def box(corners: Floats, name: str = "", inner: bool = False) -> Shape:
    (left, bottom), (right, top) = corners
    outline = np.array([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
    return _scatter(
        outline,
        mode="lines+text",
        text=["", "", f" <b>{name}</b>" if name else "", "", ""],
        textposition="bottom left" if inner else "top left",
        textfont={"color": _FENCE, "size": 17},
        fill="toself" if inner else "none",
        fillcolor="rgba(179, 38, 30, 0.16)",
        line={"color": _FENCE, "width": 1.5 if inner else 3},
    )
