"""The checker on weighted points."""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import kmviz


@pytest.fixture
def case(own):
    points, start = own.case(0)
    return points, start, np.random.default_rng(0).lognormal(size=len(points))


def weighted_lloyd(own, summed, counted, assigned=None):
    """Code that multiplies the points by `summed`, and divides by the sum of `counted`."""

    def step(points, centers, memory):
        members = (assigned or own.nearest)(points, centers) == np.arange(len(centers))[:, None]
        return (members * summed) @ points / (members @ counted)[:, None]

    return step


def test_scikit_learn_passes_with_its_weights_and_not_without(case):
    points, start, weights = case
    weights[::7], start[1] = 0, 1e4

    def fitted(limit):
        model = KMeans(len(start), init=start, n_init=1, max_iter=limit, tol=0)
        return model.fit(points, sample_weight=weights)

    with threadpool_limits(1):
        later = [fitted(limit + 1).cluster_centers_ for limit in range(fitted(300).n_iter_)]
    steps = np.array([start, *later])
    for written in (steps, steps.round(3), steps.astype(np.float32)):
        assert kmviz.check(points, written, weights).is_lloyd
    assert kmviz.check(points.round(4), steps, weights * 1e-9).is_lloyd
    assert not kmviz.check(points, steps).is_lloyd


@pytest.mark.parametrize(
    ("summed", "counted", "evidence"),
    [(0, 0, "counts once"), (1, 0, "by the number of points"), (0, 1, "the plain sum")],
)
def test_weights_left_out_are_named(own, case, summed, counted, evidence):
    points, start, weights = case
    weights = 1 + weights / 50
    steps = own.history(weighted_lloyd(own, weights**summed, weights**counted), points, start, 3)
    report = kmviz.check(points, steps, weights)
    assert (report.iteration, report.cause.name) == (1, "weights left out")
    assert evidence in report.cause.evidence


def test_other_mistakes_are_named_in_weighted_code(own, case):
    points, start, weights = case
    right = weighted_lloyd(own, weights, weights)

    def manhattan(points, centers):
        return np.abs(points[:, None] - centers).sum(axis=2).argmin(axis=1)

    def running_mean(points, centers, memory):
        held = np.zeros(len(centers))
        for point, weight in zip(points, weights, strict=True):
            j = ((centers - point) ** 2).sum(axis=1).argmin()
            centers[j] = (held[j] * centers[j] + weight * point) / (held[j] + weight)
            held[j] += weight
        return centers

    short = np.append(weights[:-1], 0)
    for name, step in {
        "Manhattan distance": weighted_lloyd(own, weights, weights, manhattan),
        "integer truncation": lambda *given: right(*given).astype(int),
        "a dropped last point": weighted_lloyd(own, short, weights),
        "centers updated during assignment": running_mean,
    }.items():
        cause = kmviz.check(points, own.history(step, points, start, 6), weights).cause
        assert (cause.name, "the same centers" in cause.evidence) == (name, True)


def test_rows_of_weight_0_keep_their_numbers(own, case):
    points, start, weights = case
    weights[:10] = 0
    skipping = weights * (np.arange(len(points)) != 41)
    steps = own.history(weighted_lloyd(own, skipping, skipping), points, start)
    report = kmviz.check(points, steps, weights)
    assert report.departure.rows.tolist() == [41]
    assert report.departure.labels.tolist() == own.nearest(points, start).tolist()


def test_random_ties_among_weighted_points_are_no_bug(own):
    points, random = np.indices((9, 9)).reshape(2, -1).T * 1.0, np.random.default_rng(1)
    weights = random.integers(1, 9, len(points))

    def any_nearest(points, centers):
        distances = own.squared(points, centers)
        tied = distances == distances.min(axis=1, keepdims=True)
        return (tied * (1 + random.random(tied.shape))).argmax(axis=1)

    step = weighted_lloyd(own, weights, weights, any_nearest)
    report = kmviz.check(points, own.history(step, points, [[0, 0], [4, 4], [8, 2]]), weights)
    assert report.is_lloyd
    assert "does not always go to the first" in " ".join(report.notes)


def test_bad_weights_and_ragged_centers_are_refused(case):
    points, start, weights = case
    with pytest.raises(kmviz.InputError, match="negative"):
        kmviz.check(points, [start, start], -weights)
    with pytest.raises(kmviz.InputError, match="all k centers"):
        kmviz.check(points, [start, start[1:]], weights)
