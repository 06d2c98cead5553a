import pytest

from kmviz.data.generators import GENERATORS
from kmviz.engine.dataset import Dataset
from kmviz.experiments.pruning import PruningComparison
from kmviz.experiments.timing import Timed
from kmviz.views.restarts.wall import verdict


def hamlet_comparison(seed, report=lambda share: None):
    data = Dataset.of(GENERATORS["hamlet"].make(1000, seed))
    return PruningComparison.run(
        data, "ball", report, k=2, algorithm="lloyd", init="random-points", restarts=12
    )


@pytest.mark.parametrize("seed", range(4))
def test_ball_abandons_restarts_early_on_the_hamlet(seed):
    comparison = hamlet_comparison(seed)
    assert max(comparison.skipped(at) for at in range(12)) >= 3
    assert comparison.pruned.result.cost == comparison.plain.result.cost
    assert comparison.pruned.result.restarts[comparison.winner].cost == comparison.plain.result.cost


def test_progress_only_rises():
    shares = []
    hamlet_comparison(0, shares.append)
    assert shares == sorted(shares)
    assert 0.9 < shares[-1] < 1


@pytest.mark.parametrize(
    ("seconds", "words"), [(0.5, "50% of the time"), (1.0, "broke even"), (3.0, "took 3 times as")]
)
def test_the_verdict_follows_the_time(seconds, words):
    comparison = hamlet_comparison(0)
    plain = Timed(comparison.plain.result, 1.0)
    assert words in verdict(
        PruningComparison("ball", plain, Timed(comparison.pruned.result, seconds))
    )
    assert "abandoned no restart" in verdict(
        PruningComparison("ball", plain, Timed(plain.result, seconds))
    )
