"""How much of the best cost `cost_floor` proves, and its time beside scikit-learn's KMeans.

The argument is a folder of public data, with `points/` and `photos/` in it. For photos, the last
column is the most that any palette could gain on that of `kmviz.quantize`. On a busy machine,
scikit-learn's threads wait for each other: set OMP_NUM_THREADS=1 and compare the processor's time.
"""

import argparse
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from sklearn.cluster import KMeans

import kmviz
from kmviz.engine.arrays import Floats

TABLES = Path(kmviz.__file__).parent / "data" / "sample_tables"
SETS = {"iris.csv": 3, "s1.txt": 15, "a1.txt": 20, "a3.txt": 50, "birch1.txt": 100}


def tables(folder: Path) -> Iterator[tuple[str, Floats, int]]:
    for name, k in SETS.items():
        yield name, kmviz.read_points(folder / "points" / name).points, k
    wine = kmviz.read_points(TABLES / "wine.csv").points
    yield "wine, standardized", (wine - wine.mean(axis=0)) / wine.std(axis=0), 3
    yield "digits", kmviz.read_points(TABLES / "digits.csv").points, 10


def timed(call: Callable[[], Any]) -> tuple[Any, float, float]:
    """What it returns, its seconds, and the processor's seconds in all threads."""
    time.sleep(0.15)
    wall, used = time.perf_counter(), time.process_time()
    return call(), time.perf_counter() - wall, time.process_time() - used


def race(name: str, points: Floats, k: int, peer: bool) -> tuple[kmviz.Floor, str]:
    calls = [partial(kmviz.cost_floor, points, k)]
    calls += [partial(KMeans(k, n_init=10, random_state=0).fit, points)] * peer
    turns = [[timed(call) for call in calls] for _ in range(5 if points.size < 20_000 else 1)]
    floor = turns[0][0][0]
    wall, used = np.median([[one[1:] for one in turn] for turn in turns], axis=0).T
    line = f"{name:20} k = {k:<4}{1 - floor.gap:8.2%}{wall[0]:7.2f} s"
    if peer:
        line += f"{wall[0] / wall[1]:7.2f}× KMeans ({used[0] / used[1]:.2f}× in processor time)"
    return floor, line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--colors", type=int, nargs="*", default=[16, 64])
    parser.add_argument("--alone", action="store_true", help="do not time scikit-learn")
    arguments = parser.parse_args()
    kmviz.cost_floor(np.random.default_rng(0).integers(40, size=(30_000, 3)), 4, effort=0.1)
    for name, points, k in tables(arguments.folder):
        print(race(name, points, k, not arguments.alone)[1], flush=True)
    for k in arguments.colors:
        shares, gains = [], []
        for path in sorted((arguments.folder / "photos").iterdir()):
            pixels = np.asarray(Image.open(path).convert("RGB"))
            floor, line = race(path.name, pixels.reshape(-1, 3) * 1.0, k, not arguments.alone)
            error = np.square(kmviz.quantize(pixels, k).pixels[..., :3] - pixels * 1.0).sum()
            shares.append(1 - floor.gap)
            gains.append(10 * np.log10(error / floor.value))
            print(f"{line}{gains[-1]:7.3f} dB", flush=True)
        share, gain = statistics.mean(shares), statistics.mean(gains)
        print(f"{'mean of the photos':20} k = {k:<4}{share:8.2%}{gain:7.3f} dB", flush=True)


if __name__ == "__main__":
    main()
