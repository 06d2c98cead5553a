"""Local search against Lloyd's algorithm: Zhang, Kleyner and Hsu (1999)."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from kmviz.data.generators import birch_grid, hier2
from kmviz.engine.dataset import Dataset
from kmviz.experiments.papers.experiment import Chart, Experiment, Findings, span
from kmviz.experiments.timing import OnProgress, in_turn, reported_fit

_RELATIVE = "cost, as a multiple of the lower"
_TITLES = {"lloyd": "Lloyd", "lkm": "LKM", "a-km": "A-KM", "a-lkm": "A-LKM"}


def _contest(
    cases: Sequence[tuple[str, Dataset, dict[str, Any]]],
    rivals: tuple[str, str],
    seeds: int,
    report: OnProgress,
) -> Findings:
    """Two methods on each named case, from the same starts of two kinds."""
    rows = []
    contests = list(product(("random-points", "random-partition"), cases, rivals))
    for (start, (name, data, options), method), part in in_turn(contests, report):
        # Every exact method makes Lloyd's run, so the quickest stands in for it.
        algorithm = "auto" if method == "lloyd" else method
        results = [
            reported_fit(
                data, piece, algorithm=algorithm, init=start, seed=seed, max_iter=1000, **options
            )
            for seed, piece in in_turn(range(seeds), part)
        ]
        rows.append(
            {
                "start": start,
                "data": f"{name}, k = {options['k']:,}",
                "method": method,
                "iterations": np.mean([result.iterations for result in results]),
                "cost": np.mean([result.cost for result in results]),
                "empty clusters": np.mean([len(result.empty_clusters) for result in results]),
            }
        )
    table = pd.DataFrame(rows)
    table[_RELATIVE] = table["cost"] / table.groupby(["start", "data"])["cost"].transform("min")
    starts = table.groupby("start", sort=False)
    charts = [
        Chart("data", y, ("start", start))
        for start in table["start"].unique()
        for y in (_RELATIVE, "iterations")
    ]
    summary = " ".join(_verdict(str(start), group, rivals) for start, group in starts)
    return Findings(table, summary, tuple(charts))


def _verdict(start: str, table: pd.DataFrame, rivals: tuple[str, str]) -> str:
    plain, local = (table[table["method"] == name].set_index("data") for name in rivals)
    cost, iterations = (local[column] / plain[column] for column in ("cost", "iterations"))
    empty, (theirs, ours) = plain["empty clusters"].max(), (_TITLES[name] for name in rivals)
    return (
        f"From {start.replace('-', ' ')}, {ours} ends at {span(cost, '.1%')} of {theirs}'s "
        f"cost, in {span(iterations, '.0%')} of the iterations"
        + (f"; {theirs} leaves up to {empty:,.0f} clusters empty." if empty >= 1 else ".")
    )


def _sets(scale: float) -> tuple[Dataset, Dataset]:
    return Dataset.of(birch_grid(int(100_000 * scale))), Dataset.of(hier2(int(20_000 * scale)))


def _plain(report: OnProgress, scale: float) -> Findings:
    grid, hierarchy = _sets(scale)
    cases = [
        ("BIRCH", grid, {"k": 100}),
        ("Small BIRCH", Dataset.of(grid.points[: len(grid.points) // 5]), {"k": int(400 * scale)}),
        ("Hier2", hierarchy, {"k": int(400 * scale)}),
    ]
    return _contest(cases, ("lloyd", "lkm"), 3, report)


def _aggregated(report: OnProgress, scale: float) -> Findings:
    grid, hierarchy = _sets(scale)
    cases = [
        ("BIRCH", grid, {"k": 100, "subclusters": 2_000}),
        ("Hier2", hierarchy, {"k": 40, "subclusters": 400}),
    ]
    return _contest(cases, ("a-km", "a-lkm"), 5, report)


_PAPER = "Zhang, Kleyner and Hsu 1999"

LKM = Experiment(
    "LKM against Lloyd",
    f"{_PAPER}, Table 3",
    "From the same random partition, LKM ends 1.5% to 2.7% lower than Lloyd on these sets, in 25% "
    "to 59% fewer iterations.",
    "The BIRCH grid (100,000 points; k = 100), a fifth of it with k = 400 in place of the paper's "
    "k = 2,000, and Hier2 (20,000 points; k = 400); means of three starts. Empty clusters stay "
    "empty.",
    _plain,
)
AGGREGATED = Experiment(
    "A-LKM against A-KM",
    f"{_PAPER}, Table 4",
    "On subclusters, A-LKM ends 6% to 11% lower than A-KM, in 6% to 54% fewer iterations.",
    "The BIRCH grid in at most 2,000 subclusters (k = 100) and Hier2 in at most 400 (k = 40); "
    "means of five starts. The subclusters come from BIRCH's first phase, where the paper's came "
    "from LKM, and costs are those of the points themselves.",
    _aggregated,
)
