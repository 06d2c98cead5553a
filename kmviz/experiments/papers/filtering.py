"""How much work a kd-tree saves: Kanungo et al. (2000), and Pelleg and Moore (1999)."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from kmviz.data.generators import gaussian_clusters, gaussian_mixture
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset, count_distinct
from kmviz.experiments.papers.experiment import Chart, Experiment, Findings, span
from kmviz.experiments.timing import OnProgress, in_turn, timed_fit
from kmviz.wording import number

PAIRS, TIME = "thousand pairs per iteration", "ms per iteration"

#: The papers' trees have one point in a leaf. The engine's own choice does more work in less time.
_METHODS: dict[str, dict[str, Any]] = {
    "lloyd": {"algorithm": "lloyd"},
    "kd-centers": {"algorithm": "kd-centers"},
    "ownership": {"algorithm": "ownership", "leaf_size": 1},
    "blacklist": {"algorithm": "blacklist", "leaf_size": 1},
    "filter": {"algorithm": "filter", "leaf_size": 1},
    "filter, large leaves": {"algorithm": "filter"},
}
_KANUNGOS = ("lloyd", "kd-centers", "filter", "filter, large leaves")


def isolation(points: Floats, labels: Ints) -> float:
    """Kanungo's ρ: half the least distance between cluster means, over the largest dispersion."""
    clusters = [points[labels == label] for label in np.unique(labels)]
    dispersion = max(np.sqrt(cluster.var(axis=0).sum()) for cluster in clusters)
    return float(pdist([cluster.mean(axis=0) for cluster in clusters]).min() / 2 / dispersion)


def _measure(
    points: Floats, k: int, methods: Sequence[str], starts: int, report: OnProgress
) -> Iterator[dict[str, Any]]:
    """A row for each method: its mean work and time over runs of at most 30 iterations."""
    data = Dataset.of(points)
    shared = {"k": k, "init": "random-points", "restarts": 1, "max_iter": 30}
    for method, part in in_turn(methods, report):
        runs = [
            timed_fit(data, piece, seed=seed, **shared, **_METHODS[method])
            for seed, piece in in_turn(range(starts), part)
        ]
        iterations = sum(run.result.iterations for run in runs)
        yield {
            "method": method,
            PAIRS: sum(run.result.work.pairs for run in runs) / iterations / 1e3,
            TIME: sum(run.seconds for run in runs) / iterations * 1e3,
        }


def _gain(table: pd.DataFrame, column: str, method: str, over: str = "lloyd") -> pd.Series:
    """In each case, how many times less `method` spends than `over`."""
    ours, theirs = (table[table["method"] == name][column].to_numpy() for name in (method, over))
    return pd.Series(theirs / ours)


def _on_speed(table: pd.DataFrame) -> str:
    return (
        f"With one-point leaves it runs {span(_gain(table, TIME, 'filter'), '.2g')} times as fast "
        f"as brute force, and with large leaves "
        f"{span(_gain(table, TIME, 'filter, large leaves'), '.2g')} times."
    )


def _against_spread(report: OnProgress, scale: float) -> Findings:
    rows = []
    cases = list(product((50, 20), (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7)))
    for (k, spread), part in in_turn(cases, report):
        points, labels = gaussian_mixture(int(10_000 * scale), 3, 50, spread)
        case = {"k": k, "σ": spread, "ρ": isolation(points, labels)}
        rows += [case | row for row in _measure(points, k, _KANUNGOS, 3, part)]
    table = pd.DataFrame(rows)
    gains, rho = _gain(table[table["k"] == 50], PAIRS, "filter"), table["ρ"]
    summary = (
        f"At k = 50, filtering needs {number(gains.iloc[0], 3)} times fewer pairs than brute "
        "force where "
        f"ρ = {number(rho.iloc[0], 2)}, and {number(gains.iloc[-1], 3)} times fewer where "
        f"ρ = {number(rho.iloc[-1], 2)}. {_on_speed(table)}"
    )
    charts = [Chart("σ", y, ("k", k), True, True) for k in (50, 20) for y in (PAIRS, TIME)]
    charts[2:2] = [Chart("ρ", PAIRS, ("k", k), True, True) for k in (50, 20)]
    return Findings(table, summary, tuple(charts))


def _against_size(report: OnProgress, scale: float) -> Findings:
    rows = []
    sizes = [max(100, int(n * scale)) for n in (1_000, 2_000, 5_000, 10_000, 20_000, 100_000)]
    for n, part in in_turn(sizes, report):
        points = gaussian_clusters(n, 3, 50, 0.1)
        rows += [{"n": n} | row for row in _measure(points, 50, _KANUNGOS, 3, part)]
    table = pd.DataFrame(rows)
    work = table[table["method"] == "filter"]
    power = np.polyfit(np.log(work["n"]), np.log(work[PAIRS]), 1)[0]
    summary = (
        f"Filtering's pairs grow as n to the power {number(power, 2)}, and are "
        f"{span(_gain(table, PAIRS, 'filter'), '.3g')} times fewer than brute force's. "
        + _on_speed(table)
    )
    return Findings(table, summary, tuple(Chart("n", y, None, True, True) for y in (PAIRS, TIME)))


def _against_dimension(report: OnProgress, scale: float) -> Findings:
    rows, methods = [], ("lloyd", "ownership", "blacklist", "filter", "filter, large leaves")
    for d, part in in_turn((2, 3, 4, 6, 8, 12, 16), report):
        points = gaussian_clusters(int(10_000 * scale), d, 50, 0.4)
        rows += [{"dimensions": d} | row for row in _measure(points, 50, methods, 1, part)]
    table = pd.DataFrame(rows)
    gains = _gain(table, PAIRS, "blacklist")
    summary = (
        f"Brute force needs {number(gains[0], 3)} times blacklisting's pairs in 2 dimensions, "
        f"{number(gains[4], 2)} times in 8 and {number(gains[6], 2)} times in 16. The simple "
        "algorithm, "
        f"ownership, needs {span(_gain(table, PAIRS, 'blacklist', 'ownership'), '.2g')} times "
        "blacklisting's."
    )
    charts = tuple(Chart("dimensions", y, log_y=True) for y in (PAIRS, TIME))
    return Findings(table, summary, charts)


def _image_points(name: str, scale: float) -> Floats:
    """10,000 of a color photo's pixels, or all of a gray one's 2 × 2 blocks."""
    pixels = SAMPLE_IMAGES[name].load().pixels[:, :, :3].astype(float)
    if np.ptp(pixels, axis=2).any():
        points, count = pixels.reshape(-1, 3), 10_000
    else:
        height, width = pixels.shape[0] // 2, pixels.shape[1] // 2
        blocks = pixels[: 2 * height, : 2 * width, 0].reshape(height, 2, width, 2)
        points, count = blocks.swapaxes(1, 2).reshape(-1, 4), height * width
    return np.random.default_rng(0).choice(points, int(count * scale), replace=False)


def _on_images(report: OnProgress, scale: float) -> Findings:
    rows = []
    for name, part in in_turn(list(SAMPLE_IMAGES), report):
        points = _image_points(name, scale)
        ks = [k for k in (8, 64, 256) if count_distinct(points, k) == k]
        for k, piece in in_turn(ks, part):
            case = {"image": name, "dimensions": points.shape[1], "n": len(points), "k": k}
            rows += [case | row for row in _measure(points, k, _KANUNGOS, 1, piece)]
    table = pd.DataFrame(rows)
    colors = table[(table["method"] == "filter") & (table["dimensions"] == 3)]
    found = [f"{span(group[PAIRS], '.3g')} at k = {k}" for k, group in colors.groupby("k")]
    summary = f"On the color photos, filtering's thousands of pairs are {', '.join(found)}. "
    charts = [Chart("image", y, ("k", k), log_y=True) for k in (8, 64, 256) for y in (PAIRS, TIME)]
    return Findings(table, summary + _on_speed(table), tuple(charts))


_KANUNGO = "Kanungo et al. 2000"
_TIMES = "Times include building the tree and labeling the points."

SPREAD = Experiment(
    "Work against cluster spread",
    f"{_KANUNGO}, Figure 3",
    "Filtering beats brute force and a kd-tree of the centers, and gains more as the clusters' "
    "isolation ρ rises.",
    "10,000 points in 50 Gaussian clusters in 3-D, with a standard deviation σ from 0.01 to 0.7; "
    f"k = 50 and 20; three starts of up to 30 iterations. {_TIMES}",
    _against_spread,
)
SIZE = Experiment(
    "Work against the number of points",
    f"{_KANUNGO}, Figure 4",
    "For large n, all three methods take time in proportion to n, and filtering takes least.",
    "50 Gaussian clusters in 3-D with σ = 0.1; k = 50; three starts of up to 30 iterations. The "
    f"paper stops at 20,000 points, and this goes on to 100,000. {_TIMES}",
    _against_size,
)
DIMENSION = Experiment(
    "Work against dimension",
    "Pelleg and Moore 1999",
    "Blacklisting is many times faster than the simple ownership test, but the method does badly "
    "above 8 dimensions.",
    "10,000 points in 50 Gaussian clusters with σ = 0.4; k = 50; up to 30 iterations. The paper "
    f"does not give its data. {_TIMES}",
    _against_dimension,
)
IMAGES = Experiment(
    "Work on photos",
    f"{_KANUNGO}, Table 1",
    "On 10,000 pixels, filtering needs 2.7 to 10 thousand pairs per iteration at k = 8, 18 to 44 "
    "at k = 64 and 50 to 118 at k = 256, and is the fastest of the three methods.",
    "10,000 pixels of each sample color photo, and the 2 × 2 blocks of the gray one; up to 30 "
    f"iterations. The paper used other images. {_TIMES}",
    _on_images,
)
