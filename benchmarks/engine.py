"""`kmviz.fit` beside scikit-learn, faiss and mlpack: 30 iterations from the same start.

Our time includes checking the input, building the tree and labeling the points. The peers get
their input in the form that they prefer, untimed. The exit status is 1 if our result differs from
plain Lloyd's.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import faiss
import mlpack
import numpy as np
from sklearn.cluster import KMeans

import kmviz
from benchmarks.timing import medians_in_turns, seconds
from kmviz.data.generators import birch_grid, gaussian_clusters
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.engine.results import Floats

ITERATIONS = 30

#: A peer, made ready for some points and a start. It takes the number of iterations.
Peer = Callable[[int], object]


class Case(NamedTuple):
    name: str
    make: Callable[[], Floats]
    k: int


def cases(letter: Path | None, seed: int) -> Iterator[Case]:
    def astronaut() -> Floats:
        return SAMPLE_IMAGES["astronaut"].load().pixels.reshape(-1, 3).astype(float)

    yield Case("BIRCH grid", partial(birch_grid, seed=seed), 100)
    yield Case("50 blobs", partial(gaussian_clusters, 1_000_000, 2, 50, 0.05, 0, seed), 100)
    yield Case("astronaut", astronaut, 256)
    yield Case("astronaut", astronaut, 16)
    yield Case("40 blobs, noise", partial(gaussian_clusters, 200_000, 8, 40, 0.1, 0.05, seed), 16)
    if letter:
        yield Case("letter", lambda: kmviz.read_points(letter).points, 200)
    else:
        yield Case("26 blobs", partial(gaussian_clusters, 20_000, 16, 26, 0.5, 0, seed), 200)
    yield Case("40 overlapping", partial(gaussian_clusters, 100_000, 64, 40, 1.5, 0, seed), 64)


def peers(points: Floats, start: Floats) -> dict[str, Peer]:
    k, d = start.shape
    points32, start32 = points.astype(np.float32), start.astype(np.float32)

    def run_faiss(iterations: int) -> object:
        model = faiss.Kmeans(
            d, k, niter=iterations, max_points_per_centroid=len(points), min_points_per_centroid=1
        )
        return model.train(points32, init_centroids=start32)

    def run_sklearn(algorithm: str, iterations: int) -> object:
        model = KMeans(k, init=start, n_init=1, max_iter=iterations, tol=0, algorithm=algorithm)
        return model.fit(points)

    def run_mlpack(algorithm: str, iterations: int) -> object:
        return mlpack.kmeans(
            clusters=k,
            input_=points,
            initial_centroids=start.copy(),
            max_iterations=iterations,
            algorithm=algorithm,
            allow_empty_clusters=True,
            labels_only=True,
        )

    return {
        "faiss": run_faiss,
        **{f"scikit-learn {name}": partial(run_sklearn, name) for name in ("lloyd", "elkan")},
        **{
            f"mlpack {name}": partial(run_mlpack, name)
            for name in ("pelleg-moore", "hamerly", "dualtree")
        },
    }


def compare(case: Case, seed: int, repeats: int) -> bool:
    """Print one case's times, and return whether our result is plain Lloyd's."""
    points = case.make()
    plain = kmviz.trace(points, case.k, "lloyd", "random-points", seed=seed, max_iter=ITERATIONS)
    start = plain.iterations[0].before
    fit = partial(kmviz.fit, points, case.k, init=start, max_iter=ITERATIONS)
    result = fit()
    same = np.array_equal(result.labels, plain.result.labels) and np.allclose(
        result.centers, plain.result.centers, rtol=1e-14
    )
    record = partial(kmviz.trace, points, case.k, init=start, max_iter=ITERATIONS)
    recording = np.median([seconds(record) / seconds(fit) for _ in range(3 * repeats)]) - 1
    print(
        f"\n{case.name}, {len(points):,} × {points.shape[1]}, k = {case.k}: {result.algorithm}, "
        f"{result.iterations} iterations, recording {recording:+.0%}"
        f"{'' if same else ', DIFFERS FROM LLOYD'}",
        flush=True,
    )
    rivals: dict[str, Callable[[], object]] = {}
    first: dict[str, float] = {}
    for name, peer in peers(points, start).items():
        # Some peers would need minutes. One that is far behind is not run again.
        if first and (early := seconds(partial(peer, 2))) > 2 * max(0.2, min(first.values())):
            print(f"  {name:22}{early * 1e3:9.1f} ms  for two iterations")
            continue
        rivals[name] = partial(peer, ITERATIONS)
        first[name] = seconds(rivals[name])
    close = {name: rivals[name] for name in first if first[name] < 2.5 * min(first.values())}
    times = first | medians_in_turns({"kmviz": fit} | close, repeats)
    ours = times.pop("kmviz")
    for name, taken in times.items():
        once = "" if name in close else "  (one run)"
        print(f"  {name:22}{taken * 1e3:9.1f} ms  {taken / ours:6.1f}×{once}")
    fastest = min(close, key=times.__getitem__)
    print(f"  {'kmviz':22}{ours * 1e3:9.1f} ms  {times[fastest] / ours:6.1f}× as fast as {fastest}")
    return same


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--letter", type=Path, help="UCI's letter table, in place of 26 blobs")
    parser.add_argument("--only", default="", help="run the cases whose name holds this")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    chosen = [c for c in cases(arguments.letter, arguments.seed) if arguments.only in c.name]
    agreements = [compare(case, arguments.seed, arguments.repeats) for case in chosen]
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main())
