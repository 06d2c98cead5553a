import numpy as np
import pytest

from kmviz import InputError
from kmviz.data.generators import GENERATORS, birch_grid, gaussian_mixture, hier2
from kmviz.data.samples import SAMPLES


@pytest.mark.parametrize("name", GENERATORS)
def test_a_generator_gives_n_distinct_points_that_depend_only_on_the_seed(name):
    generator = GENERATORS[name]
    for n in (1, 7, 500):
        points = generator.make(n, 3)
        assert points.shape == (n, len(generator.columns))
        assert len(np.unique(points, axis=0)) == n
    assert np.array_equal(points, generator.make(500, 3))
    assert not np.array_equal(points, generator.make(500, 4))


def test_no_points_is_refused():
    with pytest.raises(InputError, match="at least 1"):
        GENERATORS["blobs"].make(0)


def test_a_mixture_has_the_spread_and_noise_asked_for():
    points, labels = gaussian_mixture(20_000, 3, clusters=4, spread=0.02, noise=0.05)
    assert np.bincount(labels + 1).tolist() == [1000, 4750, 4750, 4750, 4750]
    assert points[labels == 2].std(axis=0) == pytest.approx(0.02, rel=0.05)
    assert points[labels == -1].std() == pytest.approx(1 / np.sqrt(3), rel=0.05)


def test_birch_clusters_have_radius_root_two():
    points = birch_grid(20_000)
    step = 4 * np.sqrt(2)
    nearest = np.clip(np.round(points / step), 0, 9)
    assert len(np.unique(nearest, axis=0)) == 100
    assert ((points - step * nearest) ** 2).sum(axis=1).mean() == pytest.approx(2, rel=0.03)


def test_hier2_has_four_equal_groups():
    assert np.unique(hier2() > 50, axis=0, return_counts=True)[1].tolist() == [5000] * 4


@pytest.mark.parametrize(
    ("name", "shape", "first"),
    [("iris", (150, 4), 5.1), ("penguins", (342, 4), 39.1), ("wine", (178, 13), 14.23)],
)
def test_samples_load_with_their_classes(name, shape, first):
    table = SAMPLES[name].load()
    assert (table.points.shape, table.points[0, 0]) == (shape, first)
    assert len(set(table.labels)) == SAMPLES[name].k
