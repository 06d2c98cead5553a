"""Pruned restarts as a wall of pictures, a chart and a verdict."""

from itertools import accumulate

import numpy as np
import plotly.graph_objects as go

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.experiments.pruning import PruningComparison, iterations_of
from kmviz.views.charts import BLUE, GRAY, ORANGE, RED, new_figure, scale_of
from kmviz.views.colors import PALETTE, cluster_colors
from kmviz.views.floor.charts import add_floor
from kmviz.views.projection import Projection
from kmviz.views.stage.drawing import sample_rows
from kmviz.wording import DOWN, NEAREST, apart, at_least, counted, number, percent

#: Points in each small picture.
_MOST_DRAWN = 1_200
#: Times closer than this share of each other count as equal.
_TIMING_NOISE = 0.1
_PURPLE = PALETTE[3]


def wall(
    comparison: PruningComparison, points: Floats, projection: Projection
) -> dict[str, object]:
    """What player/restarts/wall.js draws: each restart where it ended or was abandoned."""
    points = points[sample_rows(len(points), _MOST_DRAWN)]
    places = projection.apply(points)
    # Single precision would lose points that are far from the origin.
    origin, size = places.min(axis=0), float(np.ptp(places, axis=0).max()) or 1.0
    tiles = []
    for at, restart in enumerate(comparison.pruned.result.restarts):
        centers = projection.apply(restart.centers)
        state = (
            "abandoned" if restart.abandoned else "best" if at == comparison.winner else "finished"
        )
        tiles.append(
            {
                "state": state,
                "caption": f"≥ {at_least(restart.bounds[-1])}"
                if restart.abandoned
                else number(restart.cost),
                "story": story(comparison, at),
                "labels": nearest_labels(points, restart.centers).astype(np.uint8),
                "centers": ((centers - origin) / size).astype(np.float32),
                "colors": cluster_colors(centers),
            }
        )
    return {"places": ((places - origin) / size).astype(np.float32), "tiles": tiles}


def story(comparison: PruningComparison, at: int) -> str:
    """What became of one restart."""
    restart = comparison.pruned.result.restarts[at]
    iterations = counted(len(restart.costs), "iteration")
    if restart.abandoned:
        bound, best = apart(restart.bounds[-1], restart.best_before, ways=(DOWN, NEAREST))
        return (
            f"Abandoned after {iterations}: it could not beat the best so far, {best}. A rough "
            f"bound of {bound} was enough to show that; the player works out the full one. Left "
            f"alone, it takes {comparison.skipped(at):,} more and ends at "
            f"{number(comparison.plain.result.restarts[at].cost)}."
        )
    ending = f"Ran for {iterations} and ended at {number(restart.cost)}"
    if at == comparison.winner:
        return f"{ending}, which no other restart beat."
    if restart.cost < restart.best_before:
        return f"{ending}, the best at the time."
    if restart.cost <= restart.best_before * (1 + 1e-9):
        return f"{ending}, equal to the best so far. No bound can rule out a tie."
    return f"{ending}. No bound reached the best so far, {number(restart.best_before)}, in time."


def verdict(comparison: PruningComparison) -> str:
    """What the bound did, and then what that took in time, in Markdown."""
    ratio, total = comparison.time_ratio, iterations_of(comparison.plain.result)
    if not comparison.saved:
        return (
            f"**The {comparison.prune} bound abandoned no restart.** It showed none to be hopeless "
            "before its last iteration, so here it only costs time."
        )
    proved = (
        f"**The {comparison.prune} bound proved that {comparison.abandoned} of "
        f"{len(comparison.pruned.result.restarts)} restarts could not win,** and stopping them "
        "saved "
        f"{percent(comparison.saved, total)} of the iterations"
    )
    if ratio < 1 - _TIMING_NOISE:
        return f"{proved} and {percent(1 - ratio)} of the time."
    if ratio <= 1 + _TIMING_NOISE:
        return f"{proved}. In time it broke even: the bounds took as long as those would."
    return (
        f"{proved}. It saved no time: here a bound costs more than the iterations that it spares, "
        f"so the restarts took {number(ratio, 2)} times as long."
    )


def costs_chart(comparison: PruningComparison, selected: int, floor: float = 0.0) -> go.Figure:
    """The restarts end to end, each with its cost and bound, against the best cost so far."""
    plain, pruned = comparison.plain.result.restarts, comparison.pruned.result.restarts
    starts = [0, *accumulate(len(restart.costs) + 1 for restart in plain)]
    names = ("cost", "skipped", "bound", "best so far", "abandoned")
    series: dict[str, list[tuple[float | None, float | None, str]]] = {name: [] for name in names}
    for at, (whole, cut) in enumerate(zip(plain, pruned, strict=True)):
        steps = [
            (starts[at] + step, f"restart {at}, iteration {step}")
            for step in range(1, len(whole.costs) + 1)
        ]
        ran, best = len(cut.costs), min(one.cost for one in plain[: at + 1])
        costs = [(x, cost, text) for (x, text), cost in zip(steps, whole.costs, strict=True)]
        bounds = [(x, y or None, text) for (x, text), y in zip(steps, cut.bounds, strict=False)]
        series["cost"] += costs[:ran]
        series["bound"] += bounds
        if cut.abandoned:
            series["skipped"] += costs[ran - 1 :]
            series["abandoned"].append(bounds[-1])
        for name in names[:3]:
            series[name].append((None, None, ""))
        series["best so far"].append((steps[-1][0], best, f"after restart {at}"))
    series["best so far"].append((starts[-1], comparison.plain.result.cost, "at the end"))

    styles: dict[str, dict[str, object]] = {
        "cost": {"mode": "lines+markers", "line_color": BLUE, "marker_size": 3},
        "skipped": {"mode": "lines", "line": {"color": GRAY, "dash": "dot"}},
        "bound": {"mode": "lines+markers", "line_color": ORANGE, "marker_size": 5},
        "best so far": {"mode": "lines", "line": {"color": _PURPLE, "shape": "hv"}},
        "abandoned": {"mode": "markers", "marker": {"color": RED, "symbol": "x", "size": 10}},
    }
    figure = new_figure("the restarts' iterations, end to end", "cost", height=350)
    for name in (name for name in names if any(y is not None for _, y, _ in series[name])):
        x, y, text = zip(*series[name], strict=True)
        way = DOWN if name in ("bound", "abandoned") else NEAREST
        hover = [f"{at}: {number(value or 0, way=way)}" for at, value in zip(text, y, strict=True)]
        figure.add_scatter(x=x, y=y, text=hover, name=name, hovertemplate="%{text}", **styles[name])
    figure.update_traces(showlegend=False, selector={"name": "abandoned"})
    named = range(0, len(plain), 1 if len(plain) <= 12 else 5)
    middles = [(starts[at] + starts[at + 1]) / 2 for at in named]
    figure.update_xaxes(tickvals=middles, ticktext=list(map(str, named)), tickangle=0)
    figure.add_vrect(*starts[selected : selected + 2], fillcolor=GRAY, opacity=0.15, line_width=0)
    if floor:
        add_floor(figure, [0, starts[-1]], [floor, floor])
    return figure.update_yaxes(scale_of(cost for restart in plain for cost in restart.costs))
