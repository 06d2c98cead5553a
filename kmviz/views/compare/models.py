"""Other models beside k-means: a picture and a sentence for each."""

import html

import numpy as np
import plotly.graph_objects as go
from scipy.optimize import linear_sum_assignment

from kmviz.engine.arrays import Floats, Labels
from kmviz.experiments.other_models import NOISE, Found, cost_of
from kmviz.views.charts import GRAY, new_figure
from kmviz.views.colors import PALETTE
from kmviz.views.projection import Projection
from kmviz.wording import counted, gap, number, percent

TITLES = {
    "mixture": "Gaussian mixture",
    "dbscan": "DBSCAN",
    "ward": "Ward linkage",
    "mini-batch": "Mini-batch k-means",
}


def matched(labels: Labels, reference: Labels) -> Labels:
    """`labels` renumbered to agree with `reference` as far as they can. Noise stays noise."""
    kept = labels != NOISE
    size = max(labels.max(), reference.max()) + 1
    shared = np.zeros((size, size))
    np.add.at(shared, (labels[kept], reference[kept]), 1)
    return np.where(kept, linear_sum_assignment(shared, maximize=True)[1][labels], NOISE)


def sentence(name: str, found: Found, points: Floats, reference: Labels) -> str:
    """What the model looks for, and what came of it here. `reference` is k-means' labels."""
    labels, facts = found
    moved = int((matched(labels, reference) != reference).sum())
    differs = (
        f"It places {percent(moved, len(points))} of the points differently from k-means"
        if moved
        else "It groups the points just as k-means does"
    )
    if name == "mixture":
        shape = "size, shape and tilt" if facts["tilted"] else "size and width in each column"
        sure = "It is at least 90% sure of every point's cluster."
        if facts["unsure"]:
            sure = (
                f"For {counted(facts['unsure'], 'point')} it is less than 90% sure of the cluster."
            )
        return f"Each cluster is a bell curve with its own {shape}. {differs}. {sure}"
    if name == "dbscan":
        noise = int((labels == NOISE).sum())
        left = f"{counted(noise, 'point')} (×)" if noise else "no point"
        return (
            f"A cluster is a dense region of any shape: points with {facts['least'] - 1} others"
            f" within {number(facts['radius'], 3)}, and their neighbors. It finds"
            f" {counted(int(labels.max()) + 1, 'cluster')}, and leaves {left} out as noise."
        )
    ours, theirs = cost_of(points, reference), cost_of(points, labels)
    if moved and ours > 0:
        cost, side = gap(theirs, ours), "above" if theirs > ours else "below"
        differs += f", at a cost of {cost.value}, which is {cost.percent} {side} {cost.base}"
    if name == "ward":
        return f"It keeps merging the two clusters whose union adds least to the cost. {differs}."
    return (
        "It lowers the same cost as k-means, but looks at only"
        f" {counted(facts['steps'], 'batch', 'batches')} of {facts['batch']:,} random rows, which"
        f" is faster on huge data. {differs}."
    )


def picture(points: Floats, labels: Labels, projection: Projection) -> go.Figure:
    places, noise = projection.apply(points), labels == NOISE
    x, y = [*map(html.escape, projection.axes), ""][:2]
    figure = new_figure(x, y, height=230)
    colors = np.where(noise, GRAY, np.array(PALETTE)[labels % len(PALETTE)])
    for color in np.unique(colors).tolist():
        marker = {"color": color, "size": 7 if len(points) < 200 else 4}
        if color == GRAY:
            marker |= {"symbol": "x", "size": 7}
        across, up = places[colors == color].T[:2].tolist()
        figure.add_scatter(x=across, y=up, mode="markers", marker=marker, hoverinfo="skip")
    wide, high = np.ptp(places, axis=0)[:2]
    if wide < 8 * high and high < 8 * wide:
        figure.update_yaxes(scaleanchor="x")
    return figure.update_layout(showlegend=False, dragmode=False, margin_t=4)
