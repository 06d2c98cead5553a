from fractions import Fraction
from statistics import mean, median

import pytest


def solve(points, centers, method="k-means", slip=None):
    """An exercise in exact fractions, without kmviz: each iteration's labels and centers; the cost.

    `slip(number, labels, centers)` may change either list once it is made.
    """
    power, middle = (2, mean) if method == "k-means" else (1, median)
    points, centers = ([[*map(Fraction, row)] for row in rows] for rows in (points, centers))

    def distance(a, b):
        return sum(abs(x - y) ** power for x, y in zip(a, b, strict=True))

    steps = []
    while len(steps) < 2 or steps[-1][0] != steps[-2][0]:
        distances = [[distance(point, center) for center in centers] for point in points]
        assert slip or all(row.count(min(row)) == 1 for row in distances)
        labels = [row.index(min(row)) for row in distances]
        if slip:
            slip(len(steps) + 1, labels, None)
        groups = [
            [point for point, label in zip(points, labels, strict=True) if label == at] or [center]
            for at, center in enumerate(centers)
        ]
        centers = [[middle(values) for values in zip(*own, strict=True)] for own in groups]
        if slip:
            slip(len(steps) + 1, None, centers)
        steps.append((labels, centers))
    return steps, sum(
        distance(point, centers[at]) for point, at in zip(points, labels, strict=True)
    )


@pytest.fixture(name="solve")
def solver():
    return solve
