"""The Compare page's charts."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from kmviz.engine.methods import METHODS
from kmviz.experiments.choosing_k import Trial, best_silhouette, elbow
from kmviz.experiments.papers.experiment import Chart
from kmviz.views.charts import BLUE, GRAY, GREEN, ORANGE, RED, new_figure, scale_of
from kmviz.views.colors import PALETTE
from kmviz.views.methods import short_title
from kmviz.wording import capitalized, number

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_DASHES = ("solid", "longdash", "dash", "dot", "dashdot")
#: Every series of any chart here, in the order of their colors. Restarts' bounds have no method.
_SERIES = (*METHODS, "auto", "filter, large leaves", "plain", "ball", "box")
_COLORS = (*PALETTE, "#6b7a90", "#00a5b5", "#7a9a01", "#e8684a", GRAY, ORANGE, GREEN)


def marker_of(method: str) -> dict[str, str]:
    """A method's color and symbol, the same in every chart."""
    at = _SERIES.index(method)
    return {"color": _COLORS[at % len(_COLORS)], "symbol": _SYMBOLS[at % len(_SYMBOLS)]}


def bars(table: pd.DataFrame, column: str, form: str) -> go.Figure:
    """A bar for each method in the table's index, labeled in the d3 number format `form`."""
    figure = new_figure("", "", column, height=70 + 24 * len(table))
    figure.add_bar(
        x=table[column].tolist(),
        y=table["Method"].tolist(),
        orientation="h",
        marker_color=[marker_of(name)["color"] for name in table.index],
        texttemplate=f"%{{x:{form}}}",
        textposition="outside",
        hoverinfo="skip",
    )
    figure.update_xaxes(visible=False, range=[0, 1.35 * (table[column].max() or 1)])
    return figure.update_yaxes(autorange="reversed", dtick=1).update_layout(margin_t=36)


def elbow_chart(trials: Sequence[Trial], ringed: int | None = None) -> go.Figure:
    """The cost against k, with a ring at k = `ringed`, or else at the elbow."""
    costs = [trial.cost for trial in trials]
    axis = "cost (logarithmic axis)" if scale_of(costs)["type"] == "log" else "cost"
    figure = _against_k(trials, costs, axis, "Elbow", ringed or elbow(trials))
    return figure.update_yaxes(scale_of(costs))


def silhouette_chart(trials: Sequence[Trial]) -> go.Figure:
    values, best = [trial.silhouette.value for trial in trials], best_silhouette(trials)
    return _against_k(trials, values, "mean silhouette", "Silhouette", best.k if best else None)


def _against_k(
    trials: Sequence[Trial], values: Sequence[float | None], y: str, title: str, pick: int | None
) -> go.Figure:
    figure = new_figure("k", y, title, height=380)
    figure.add_scatter(
        x=[trial.k for trial in trials],
        y=values,
        mode="lines+markers",
        line_color=BLUE,
        text=["" if value is None else number(value) for value in values],
        hovertemplate="k = %{x}: %{text}<extra></extra>",
    )
    if pick:
        figure.add_scatter(
            x=[pick],
            y=[values[pick - trials[0].k]],
            mode="markers+text",
            text=f"k = {pick}",
            textposition="top right",
            cliponaxis=False,
            marker={"symbol": "circle-open", "size": 20, "color": RED, "line_width": 3},
            hoverinfo="skip",
        )
    figure.update_xaxes(range=[0.5, len(trials) + 0.5], dtick=1 + len(trials) // 21)
    return figure.update_layout(showlegend=False, margin_t=40)


def method_title(method: str) -> str:
    """An experiment's method, such as "filter, large leaves", as the other pages call it."""
    name, comma, variant = method.partition(",")
    return short_title(name) + comma + variant


def findings_chart(table: pd.DataFrame, chart: Chart) -> go.Figure:
    """A line for each method, or bars where the x column holds names."""
    title = ""
    if chart.only:
        column, value = chart.only
        table, title = table[table[column] == value], capitalized(f"{column}: {value}")
        title = f"k = {value}" if column == "k" else title
    figure = new_figure(chart.x, chart.y, title, height=330)
    for at, (method, rows) in enumerate(table.groupby("method", sort=False)):
        marker = marker_of(str(method))
        series = {
            "x": rows[chart.x].tolist(),
            "y": rows[chart.y].tolist(),
            "name": method_title(str(method)),
        }
        if pd.api.types.is_numeric_dtype(rows[chart.x]):
            # Methods can do equal work. Dashes and open symbols let one show through another.
            line = {"dash": _DASHES[at % len(_DASHES)]}
            symbol = {"symbol": f"{marker['symbol']}-open", "size": 10, "line_width": 2}
            figure.add_scatter(**series, mode="lines+markers", line=line, marker=marker | symbol)
        else:
            figure.add_bar(**series, marker_color=marker["color"], texttemplate="%{y:,.4~r}")
            figure.update_xaxes(title="")
    if chart.log_x:
        figure.update_xaxes(scale_of(table[chart.x]))
    return figure.update_yaxes(scale_of(table[chart.y]) if chart.log_y else {}, rangemode="tozero")
