"""Pruned against plain restarts: Zhang, Dai and Tung (2006)."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from kmviz.data.generators import gaussian_clusters
from kmviz.engine.dataset import Dataset
from kmviz.experiments.papers.experiment import Chart, Experiment, Findings, span
from kmviz.experiments.pruning import iterations_of
from kmviz.experiments.timing import OnProgress, in_turn, timed_fit

_DEFAULTS = {"dimensions": 8, "k": 16, "restarts": 20}
_SAVED, _RATIO = "% of iterations saved", "time, as a multiple of plain"


def _varying(
    name: str, values: Sequence[int], others: dict[str, int], report: OnProgress, scale: float
) -> Findings:
    rows = []
    for value, part in in_turn(values, report):
        case = _DEFAULTS | others | {name: value}
        points = gaussian_clusters(int(20_000 * scale), case["dimensions"], 40, (0.01, 0.1), 0.05)
        options = {"k": case["k"], "restarts": case["restarts"], "init": "random-points"}
        data = Dataset.of(points)
        runs = {
            prune or "plain": timed_fit(data, piece, algorithm="lloyd", prune=prune, **options)
            for prune, piece in in_turn([None, "ball", "box"], part)
        }
        plain = runs["plain"]
        rows += [
            {
                name: value,
                "method": method,
                "iterations": iterations_of(result),
                _SAVED: 100 * (1 - iterations_of(result) / iterations_of(plain.result)),
                "passes for bounds": sum(restart.bound_passes for restart in result.restarts),
                _RATIO: seconds / plain.seconds,
                "best cost": result.cost,
            }
            for method, (result, seconds) in runs.items()
        ]
    table = pd.DataFrame(rows)
    summary = " ".join(
        f"The {method} bound saves {span(group[_SAVED] / 100, '.0%')} of the iterations, and takes "
        f"{span(group[_RATIO], '.1f')} times as long as plain restarts."
        for method, group in table[table["method"] != "plain"].groupby("method")
    )
    return Findings(table, summary, (Chart(name, "iterations"), Chart(name, _RATIO)))


_PAPER = "Zhang, Dai and Tung 2006"
_DATA = (
    "20,000 points (the paper has a million) in 40 Gaussian clusters, with 5% noise. The paper "
    "gives no widths: here σ is from 0.5% to 5% of the range."
)

DIMENSION = Experiment(
    "Pruning against dimension",
    f"{_PAPER}, Figure 4",
    "The ball bound gains little in few dimensions, and makes restarts much faster in many.",
    f"{_DATA} k = 16; 20 restarts.",
    partial(_varying, "dimensions", (2, 4, 8, 16, 32), {}),
)
CLUSTERS = Experiment(
    "Pruning against k",
    f"{_PAPER}, Figure 5",
    "As k grows, plain restarts need more iterations and time, and pruned ones hardly do.",
    f"{_DATA} 16 dimensions; 20 restarts.",
    partial(_varying, "k", (8, 16, 24, 32), {"dimensions": 16}),
)
RESTARTS = Experiment(
    "Pruning against the number of restarts",
    f"{_PAPER}, Figure 6",
    "Both grow in proportion to the number of restarts, and pruned ones need fewer iterations.",
    f"{_DATA} 8 dimensions; k = 16.",
    partial(_varying, "restarts", (5, 10, 20, 40), {}),
)
