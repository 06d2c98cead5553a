"""The experiments at a small share of their size. Counts are checked, and times never."""

import numpy as np
import pytest

from kmviz.experiments import timing
from kmviz.experiments.papers import EXPERIMENTS
from kmviz.experiments.papers.filtering import PAIRS, isolation
from kmviz.views.compare.charts import findings_chart


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setattr(timing, "_QUICK", 0)

    def run(name, scale=0.03):
        shares = []
        findings = EXPERIMENTS[name].run(shares.append, scale)
        assert shares == sorted(shares)
        assert 0.8 < shares[-1] < 1
        assert "nan" not in findings.summary
        for chart in findings.charts:
            assert len(findings_chart(findings.table, chart).data) >= 2
        return dict(list(findings.table.groupby("method")))

    return run


def test_isolation_on_paper():
    points = np.array([[-1.0, 0], [1, 0], [12, -2], [12, 2]])
    assert isolation(points, np.array([0, 0, 1, 1])) == 6 / 2


@pytest.mark.parametrize("name", ["size", "images"])
def test_filtering_needs_fewer_pairs_than_brute_force(small, name):
    rows = small(name)
    brute = rows["lloyd"]
    assert (brute[PAIRS] * 1000).tolist() == pytest.approx(list(brute["n"] * brute.get("k", 50)))
    assert (rows["filter"][PAIRS].to_numpy() < brute[PAIRS].to_numpy()).all()


@pytest.mark.parametrize(("name", "method"), [("spread", "filter"), ("dimension", "blacklist")])
def test_work_rises_with_spread_and_dimension(small, name, method):
    pairs = small(name)[method][PAIRS].tolist()
    assert pairs[0] < pairs[6]


@pytest.mark.parametrize("name", ["lkm", "a-lkm"])
def test_only_the_plain_method_leaves_clusters_empty(small, name):
    rows = small(name)
    local = rows.pop(name)
    assert rows.popitem()[1]["empty clusters"].any()
    assert not local["empty clusters"].any()


@pytest.mark.parametrize("name", ["pruning-dimension", "pruning-k", "pruning-restarts"])
def test_pruning_keeps_the_best_cost(small, name):
    rows = small(name, 0.015)
    for bound in ("ball", "box"):
        assert rows[bound]["best cost"].tolist() == rows["plain"]["best cost"].tolist()
    assert rows["box"]["iterations"].sum() < rows["plain"]["iterations"].sum()
