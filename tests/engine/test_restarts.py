import numpy as np
import pytest

import kmviz
from kmviz.data.generators import gaussian_clusters


def iterations(result):
    return sum(len(restart.costs) for restart in result.restarts)


@pytest.mark.parametrize("prune", ["box", "ball"])
def test_pruning_abandons_only_losers(problem, prune):
    points, weights, k = problem
    plain = kmviz.fit(points, k, "lloyd", "random-points", weights, restarts=6)
    pruned = kmviz.fit(points, k, "lloyd", "random-points", weights, restarts=6, prune=prune)
    assert pruned.cost == plain.cost
    assert np.array_equal(pruned.labels, plain.labels)
    for whole, cut in zip(plain.restarts, pruned.restarts, strict=True):
        assert cut.costs == whole.costs[: len(cut.costs)]
        assert max(cut.bounds) <= whole.cost
        assert cut.abandoned == (len(cut.costs) < len(whole.costs))


@pytest.mark.parametrize(("d", "k"), [(2, 5), (8, 16)])
def test_box_saves_iterations_on_separated_blobs(d, k):
    plain = pruned = 0
    for seed in range(10):
        points = gaussian_clusters(2000, d, k, spread=0.02, seed=seed)
        options = {"algorithm": "lloyd", "init": "random-points", "seed": seed, "restarts": 12}
        plain += iterations(kmviz.fit(points, k, **options))
        pruned += iterations(kmviz.fit(points, k, prune="box", **options))
    assert pruned <= 0.6 * plain
