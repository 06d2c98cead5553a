"""`kmviz.fit` beside scikit-learn, its Intel build, faiss and mlpack: 30 iterations from one start.

Our time includes checking the input, building the tree and labeling the points. The peers get
their input in the form that they prefer, untimed. Patches are float32 for all, which leaves out
mlpack. The exit status is 1 if our result differs from plain Lloyd's.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import faiss
import mlpack
import numpy as np
from PIL import Image
from sklearn.cluster import KMeans

import kmviz
from benchmarks.timing import medians_in_turns, seconds
from kmviz.data.generators import birch_grid, gaussian_clusters
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.engine.arrays import Floats

ITERATIONS = 30

#: A peer, made ready for some points and a start. It takes the number of iterations.
Peer = Callable[[int], object]


class Case(NamedTuple):
    name: str
    make: Callable[[], Floats]
    k: int


def patches(photo: Path | None, side: int, count: int, seed: int) -> Floats:
    """Squares of a photo's colors, from places drawn at random."""
    pixels = (
        np.asarray(Image.open(photo).convert("RGB"))
        if photo
        else SAMPLE_IMAGES["astronaut"].load().pixels
    )
    windows = np.lib.stride_tricks.sliding_window_view(pixels, (side, side, 3))[:, :, 0]
    chosen = np.random.default_rng(seed).choice(len(windows) * windows.shape[1], count, False)
    return windows[np.divmod(chosen, windows.shape[1])].reshape(count, -1).astype(np.float32)


def cases(letter: Path | None, photo: Path | None, seed: int) -> Iterator[Case]:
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
    yield Case("4 × 4 patches", partial(patches, photo, 4, 100_000, seed), 256)
    yield Case("16 × 16 patches", partial(patches, photo, 16, 30_000, seed), 256)


def peers(points: Floats, start: Floats) -> dict[str, Peer]:
    k, d = start.shape
    points32, start32 = points.astype(np.float32), start.astype(np.float32)

    def run_faiss(iterations: int) -> object:
        model = faiss.Kmeans(
            d, k, niter=iterations, max_points_per_centroid=len(points), min_points_per_centroid=1
        )
        return model.train(points32, init_centroids=start32)

    def run_sklearn(kind: type, algorithm: str, iterations: int) -> object:
        begin = start.astype(points.dtype)
        model = kind(k, init=begin, n_init=1, max_iter=iterations, tol=0, algorithm=algorithm)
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

    found: dict[str, Peer] = {"faiss": run_faiss}
    if find_spec("sklearnex"):
        from sklearnex.cluster import KMeans as IntelKMeans

        found["scikit-learn-intelex"] = partial(run_sklearn, IntelKMeans, "lloyd")
    for name in ("lloyd", "elkan"):
        found[f"scikit-learn {name}"] = partial(run_sklearn, KMeans, name)
    for name in ("pelleg-moore", "hamerly", "dualtree") if points.dtype == np.float64 else ():
        found[f"mlpack {name}"] = partial(run_mlpack, name)
    return found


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
    recording = np.median([seconds(record) / seconds(fit) for _ in range(repeats + 2)]) - 1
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
    parser.add_argument("--photo", type=Path, help="cut the patches from this, not the astronaut")
    parser.add_argument("--only", default="", help="run the cases whose name holds this")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    every = cases(arguments.letter, arguments.photo, arguments.seed)
    chosen = [case for case in every if arguments.only in case.name]
    agreements = [compare(case, arguments.seed, arguments.repeats) for case in chosen]
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main())
