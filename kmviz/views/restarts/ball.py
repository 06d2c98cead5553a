"""Why the ball bound exists at an iteration, or does not."""

import html

import numpy as np
import plotly.graph_objects as go

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds.ball import AT_RISK, SAFE, SWITCHING, Margins
from kmviz.engine.replay import Recording
from kmviz.views.charts import BLUE, GRAY, GREEN, ORANGE, RED, new_figure
from kmviz.views.projection import Projection
from kmviz.views.stage.drawing import sample_rows
from kmviz.wording import at_least, at_most, number

_MOST_DRAWN = 2_500
_KINDS = {
    SAFE: ("safe", {"color": GRAY, "size": 4, "opacity": 0.6}),
    AT_RISK: ("at risk", {"color": ORANGE, "size": 6}),
    SWITCHING: ("switching", {"color": RED, "size": 9, "symbol": "x"}),
}


class BallView:
    """The paper's argument for the centers after one iteration."""

    def __init__(self, trace: Recording, iteration: int) -> None:
        self.points, self.bound = trace.data.points, trace.bound(iteration, "ball")
        labels, rows = trace.labels(iteration), trace.data.rows
        self.margins = Margins.of(
            trace.data, self.bound.centers, labels if rows is None else labels[rows]
        )
        #: Past this Δ, cost − n·Δ² is below 0.
        self.widest = self.margins.window()[1] or 1.0

    @property
    def radius(self) -> float:
        """A Δ worth looking at: the one that gives the bound, if any does."""
        return self.widest / 4 if self.bound.radius is None else self.bound.radius

    def sentence(self, radius: float, best: float) -> str:
        weights = np.bincount(self.margins.kinds(radius), self.margins.weights, 3)
        move_cost = self.margins.lightest * radius**2
        gain = max(0.0, move_cost - self.margins.increment(np.array([radius]))[0])
        text = (
            f"At Δ = {number(radius, 3)}, moving the lightest cluster's center costs "
            f"{number(move_cost, 3)}. Points that are switching (weight "
            f"{number(weights[SWITCHING])}) or at risk (weight {number(weights[AT_RISK])}) could "
            f"win back {number(gain, 3)}. "
        )
        if not radius and not weights[SWITCHING]:
            text = "No point is about to switch, so the centers will not move again. "
        if self.bound.radius is None:
            return text + "There is no bound. " + self.bound.reason
        reach = "cannot" if self.bound.value >= best else "may yet"
        return (
            f"{text}f is positive from Δ = {at_most(self.bound.radius, 3)}, so the run ends at "
            f"{at_least(self.bound.value)} or more."
            + (f" It {reach} beat the best so far, {number(best)}." if best < np.inf else "")
        )

    def curve(self, radius: float, best: float) -> go.Figure:
        """f(Δ) beside its positive term, with the window of Lemma 6 shaded."""
        found = self.bound.radius
        end = self.widest if found is None else max(2.5 * found, self.widest / 10)
        radii = np.linspace(0, min(self.widest, max(end, 1.1 * radius)), 200)
        figure = new_figure("Δ, how far a center may move", "", height=400)
        move_costs, increments = self.margins.lightest * radii**2, self.margins.increment(radii)
        figure.add_scatter(
            x=radii,
            y=move_costs,
            name="cost of moving",
            line={"color": GRAY, "dash": "dash"},
        )
        figure.add_scatter(x=radii, y=increments, name="f(Δ)", line_color=BLUE)
        if found is not None:
            # f's plunge at large Δ would flatten the part that matters.
            figure.update_yaxes(range=[-move_costs[-1] / 2, move_costs[-1] / 2])
            marker = {"color": GREEN, "size": 12}
            figure.add_scatter(x=[found], y=[0], mode="markers", name="the bound", marker=marker)
        least, most = self.margins.window(best if best < np.inf else 0.0)
        if least < min(most, radii[-1]):
            shade = {"fillcolor": GREEN, "opacity": 0.08, "line_width": 0, "showlegend": True}
            figure.add_vrect(least, min(most, radii[-1]), name="worth testing", **shade)
        figure.add_hline(0, line={"color": GRAY, "width": 1})
        return figure.add_vline(radius, line={"color": ORANGE, "width": 2, "dash": "dot"})

    def picture(self, radius: float, projection: Projection) -> go.Figure:
        """The points by kind, and a ball of this radius around each center."""
        x_name, y_name = (*map(html.escape, projection.axes), "")[:2]
        figure = new_figure(x_name, y_name, height=400)
        kinds = self.margins.kinds(radius)
        rows = sample_rows(len(kinds), _MOST_DRAWN)
        for kind, (name, marker) in _KINDS.items():
            count = int(np.count_nonzero(kinds == kind))
            # A few points can decide the bound, so a rare kind is drawn whole.
            drawn = np.flatnonzero(kinds == kind) if count <= 300 else rows[kinds[rows] == kind]
            x, y = projection.apply(self.points[drawn]).T
            label = f"{name}: {count:,}{' (sampled)' if len(drawn) < count else ''}"
            figure.add_scatter(x=x, y=y, mode="markers", name=label, marker=marker)
        centers = projection.apply(self.bound.centers)
        x, y = _circles(centers, radius).T
        figure.add_scatter(x=x, y=y, mode="lines", line_color=BLUE, showlegend=False)
        marker = {"color": BLUE, "size": 9, "symbol": "diamond"}
        x, y = centers.T
        figure.add_scatter(x=x, y=y, mode="markers", marker=marker, showlegend=False)
        figure.update_traces(hoverinfo="skip").update_layout(showlegend=True)
        return figure.update_yaxes(scaleanchor="x", showgrid=False)


def _circles(centers: Floats, radius: float) -> Floats:
    """The outlines as one line, with a gap after each."""
    angles = np.append(np.linspace(0, 2 * np.pi, 49), np.nan)
    outline = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return (centers[:, None] + outline).reshape(-1, 2)
