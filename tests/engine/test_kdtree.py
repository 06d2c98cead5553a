import numpy as np
import pytest

from kmviz.engine.dataset import Dataset
from kmviz.engine.kdtree import LEAF, SHRINK, SPLITS


@pytest.mark.parametrize("split", SPLITS)
def test_every_node_describes_its_points(problem, split):
    data = Dataset.of(*problem[:2])
    tree = data.tree(split, 5)
    assert sorted(tree.order) == list(range(len(data.points)))
    right, weight = tree.right, tree.weight
    for node, left in enumerate(tree.left):
        points, weights = data.points[tree.rows(node)], data.weights[tree.rows(node)]
        assert np.array_equal(tree.lower[node], points.min(axis=0))
        assert np.array_equal(tree.upper[node], points.max(axis=0))
        assert np.all((tree.cell_lower[node] <= points) & (points <= tree.cell_upper[node]))
        shifted = points - tree.lower[node]
        spread = weights @ ((shifted - weights @ shifted / weights.sum()) ** 2).sum(axis=1)
        assert abs(weight[node] - weights.sum()) <= 1e-12 * weights.sum()
        assert abs(tree.spread[node] - spread) <= 1e-9 * spread + 1e-24
        if left < 0:
            assert tree.axis[node] == LEAF
            assert len(points) <= 5 or not shifted.any()
        else:
            assert node < left
            assert tree.start[node] == tree.start[left] < tree.stop[left]
            assert tree.stop[left] == tree.start[right[node]] < tree.stop[right[node]]
            assert tree.stop[right[node]] == tree.stop[node]


def test_the_midpoint_slides_to_the_nearest_point():
    tree = Dataset.of([0, 1, 2, 100]).tree("sliding-midpoint", 1)
    # The left cell is [0, 50], and its midpoint has all three points on one side.
    assert (tree.cut[0], tree.cut[tree.left[0]]) == (50, 2)


def test_median_and_bbd_stay_balanced_where_the_midpoint_does_not():
    data = Dataset.of(2.0 ** np.arange(501))
    assert data.tree("sliding-midpoint", 1).depth.max() > 200
    assert data.tree("median", 1).depth.max() == 9
    assert data.tree("bbd", 1).depth.max() <= np.log(501) / np.log(1.5) + 1
    assert SHRINK in data.tree("bbd", 1).axis


@pytest.mark.parametrize("split", SPLITS)
def test_many_copies_of_one_point_share_a_leaf(split):
    others = np.random.default_rng(0).normal(size=(300, 2))
    tree = Dataset.of(np.vstack([others, np.full((100_000, 2), 0.25)])).tree(split, 1)
    assert (tree.stop - tree.start)[tree.left < 0].max() == 100_000
    assert len(tree.left) == 2 * 301 - 1


@pytest.mark.parametrize("split", SPLITS)
def test_neighboring_floats_are_parted(split):
    assert len(Dataset.of(1 + np.finfo(float).eps * np.arange(9)).tree(split, 1).left) == 17
