"""Time and memory of ten iterations at ten times the rows. Each size runs in a new process."""

import argparse
from functools import cache, partial

import kmviz
from benchmarks.memory import in_new_process
from kmviz.data.generators import gaussian_clusters
from kmviz.engine.kdtree.merge import FEWEST
from kmviz.engine.results import Floats

K = 50


@cache
def points_of(n: int, d: int) -> Floats:
    return gaussian_clusters(n, d, K, 0.1)


def prepare(n: int, d: int) -> None:
    kmviz.fit(points_of(n, d)[:FEWEST], K, max_iter=2)


def cluster(n: int, d: int) -> None:
    kmviz.fit(points_of(n, d), K, init="random-points", max_iter=10)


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


if __name__ == "__main__":
    main()
