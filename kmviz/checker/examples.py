"""Small k-means implementations, most with a bug, that the Debug page offers as examples.

The page shows their source and runs the checker on them, which is not told what the bugs are.
"""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from kmviz.data.generators import GENERATORS
from kmviz.engine.arrays import Floats

K = 4
MOST_ITERATIONS = 15

Step = Callable[[Floats, Floats, dict[str, Any]], Any]


def nearest(points: Floats, centers: Floats) -> Any:
    return ((points[:, None] - centers) ** 2).sum(axis=2).argmin(axis=1)


def means(points: Floats, labels: Any) -> Floats:
    return np.array([points[labels == j].mean(axis=0) for j in range(K)])


def _manhattan(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    gaps = points[:, None] - centers
    distances = np.sqrt(gaps**2).sum(axis=2)
    return means(points, distances.argmin(axis=1))


def _median(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    labels = nearest(points, centers)
    for j in range(K):
        members = points[labels == j]
        centers[j] = np.median(members, axis=0)
    return centers


def _integers(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    labels = nearest(points, centers)
    moved = np.full((K, 2), 0)
    moved[:] = means(points, labels)
    return moved


def _carried(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    sums = state.setdefault("sums", np.zeros((K, 2)))
    counts = state.setdefault("counts", np.zeros((K, 1)))
    labels = nearest(points, centers)
    np.add.at(sums, labels, points)
    np.add.at(counts, labels, 1)
    return sums / counts


def _running(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    counts = np.zeros(K)
    for point in points:
        j = nearest(point[None], centers)[0]
        counts[j] += 1
        centers[j] += (point - centers[j]) / counts[j]
    return centers


def _off_by_one(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    labels = np.zeros(len(points), int)
    for i in range(len(points) - 1):
        labels[i] = nearest(points[[i]], centers)[0]
    return means(points, labels)


def _hasty(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    moved = means(points, nearest(points, centers))
    if np.abs(moved - centers).min() < 0.1:
        return None  # converged
    return moved


def _rounded(points: Floats, centers: Floats, state: dict[str, Any]) -> Any:
    labels = nearest(points, centers)
    return means(points, labels).round(4)


def body_of(function: Callable[..., Any]) -> str:
    return textwrap.dedent(inspect.getsource(function).split("\n", 1)[1])


@dataclass(frozen=True)
class Example:
    title: str
    step: Step

    @property
    def code(self) -> str:
        """The body of its function."""
        return body_of(self.step)

    def run(self) -> tuple[Floats, Floats]:
        """The points, and the (steps, k, d) centers that the code goes through."""
        points = GENERATORS["overlapping"].make(120, 1).round(2)
        steps = [points[[0, 4, 9, 14]]]
        state: dict[str, Any] = {}
        while len(steps) <= MOST_ITERATIONS:
            if (moved := self.step(points, steps[-1].copy(), state)) is None:
                break
            steps.append(np.array(moved, np.float64))
            if np.array_equal(steps[-1], steps[-2]):
                break
        return points, np.array(steps)


EXAMPLES = {
    "root": Example("A square root too early", _manhattan),
    "middle": Example("The wrong middle", _median),
    "array": Example("An array of zeros", _integers),
    "totals": Example("Totals that last", _carried),
    "loop": Example("All in one loop", _running),
    "range": Example("Off by one", _off_by_one),
    "hasty": Example("A hasty test", _hasty),
    "rounded": Example("Four decimals", _rounded),
}


def _last_column(points: Floats, centers: Floats) -> Any:
    distances = np.zeros((len(points), len(centers)))
    for column in range(points.shape[1]):
        distances = (points[:, [column]] - centers[:, column]) ** 2
    labels = distances.argmin(axis=1)
    return [points[labels == j].mean(axis=0) if j in labels else c for j, c in enumerate(centers)]


def _counted_from_one(points: Floats, centers: Floats) -> Any:
    sums, counts = np.zeros(centers.shape), np.ones(len(centers))
    for point, label in zip(points, nearest(points, centers), strict=True):
        sums[label] += point
        counts[label] += 1
    return sums / counts[:, None]


def _as_given(points: Floats, centers: Floats) -> Any:
    labels = ((points[:, None] - centers) ** 2).sum(axis=2).argmin(axis=1)
    return [points[labels == j].mean(axis=0) if j in labels else c for j, c in enumerate(centers)]


#: Functions from points and centers to the next centers, for `check_function`.
FUNCTIONS = {
    "column": ("A loop over the columns", _last_column),
    "count": ("A guard against 0", _counted_from_one),
    "bytes": ("Two lines of NumPy", _as_given),
}
