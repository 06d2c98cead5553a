import numpy as np
import pytest

import kmviz


@pytest.mark.parametrize("method", ["box", "ball"])
def test_it_matches_the_trace(blobs, method):
    trace = kmviz.trace(blobs, 4, "lloyd", "random-points")
    for one in trace.iterations:
        bound = kmviz.lower_bound(blobs, trace.labels(one.number), method)
        assert bound.centers == pytest.approx(one.centers)
        assert bound.value == pytest.approx(trace.bound(one.number, method).value, rel=1e-3)


@pytest.mark.parametrize("method", ["box", "ball"])
def test_weights_equal_repeated_rows(blobs, method):
    counts = np.arange(len(blobs)) % 3
    labels = kmviz.fit(blobs, 4, weights=counts).labels
    weighted = kmviz.lower_bound(blobs, labels, method, counts)
    repeated = kmviz.lower_bound(blobs.repeat(counts, axis=0), labels.repeat(counts), method)
    assert weighted.exists
    assert weighted.value == pytest.approx(repeated.value)


def test_labels_may_have_gaps():
    assert kmviz.lower_bound([0, 1, 10, 11], [7.0, 7.0, 2.0, 2.0]).centers.tolist() == [
        [10.5],
        [0.5],
    ]


@pytest.mark.parametrize(
    ("labels", "method", "cause"),
    [
        ([0, 1], "box", "3 points"),
        ([0, -1, 1], "box", "row 1"),
        ([0, 1, 0.5], "box", "row 2"),
        ([0, np.nan, 1], "ball", "row 1"),
        (["a", "b", "a"], "box", "whole numbers"),
        ([[0], [1, 2], 0], "box", "flat list"),
        ([0, 1, 1], "cube", "box, ball"),
    ],
)
def test_bad_input_names_its_cause(labels, method, cause):
    with pytest.raises(kmviz.InputError, match=cause):
        kmviz.lower_bound([1, 2, 3], labels, method)
