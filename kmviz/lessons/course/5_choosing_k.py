"""How many clusters?"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import kmviz
from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.experiments.choosing_k import RESTARTS, Trial, best_silhouette, elbow, try_each_k
from kmviz.lessons import Bar, Chart, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import clumps, ringed
from kmviz.views import marks
from kmviz.views.compare.charts import elbow_chart, silhouette_chart
from kmviz.wording import number, percent, rounded, score

MOST = 8
POINTS = clumps([(-6, 4), (-5, -4), (5, 5), (6, -3)], [40] * 4, 1.2, seed=4)


def steps() -> Iterator[Step]:
    trials = trials_of(POINTS)
    cheapest = min(trials, key=lambda trial: trial.cost)
    yield Predict(
        "Let the cost decide?",
        f"""k-means must be told k. Here you can see four groups, but in a table of twenty columns
        you could not.

        So we try every k from 1 to {MOST}. Which has the lowest cost?""",
        Stage(best_of(POINTS, 4), layers=(), centers=False),
        {f"k = {k}": k == cheapest.k for k in (1, 4, MOST)},
        f"""One more center always helps, if only by cutting a good cluster in two. With
        {len(POINTS)} centers, one on each point, the cost would be 0.

        So **the lowest cost cannot choose k**.""",
        Stage(
            best_of(POINTS, cheapest.k),
            "end",
            bars=[Bar(f"k = {k}", trials[k - 1].cost) for k in (1, 4, MOST)],
        ),
    )

    bend = elbow(trials) or MOST
    before, at, after = (trial.cost for trial in trials[bend - 2 : bend + 1])
    yield Tell(
        "The elbow",
        f"""Look at what each center **buys**. Going from {bend - 1} to {bend} parts two real
        groups, and cuts the cost by **{percent(before - at, before)}**. The next center can only
        halve one group, and gains **{percent(at - after, at)}**.

        The bend in the curve, where the large gains end, is the **elbow**.""",
        Stage(best_of(POINTS, bend), "end", figure=costs(trials)),
    )

    yield one_silhouette(best_of(POINTS, 5), trials)

    shapeless = np.random.default_rng(1).uniform((-8, -6), (8, 6), (400, 2))
    tried, cut = trials_of(shapeless), best_of(shapeless, 4)
    peak, real = (max(one.silhouette.value or 0 for one in each) for each in (tried, trials))
    yield Predict(
        "When there are no groups",
        f"""These {len(shapeless)} points are spread evenly, with no groups at all.

        We ask for k = 4. What does k-means return?""",
        Stage(cut, layers=(), centers=False),
        {
            "One cluster, and three empty ones": len(cut.result.empty_clusters) == 3,
            "Four tidy clusters": not cut.result.empty_clusters,
        },
        f"""It finds k clusters, whether they are there or not.

        The curves do give a hint: the silhouette's best is {score(peak)}, where the real groups
        reached {score(real)}. A **low, flat curve** says that no k is special.""",
        Stage(cut, "end", figure=silhouettes(tried)),
    )

    middles = [(x + across, y) for x, y in ((-9, -4), (0, 7), (9, -4)) for across in (-1.9, 1.9)]
    pairs = clumps(middles, [30] * 6, 0.55, seed=2)
    scores = trials_of(pairs)

    def scored(run: kmviz.Trace) -> Stage:
        # On a phone the chart is low, and has room for the powers of ten only.
        decades = elbow_chart(scores, run.k).update_yaxes(
            tickmode="linear", dtick=1, tickformat=","
        )
        curve, fit = beside(decades, "cost (log)"), scores[run.k - 1].silhouette.value or 0
        remark = f"k = {run.k}: cost **{number(run.result.cost)}**, silhouette **{score(fit)}**."
        return Stage(run, "end", panels=("transport",), figure=curve, remark=remark)

    yield Play(
        "More than one right answer",
        """Are these three groups, or six? **Try each k.** Both can be defended, and the choice
        depends on what the clusters are for.

        For a table of your own, the Compare page draws both curves.""",
        {f"k = {k}": best_of(pairs, k) for k in range(2, MOST + 1)},
        scored,
        tools=(),
    )


def one_silhouette(run: kmviz.Trace, trials: Sequence[Trial]) -> Predict:
    """A point on the border inside a group that was cut in two."""
    labels = run.result.labels
    distances = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
    sizes, rows = np.bincount(labels), np.arange(len(POINTS))
    totals = np.stack([distances[:, labels == j].sum(axis=1) for j in range(run.k)], axis=1)
    within = totals[rows, labels] / (sizes[labels] - 1)
    between = np.where(np.eye(run.k, dtype=bool)[labels], np.inf, totals / sizes)
    scores = (between.min(axis=1) - within) / np.maximum(between.min(axis=1), within)
    row = int(np.abs(scores - 0.05).argmin())
    lines = [
        marks.line(POINTS[row], point, color=int(label), width=0.6)
        for point, label in zip(POINTS, labels, strict=True)
        if label in (labels[row], between[row].argmin())
    ]
    a, b = rounded(within[row], 3), rounded(between[row].min(), 3)
    guesses = {"Near 1": 1, "Near 0": 0, "Near −1": -1}
    return Predict(
        "The silhouette",
        f"""Ask each point how well it fits. Its mean distance is **a** to the rest of its own
        cluster, and **b** to the next nearest. Its **silhouette** is (b − a) / max(a, b).

        With k = {run.k}, what does the ringed point score?""",
        Stage(run, "end", marks=[ringed(POINTS[row])]),
        {name: round(scores[row]) == guess for name, guess in guesses.items()},
        f"""Here a is {number(a)} and b is {number(b)}, which gives
        **{score((b - a) / max(a, b))}**: the point could as well be in either cluster.

        Cutting a real group makes many such points, so the mean over all points peaks at
        **k = {(best_silhouette(trials) or trials[0]).k}**.""",
        Stage(run, "end", marks=[*lines, ringed(POINTS[row])], figure=silhouettes(trials)),
    )


def trials_of(points: Floats) -> list[Trial]:
    return try_each_k(Dataset.of(points), MOST)


def best_of(points: Floats, k: int) -> kmviz.Trace:
    return kmviz.trace(points, k, "lloyd", restarts=RESTARTS)


def costs(trials: Sequence[Trial]) -> Chart:
    figure = elbow_chart(trials).update_yaxes(type="linear", tickmode="auto", rangemode="tozero")
    return beside(figure, "cost")


def silhouettes(trials: Sequence[Trial]) -> Chart:
    return beside(silhouette_chart(trials).update_yaxes(range=[0, 1]), "silhouette")


def beside(figure: Any, name: str) -> Chart:
    figure.update_layout(title=None, margin_t=14).update_xaxes(showgrid=False)
    figure.update_yaxes(gridcolor="rgba(127, 142, 163, 0.25)", title=name)
    return Chart(figure, f"The {name} against k.", beside=True)
