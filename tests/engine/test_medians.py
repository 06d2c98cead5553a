import numpy as np
import pytest

import kmviz
from kmviz.views.stage.scene import Scene


def by_the_book(points, centers):
    while True:
        distances = np.abs(points[:, None] - centers).sum(axis=2)
        labels = distances.argmin(axis=1)
        after = np.array(
            [
                np.median(points[labels == at], axis=0) if at in labels else center
                for at, center in enumerate(centers)
            ]
        )
        if np.array_equal(after, centers):
            return centers, labels, distances.min(axis=1).sum()
        centers = after


def test_a_case_worked_on_paper():
    result = kmviz.fit([1, 2, 3, 10, 11, 50], 2, "k-medians", [[1], [10]])
    assert result.centers.tolist() == [[2], [11]]
    assert result.cost == 1 + 0 + 1 + 1 + 0 + 39


@pytest.mark.parametrize("d", [1, 2, 7])
def test_it_is_the_textbook_run_and_weights_are_repeats(d):
    rng = np.random.default_rng(d)
    points, counts = rng.integers(40, size=(90, d)).astype(float), rng.integers(4, size=90)
    start = points[:4] + 0.25
    centers, labels, cost = by_the_book(points.repeat(counts, axis=0), start)
    result = kmviz.fit(points, 4, "k-medians", start, counts)
    assert np.array_equal(result.centers, centers)
    assert np.array_equal(result.labels.repeat(counts), labels)
    assert np.array_equal(result.labels, np.abs(points[:, None] - centers).sum(axis=2).argmin(1))
    assert result.cost == pytest.approx(cost)


@pytest.mark.parametrize("more", [{"refine": True}, {"empty": "split"}, {"empty": "farthest"}])
def test_every_search_lowers_the_manhattan_cost(blobs, more):
    start = np.vstack([blobs[:4], blobs.max(axis=0) + 99])
    trace = kmviz.trace(blobs, 5, "k-medians", start, **more)
    result = trace.result
    assert {one.method for one in trace.iterations} == {"k-medians"}
    assert result.cost == pytest.approx(np.abs(blobs - result.centers[result.labels]).sum())
    assert result.cost < kmviz.fit(blobs, 5, "k-medians", start).cost


def test_what_holds_only_for_squares_says_so(blobs):
    trace = kmviz.trace(blobs, 3, "k-medians")
    assert not trace.bound(1).exists
    assert "not for k-medians" in trace.bound(1, "ball").reason
    with pytest.raises(kmviz.InputError, match="squared distances"):
        kmviz.fit(blobs, 3, "k-medians", restarts=2, prune="box")
    with pytest.raises(kmviz.InputError, match="Manhattan"):
        trace.continued(1, algorithm="lkm")
    steps = Scene(trace).outline.steps
    told = " ".join(step["text"] for step in steps)
    assert "Manhattan" in told
    assert "median" in told
    assert "squared" not in told
    assert "not for k-medians" in steps[0]["noBound"]


def test_predict_uses_the_methods_own_distance():
    centers = [[3, 3], [5, 0]]
    assert kmviz.fit(centers, 2, "lloyd", centers).predict([[0, 0], [5, 1]]).tolist() == [0, 1]
    assert kmviz.fit(centers, 2, "k-medians", centers).predict([[0, 0], [3, 4]]).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("points", "words"),
    [([[1, 2, 3]], "3 columns"), ([1, 2], "1 column,"), ([[1, np.nan]], "NaN"), ([], "no rows")],
)
def test_predict_checks_its_input(points, words):
    with pytest.raises(kmviz.InputError, match=words):
        kmviz.fit([[0, 0], [1, 1]], 2).predict(points)
