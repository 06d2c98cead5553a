import numpy as np
import pytest

from kmviz.engine.bounds import bevel, bevel_survey
from kmviz.engine.dataset import Dataset
from kmviz.engine.machine.compiled import kernel


@kernel
def survey(tree, bevels):
    for center in range(len(bevels.faces)):
        bevel.find_edges(bevels, center)
    return bevel_survey.survey(tree, bevels)


def distances_to(outline, points):
    """The least and the greatest squared distance from each point to a convex outline."""
    from_corners = points[:, None] - outline
    sides = np.roll(outline, -1, axis=0) - outline
    along = (from_corners * sides).sum(axis=2) / np.maximum((sides**2).sum(axis=1), 1e-300)
    to_sides = ((from_corners - along.clip(0, 1)[:, :, None] * sides) ** 2).sum(axis=2)
    inside = (points @ bevel.NORMALS <= (outline @ bevel.NORMALS).max(axis=0)).all(axis=1)
    return np.where(inside, 0, to_sides.min(axis=1)), (from_corners**2).sum(axis=2).max(axis=1)


@pytest.mark.parametrize("size", [0.002, 0.02, 0.1])
@pytest.mark.parametrize(("n", "leaf_size"), [(300, 128), (3000, 16), (12_000, 128)])
def test_a_pass_errs_only_on_the_safe_side_and_not_by_much(n, leaf_size, size):
    rng = np.random.default_rng(n)
    points, weights, centers = rng.random((n, 2)), rng.lognormal(size=n), rng.random((5, 2))
    tree = Dataset.of(points, weights).tree(leaf_size=leaf_size)
    bevels = bevel.Bevels.around(centers, tree, np.full(2, 1e-12))
    bevels.faces[:] = (rng.normal(0, size, (5, 3, 2)) @ bevel.NORMALS).max(axis=1)
    unsure_cost = survey(tree, bevels)

    least, greatest = np.stack([distances_to(one, points) for one in bevels.outlines()], axis=2)
    candidate = least <= greatest.min(axis=1, keepdims=True)
    unsure = candidate & (candidate.sum(axis=1, keepdims=True) > 1)
    sure_weight = bevels.sure[:, bevel.WEIGHT].sum(axis=1)
    assert (sure_weight <= weights @ (candidate & ~unsure) + 1e-8).all()
    assert sure_weight.sum() >= 0.85 * weights @ ~unsure.any(axis=1)
    assert (sure_weight + bevels.unsure >= weights @ candidate - 1e-8).all()
    for center, at in enumerate(centers):
        beyond = (points - at) @ bevel.NORMALS - bevels.faces[center]
        counted = np.where(unsure[:, [center]], beyond.clip(0), beyond) * candidate[:, [center]]
        moments = bevels.sure[center, [bevel.X, bevel.Y]].sum(axis=1)
        found = bevels.pulls[center, bevel.PULL] + moments @ bevel.NORMALS
        found -= sure_weight[center] * bevels.faces[center]
        assert (found >= weights @ counted - 1e-8).all()
    assert unsure_cost <= weights @ least.min(axis=1)
