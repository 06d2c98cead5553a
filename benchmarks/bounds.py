"""The lower bounds: how soon they exist, what they save, what they cost, and where they pay.

The exit status is 1 if a bound exceeds a run's final cost, or if pruning changes a best cost.
"""

import argparse
import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans

import kmviz
from benchmarks.timing import medians_in_turns
from kmviz.data.generators import GENERATORS, gaussian_clusters
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.data.samples import SAMPLES
from kmviz.engine.arrays import Floats
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.bounds.bevel_trap import beveled_bound
from kmviz.engine.bounds.box import LEAF_SIZE
from kmviz.engine.dataset import Dataset
from kmviz.experiments.pruning import PruningComparison, iterations_of

#: A name, points for a seed, and k.
Case = tuple[str, Callable[[int], Floats], int]

RUN: dict[str, Any] = {"algorithm": "lloyd", "init": "random-points"}
#: Fränti and others' sets, looked for in the folder given by --points.
FILES = {"unbalance.txt": 8, "s1.txt": 15, "a1.txt": 20}


def fixed(name: str, points: Floats, k: int) -> Case:
    return name, lambda _: points, k


def blobs(n: int, d: int, k: int, spread: float) -> Case:
    name = f"{n:,} × {d} blobs, σ = {spread}"
    return name, partial(gaussian_clusters, n, d, k, spread, 0.0), k


def photo(name: str, count: int, k: int) -> Case:
    pixels = SAMPLE_IMAGES[name].load().pixels.reshape(-1, 3).astype(float)
    return fixed(f"{count:,} pixels of {name}", np.random.default_rng(0).choice(pixels, count), k)


def real_cases(folder: Path | None) -> Iterator[Case]:
    yield fixed("iris", SAMPLES["iris"].load().points, 3)
    for name, k in FILES.items() if folder else ():
        yield fixed(name, kmviz.read_points(Path(folder or "", name)).points, k)
    yield from (photo(name, 3_000, 4) for name in ("astronaut", "chelsea"))


def tightness(folder: Path | None) -> bool:
    print("Non-final iterations where the bound passes half the final cost, in 50 runs")
    sound = True
    for name, make, k in real_cases(folder):
        data = Dataset.of(make(0))
        traces = [kmviz.trace(data, k, seed=seed, **RUN) for seed in range(50)]
        steps = [(trace, one.number) for trace in traces for one in trace.iterations[:-1]]
        line = f"  {name:28} k = {k:<3} {len(steps):6,} iterations"
        for method in BOUNDS:
            shares = np.array([t.bound(at, method).value / t.result.cost for t, at in steps])
            passes = statistics.median(t.bound(at, method).passes for t, at in steps)
            line += f"   {method} {(shares > 0.5).mean():4.0%} ({passes:2.0f} passes)"
            sound &= bool(shares.max() <= 1)
        print(line, flush=True)
    return sound


def savings(folder: Path | None) -> bool:
    print("Iterations saved over 12 restarts, in 10 seeds")
    same = True
    shapes = [(2, 5), (8, 16)]
    made = [blobs(3_000, d, k, spread) for spread in (0.02, 0.05, 0.1) for d, k in shapes]
    hamlet: Case = "hamlet", partial(GENERATORS["hamlet"].make, 1_000), 2
    for name, make, k in [*made, *real_cases(folder), hamlet]:
        fits = {
            prune: [
                kmviz.fit(make(s), k, seed=s, restarts=12, prune=prune, **RUN) for s in range(10)
            ]
            for prune in (None, *BOUNDS)
        }
        totals = {prune: sum(map(iterations_of, results)) for prune, results in fits.items()}
        saved = "".join(f"   {prune} {1 - totals[prune] / totals[None]:4.0%}" for prune in BOUNDS)
        print(f"  {name:28} k = {k:<3}{saved}", flush=True)
        same &= len({tuple(result.cost for result in results) for results in fits.values()}) == 1
    return same


def build_tree_of(points: Floats) -> None:
    Dataset(points, None).tree(leaf_size=LEAF_SIZE)


def bound_all(data: Dataset, states: list[Floats]) -> None:
    for centers in states:
        beveled_bound(data, centers)


def cost(_: Path | None) -> bool:
    print("One box bound, in brute-force iterations: mean over all iterations of three runs")
    uniform: Case = "100,000 × 2 uniform", partial(GENERATORS["uniform"].make, 100_000), 15
    for name, make, k in [*(blobs(100_000, 2, 15, s) for s in (0.02, 0.05, 0.1)), uniform]:
        data = Dataset.of(make(0))
        traces = [kmviz.trace(data, k, seed=seed, **RUN) for seed in range(3)]
        start = traces[0].iterations[0].before
        states = [one.centers for trace in traces for one in trace.iterations]
        model = KMeans(k, init=start, n_init=1, tol=0, algorithm="lloyd")
        calls: dict[str, Callable[[], object]] = {
            "bounds": partial(bound_all, data, states),
            "tree": partial(build_tree_of, data.points),
            "ours": partial(kmviz.fit, data, k, "lloyd", start),
            "theirs": partial(model.fit, data.points),
        }
        times = medians_in_turns(calls, 7)
        bound, tree = times["bounds"] / len(states), times["tree"]
        ours, theirs = times["ours"] / traces[0].result.iterations, times["theirs"] / model.n_iter_
        print(
            f"  {name:28} {bound * 1e3:5.2f} ms = {bound / ours:4.1f} of ours = "
            f"{bound / theirs:4.1f} of scikit-learn's; the tree, once: {tree / ours:.0f} of ours"
        )
    return True


def payoff(_: Path | None) -> bool:
    print("Time of 12 restarts pruned by box, tree included, as a share of unpruned, in 3 seeds")
    same = True
    shapes = [(2, 5, 0.02), (2, 5, 0.05), (2, 15, 0.02), (8, 16, 0.05), (2, 5, 0.1)]
    for name, make, k in [
        *(blobs(100_000, *shape) for shape in shapes),
        photo("astronaut", 100_000, 4),
    ]:
        line = f"  {name:28} k = {k:<3}"
        for algorithm in ("lloyd", "auto"):
            options: dict[str, Any] = RUN | {"k": k, "algorithm": algorithm, "restarts": 12}
            kmviz.fit(make(0), prune="box", **options)  # Nothing is left to compile.
            comparisons = [
                PruningComparison.run(Dataset.of(make(s)), "box", seed=s, **options)
                for s in range(3)
            ]
            ratio = sum(r.pruned.seconds for r in comparisons) / sum(
                r.plain.seconds for r in comparisons
            )
            line += f"   {algorithm} {ratio:5.2f}"
            same &= all(
                comparison.pruned.result.cost == comparison.plain.result.cost
                for comparison in comparisons
            )
        print(line, flush=True)
    return same


PARTS = {part.__name__: part for part in (tightness, savings, cost, payoff)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=Path, help=f"a folder that holds {', '.join(FILES)}")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    checks = [PARTS[name](arguments.points) for name in arguments.only]
    if not all(checks):
        print("A bound was unsound.", file=sys.stderr)
    return 0 if all(checks) else 1


if __name__ == "__main__":
    sys.exit(main())
