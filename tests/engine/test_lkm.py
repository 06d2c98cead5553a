import numpy as np
import pytest

import kmviz
from kmviz import events


def partition_cost(points, weights, labels):
    cost = 0.0
    for center in np.unique(labels):
        mine = points[labels == center] - points[labels == center][0]
        share = weights[labels == center]
        cost += share @ ((mine - share @ mine / share.sum()) ** 2).sum(axis=1)
    return cost


def test_the_example_of_three_points():
    stuck = kmviz.trace([0, 1.8, 3], 2, "lloyd", [[0.9], [3]])
    assert stuck.result.cost == pytest.approx(1.62)
    freed = stuck.continued(len(stuck.iterations), algorithm="lkm")
    assert freed.result.cost == pytest.approx(0.72)
    assert freed.result.labels.tolist() == [0, 1, 1]
    [move] = [event for event in freed if isinstance(event, events.PointMoved)]
    assert (move.point, move.source, move.target) == (1, 0, 1)
    assert (move.leave, move.join) == pytest.approx((1.62, 0.72))
    assert (*move.source_center, *move.target_center) == pytest.approx((0, 2.4))


@pytest.mark.parametrize("order", ["cluster", "random"])
def test_no_single_move_lowers_the_cost(problem, order):
    points, weights, k = problem
    points = points[:40]
    weights = np.ones(len(points)) if weights is None else weights[:40] + 0.5
    k = min(k, 5, len(np.unique(points, axis=0)))
    trace = kmviz.trace(points, k, "lkm", "random-partition", weights, order=order)
    result = trace.result
    assert result.stop_reason == "converged"
    costs = [iteration.cost for iteration in trace.iterations]
    assert np.all(np.diff(costs) <= 1e-9 * costs[0])
    cost = partition_cost(points, weights, result.labels)
    for point, center in np.ndindex(len(points), k):
        labels = result.labels.copy()
        labels[point] = center
        assert partition_cost(points, weights, labels) >= cost * (1 - 1e-9)
    lloyd = kmviz.fit(points, k, "lloyd", result.centers, weights)
    assert lloyd.iterations == 1
    assert np.array_equal(lloyd.labels, result.labels)


def test_the_moves_account_for_the_fall_in_cost(blobs):
    trace = kmviz.trace(blobs, 7, "lkm", "random-partition", order="random")
    for before, cycle in zip(trace.iterations, trace.iterations[1:], strict=False):
        moves = [e for e in trace.events(cycle.number) if isinstance(e, events.PointMoved)]
        assert len(moves) == cycle.moved
        assert sum(move.leave - move.join for move in moves) == pytest.approx(
            before.cost - cycle.cost, abs=1e-7
        )
    assert not trace.bound(1).exists


def test_it_stops_when_the_cost_hardly_falls(blobs):
    hasty = kmviz.fit(blobs, 20, "lkm", "random-partition", tol=0.2)
    assert hasty.stop_reason == "tol"
    assert hasty.iterations < kmviz.fit(blobs, 20, "lkm", "random-partition").iterations


def test_a_lone_point_is_reported_and_may_be_dropped():
    points, start = [0, 1, 2, 10, 11, 12, 500], [[6], [500]]
    kept = kmviz.fit(points, 2, "lkm", start)
    assert (kept.outliers, kept.centers.ravel().tolist()) == ((6,), [6, 500])
    dropped = kmviz.trace(points, 2, "lkm", start, outliers="split")
    assert (dropped.result.outliers, dropped.result.centers.ravel().tolist()) == ((6,), [1, 11])
    assert [jump.reason for jump in dropped.iterations[-1].relocations] == ["outlier", "split"]
    assert dropped.labels(len(dropped.iterations)).tolist() == [0, 0, 0, 1, 1, 1, -1]
