"""Large data: ten iterations at ten times the rows, the memory for float32, and seeding.

Each size runs in a new process.
"""

import argparse
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

import kmviz
from benchmarks.memory import in_new_process
from benchmarks.timing import medians_in_turns
from kmviz.data.generators import gaussian_clusters
from kmviz.engine.arrays import Floats
from kmviz.engine.kdtree.merge import FEWEST

K = 50


@cache
def points_of(n: int, d: int) -> Floats:
    return gaussian_clusters(n, d, K, 0.1)


def prepare(n: int, d: int) -> None:
    kmviz.fit(points_of(n, d)[:FEWEST], K, max_iter=2)


def cluster(n: int, d: int) -> None:
    kmviz.fit(points_of(n, d), K, init="random-points", max_iter=10)


@cache
def singles(d: int) -> NDArray[np.float32]:
    """200 MB, made with no larger array on the way."""
    return np.random.default_rng(0).random((50_000_000 // d, d), np.float32)


def fit_singles(peer: bool, d: int, share: int = 1) -> None:
    from sklearn.cluster import KMeans

    points = singles(d)[: len(singles(d)) // share]
    if peer:
        KMeans(64, init="random", n_init=1, max_iter=5).fit(points)
    else:
        kmviz.fit(points, 64, init="random-points", max_iter=5)


def memory_for_singles(d: int) -> None:
    ours, theirs = (
        in_new_process(partial(fit_singles, peer, d), partial(fit_singles, peer, d, 20)).added_mb
        for peer in (False, True)
    )
    print(f"float32 × {d}: {ours / 200:.2f}× its size added; scikit-learn {theirs / 200:.2f}×")


def seeding(n: int = 800_000, k: int = 120) -> None:
    """Both kinds of call build the tree, so the seeding is what drawing adds to a whole fit."""
    points = gaussian_clusters(n, 2, k, 0.05)
    start = kmviz.trace(points, k, max_iter=1).iterations[0].before
    fit = partial(kmviz.fit, points, k, max_iter=30)
    times = medians_in_turns({"drawn": fit, "given": partial(fit, init=start)}, 7)
    drawing = times["drawn"] - times["given"]
    print(
        f"k-means++ on {n:,} × 2, k = {k}: {drawing:.3f} s, which is"
        f" {drawing / times['given']:.2f}× the {fit().iterations} iterations after it"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    rows = parser.parse_args().rows
    for n, d in ((rows, 2), (rows // 5, 16)):
        small, large = (
            min(in_new_process(partial(cluster, m, d), partial(prepare, m, d)) for _ in range(3))
            for m in (n // 10, n)
        )
        print(
            f"{n:,} × {d}: {large.seconds:.2f} s and a peak of {large.peak_mb:.0f} MB, which is "
            f"{large.seconds / small.seconds:.1f}× the time and "
            f"{large.peak_mb / small.peak_mb:.1f}× the memory of a tenth of the rows"
        )
    for d in (2, 16, 128):
        memory_for_singles(d)
    seeding()


if __name__ == "__main__":
    main()
