import tracemalloc

import numpy as np
import pytest
from sklearn.metrics import silhouette_score

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.engine.dataset import Dataset
from kmviz.experiments.choosing_k import best_silhouette, elbow, silhouette, try_each_k


def test_the_silhouette_agrees_with_scikit_learn():
    points = GENERATORS["overlapping"].make(700)
    labels = kmviz.fit(points, 4).labels
    labels[0] = 9
    found = silhouette(Dataset.of(points), labels)
    assert found.value == pytest.approx(silhouette_score(points, labels))
    assert found.sampled is None


def test_whole_weights_count_as_repeated_rows():
    points, counts = GENERATORS["blobs"].make(200), np.arange(200) % 4
    labels = kmviz.fit(points, 3).labels
    repeated = silhouette_score(points.repeat(counts, axis=0), labels.repeat(counts))
    assert silhouette(Dataset.of(points, counts), labels).value == pytest.approx(repeated)


def test_many_rows_take_bounded_memory_and_are_marked_as_sampled():
    data = Dataset.of(GENERATORS["blobs"].make(100_000))
    labels = kmviz.fit(data, 5, restarts=3).labels
    tracemalloc.start()
    found = silhouette(data, labels)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert "sampled" in str(found)
    part = silhouette_score(data.points[:3000], labels[:3000])
    assert found.value == pytest.approx(part, abs=0.02)


@pytest.mark.parametrize("labels", [[0, 0, 0], [0, 1, 2]])
def test_the_silhouette_is_undefined_for_one_cluster_or_one_row_in_each(labels):
    assert str(silhouette(Dataset.of([1, 2, 4]), np.array(labels))) == "undefined"


@pytest.mark.parametrize("name", ["blobs", "many-blobs", "blobs-3d"])
def test_both_rules_find_clear_clusters(name):
    generator = GENERATORS[name]
    trials = try_each_k(Dataset.of(generator.make(600)), generator.k + 4)
    assert elbow(trials) == best_silhouette(trials).k == generator.k


def test_data_without_clusters_has_no_elbow():
    assert elbow(try_each_k(Dataset.of(np.random.default_rng(0).normal(size=(500, 2))), 8)) is None
    assert elbow(try_each_k(Dataset.of([0, 0, 10]), 2)) is None
