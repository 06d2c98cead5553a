"""`refine=True` against the lowest known costs, and its time beside the bkmeans package.

The argument is a CSV file with the columns file, k and cost. Its tables are in the folder `points`
beside it. The exit status is 1 if any row is reached by fewer than nine seeds in ten.
"""

import argparse
import csv
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from bkmeans import BKMeans

import kmviz
from kmviz.engine.arrays import Floats

#: A cost counts as reached within this share of the reference.
TOLERANCE = 1e-4


def ours(points: Floats, k: int, seed: int) -> float:
    return kmviz.fit(points, k, seed=seed, refine=True).cost


def peer(points: Floats, k: int, seed: int) -> float:
    np.random.seed(seed)  # noqa: NPY002  (bkmeans also draws from the global generator)
    return BKMeans(n_clusters=k, random_state=seed).fit(points).inertia_


def score(search: Callable[[int], float], reference: float, seeds: int) -> tuple[int, float]:
    """How many seeds reach the reference, and the median seconds of a search."""
    search(0)
    reached, times = 0, []
    for seed in range(seeds):
        start = time.perf_counter()
        reached += search(seed) <= reference * (1 + TOLERANCE)
        times.append(time.perf_counter() - start)
    return reached, statistics.median(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("references", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--race-from", type=int, default=50, help="the least k for bkmeans")
    arguments = parser.parse_args()
    seeds, status = arguments.seeds, 0
    for row in csv.DictReader(arguments.references.read_text().splitlines()):
        points = kmviz.read_points(arguments.references.parent / "points" / row["file"]).points
        k, reference = int(row["k"]), float(row["cost"])
        reached, seconds = score(partial(ours, points, k), reference, seeds)
        line = f"{row['file']:14} k = {k:<4}{reached:3}/{seeds} {seconds * 1e3:6.0f} ms"
        if k >= arguments.race_from:
            theirs, slower = score(partial(peer, points, k), reference, seeds)
            line += f"   bkmeans {theirs}/{seeds} {slower * 1e3:6.0f} ms, {slower / seconds:.1f}×"
        print(line, flush=True)
        status |= reached < 0.9 * seeds
    return status


if __name__ == "__main__":
    sys.exit(main())
