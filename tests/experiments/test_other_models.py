import numpy as np
import pytest

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.engine.dataset import Dataset
from kmviz.experiments.other_models import MODELS, MOST_ROWS, NOISE, fit_model, rows_for_models
from kmviz.lessons.props import clumps
from kmviz.views.compare.models import matched, sentence


@pytest.mark.parametrize("name", MODELS)
def test_every_model_finds_plain_groups_and_says_so(name):
    points = clumps([(0, 0), (20, 0), (0, 20)], [40] * 3, 1.0) + 1e6
    reference = kmviz.fit(points, 3, restarts=3).labels
    found = fit_model(name, points, 3)
    kept = found.labels != NOISE
    assert kept.mean() > 0.95
    assert (matched(found.labels, reference) == reference)[kept].all()
    told = sentence(name, found, points, reference)
    assert ("finds 3 clusters" if name == "dbscan" else "just as k-means does") in told


def test_each_model_does_what_it_is_known_for():
    rings = GENERATORS["rings"].make(450, 1)
    outer = (np.linalg.norm(rings, axis=1) > 5.5).astype(int)
    assert (matched(fit_model("dbscan", rings, 2).labels, outer) == outer).mean() > 0.99
    assert not fit_model("dbscan", rings, 2, reach=20).labels.any()

    groups = np.arange(300) // 100
    across, along = np.random.default_rng(0).normal(size=(2, 300)) * [[0.3], [6]]
    stripes = np.stack([along + across + 3 * groups, along - across - 3 * groups], axis=1)
    assert (matched(kmviz.fit(stripes, 3, restarts=5).labels, groups) == groups).mean() < 0.8
    assert (matched(fit_model("mixture", stripes, 3).labels, groups) == groups).all()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("points", "k"), [([[1, 1]] * 3, 1), ([[0, 5], [1, 5], [1, 5]], 2)])
def test_repeated_points_and_constant_columns_get_an_answer(name, points, k):
    labels = fit_model(name, np.array(points, float), k).labels
    assert labels[1] == labels[2] != NOISE


def test_weights_become_repeated_rows():
    points = np.array([[0.0], [1.0]])
    assert rows_for_models(Dataset.of(points, [1, 2])).ravel().tolist() == [0, 1, 1]
    drawn = rows_for_models(Dataset.of(points, [0.1, 0.9]))
    assert len(drawn) == MOST_ROWS
    assert drawn.mean() == pytest.approx(0.9, abs=0.03)
