"""Small implementations of k-means, right and wrong, that share no code with the checker."""

from types import SimpleNamespace

import numpy as np
import pytest


def squared(points, centers):
    return ((points[:, None] - centers) ** 2).sum(axis=2)


def nearest(points, centers):
    return squared(points, centers).argmin(axis=1)


def middles(points, labels, centers, middle=lambda members: members.mean(axis=0)):
    return np.array(
        [middle(points[labels == j]) if (labels == j).any() else c for j, c in enumerate(centers)]
    )


def lloyd(points, centers, memory):
    return middles(points, nearest(points, centers), centers)


def history(step, points, start, limit=200):
    """The start, then the centers after each iteration until they repeat."""
    steps, memory = [np.array(start)], {}
    while len(steps) <= limit:
        steps.append(np.array(step(points, steps[-1].copy(), memory)))
        if np.array_equal(steps[-1], steps[-2], equal_nan=True):
            break
    return np.array(steps, float)


def absolute_differences(points, centers, memory):
    return middles(points, np.abs(points[:, None] - centers).sum(axis=2).argmin(axis=1), centers)


def root_inside_the_sum(points, centers, memory):
    distances = np.sqrt((points[:, None] - centers) ** 2).sum(axis=2)
    return middles(points, len(centers) - 1 - distances[:, ::-1].argmin(axis=1), centers)


def numpy_median(points, centers, memory):
    return middles(points, nearest(points, centers), centers, lambda m: np.median(m, axis=0))


def middle_of_sorted(points, centers, memory):
    labels = nearest(points, centers)
    return middles(points, labels, centers, lambda m: np.sort(m, axis=0)[len(m) // 2])


def cast_to_int(points, centers, memory):
    return lloyd(points, centers, memory).astype(int)


def floor_division(points, centers, memory):
    return middles(points, nearest(points, centers), centers, lambda m: m.sum(axis=0) // len(m))


def integer_sums(points, centers, memory):
    labels = nearest(points, centers)
    return middles(points, labels, centers, lambda m: m.astype(int).sum(axis=0) / len(m))


def lists_never_cleared(points, centers, memory):
    for j in range(len(centers)):
        memory.setdefault(j, []).extend(points[nearest(points, centers) == j])
    return [np.mean(memory[j], axis=0) if memory[j] else c for j, c in enumerate(centers)]


def only_counts_reset(points, centers, memory):
    sums, labels = memory.setdefault("sums", np.zeros(centers.shape)), nearest(points, centers)
    np.add.at(sums, labels, points)
    counts = np.bincount(labels, minlength=len(centers))[:, None]
    return np.where(counts > 0, sums / np.maximum(counts, 1), centers)


def added_onto_the_center(points, centers, memory):
    labels = nearest(points, centers)
    np.add.at(centers, labels, points)
    return centers / np.maximum(np.bincount(labels, minlength=len(centers)), 1)[:, None]


def running_mean(points, centers, memory):
    sums, counts = np.zeros(centers.shape), np.zeros(len(centers))
    for point in points:
        j = ((centers - point) ** 2).sum(axis=1).argmin()
        sums[j] += point
        counts[j] += 1
        centers[j] = sums[j] / counts[j]
    return centers


def macqueen(points, centers, memory):
    counts = memory.setdefault("counts", np.ones(len(centers)))
    for point in points:
        j = ((centers - point) ** 2).sum(axis=1).argmin()
        counts[j] += 1
        centers[j] += (point - centers[j]) / counts[j]
    return centers


def update_inside_the_loop(points, centers, memory):
    labels = memory.setdefault("labels", np.full(len(points), -1))
    for row, point in enumerate(points):
        j = ((centers - point) ** 2).sum(axis=1).argmin()
        if j != labels[row]:
            labels[row] = j
            centers = middles(points, labels, centers)
    return centers


def one_center_at_a_time(points, centers, memory):
    for j in range(len(centers)):
        centers[j] = lloyd(points, centers, memory)[j]
    return centers


def range_ends_early(points, centers, memory):
    return lloyd(points[:-1], centers, memory)


def last_label_stays_zero(points, centers, memory):
    return middles(points, np.append(nearest(points[:-1], centers), 0), centers)


def last_left_out_of_the_sum(points, centers, memory):
    return middles(np.vstack([points[:-1], 0 * points[-1]]), nearest(points, centers), centers)


FAULTY = {
    "Manhattan distance": [absolute_differences, root_inside_the_sum],
    "median for mean": [numpy_median, middle_of_sorted],
    "integer truncation": [cast_to_int, floor_division, integer_sums],
    "sums not reset": [lists_never_cleared, only_counts_reset, added_onto_the_center],
    "centers updated during assignment": [
        running_mean,
        macqueen,
        update_inside_the_loop,
        one_center_at_a_time,
    ],
    "a dropped last point": [range_ends_early, last_label_stays_zero, last_left_out_of_the_sum],
}


def case(seed):
    """Overlapping clusters of varied size, dimension, scale and offset, and a start among them."""
    random = np.random.default_rng(seed)
    n, d, k = random.integers(60, 240), random.integers(2, 6), random.integers(3, 7)
    points = random.normal(size=(k, d))[random.integers(k, size=n)] * 1.5
    points = (points + random.normal(size=(n, d)) + random.choice([0, 20])) * [5, 40][seed % 2]
    points = np.round(points) if seed % 4 == 1 else points
    start = random.permutation(np.unique(points, axis=0))[:k]
    return points, start + (random.normal(size=(k, d)) if seed % 3 == 2 else 0)


def pytest_generate_tests(metafunc):
    if "faulty" in metafunc.fixturenames:
        pairs = [(name, step) for name, steps in FAULTY.items() for step in steps]
        metafunc.parametrize(("mistake", "faulty"), pairs, ids=[s.__name__ for _, s in pairs])


@pytest.fixture
def own():
    return SimpleNamespace(
        case=case, history=history, lloyd=lloyd, middles=middles, nearest=nearest, squared=squared
    )
