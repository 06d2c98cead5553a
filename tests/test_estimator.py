"""`kmviz.KMeans` in scikit-learn's world."""

import pickle
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import cluster
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import kmviz
from kmviz.data.samples import SAMPLES

IRIS = SAMPLES["iris"].load().points
#: scikit-learn excuses its own KMeans from these two.
EXCUSED = {
    f"check_sample_weight_equivalence_on_{kind}_data": "Random starts depend on the rows."
    for kind in ("dense", "sparse")
}


@parametrize_with_checks([kmviz.KMeans()], expected_failed_checks=lambda _: EXCUSED)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("algorithm", ["lloyd", "elkan"])
def test_from_the_same_start_it_agrees_with_scikit_learn(algorithm):
    given = {"init": IRIS[[0, 60, 120]], "n_init": 1, "tol": 0, "algorithm": algorithm}
    weights, new = np.arange(150) % 4 + 0.5, IRIS[::7] * 1.1
    ours, theirs = (
        kind(3, **given).fit(IRIS, sample_weight=weights) for kind in (kmviz.KMeans, cluster.KMeans)
    )
    assert ours.labels_.tolist() == theirs.labels_.tolist()
    assert ours.cluster_centers_ == pytest.approx(theirs.cluster_centers_)
    assert (ours.inertia_, ours.n_iter_) == (pytest.approx(theirs.inertia_), theirs.n_iter_)
    assert ours.predict(new).tolist() == theirs.predict(new).tolist()
    assert ours.transform(new) == pytest.approx(theirs.transform(new))
    assert ours.score(new, sample_weight=2) == pytest.approx(theirs.score(new, sample_weight=2))


def test_a_random_state_is_the_seed_and_none_is_a_new_one_each_time():
    model = kmviz.KMeans(9, n_init=3, random_state=4).fit(IRIS)
    assert model.labels_.tolist() == kmviz.fit(IRIS, 9, seed=4, restarts=3).labels.tolist()
    assert len({kmviz.KMeans(20).fit(IRIS).inertia_ for _ in range(4)}) > 1


def test_a_function_makes_the_starts():
    def start(points, k, random_state):
        return points[random_state.choice(len(points), k, replace=False)]

    assert kmviz.KMeans(3, init=start, random_state=0).fit(IRIS).inertia_ < 78.86


def test_a_grid_search_over_a_pipeline_and_the_run_that_it_chose(monkeypatch):
    table = pd.DataFrame(IRIS, columns=list("abcd"))
    pipeline = make_pipeline(
        StandardScaler().set_output(transform="pandas"), kmviz.KMeans(n_init=5)
    )
    search = GridSearchCV(pipeline, {"kmeans__n_clusters": [1, 4]}, cv=3).fit(table)
    best = pickle.loads(pickle.dumps(search.best_estimator_))
    assert best[-1].n_clusters == 4
    trace = best[-1].trace(best[:-1].transform(table))
    assert trace.columns == tuple("abcd")
    assert trace.result.labels.tolist() == best.predict(table).tolist()
    with pytest.raises(kmviz.InputError, match="not the rows"):
        best[-1].trace(table)

    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    page = trace.show()
    assert Path(url2pathname(urlsplit(opened[0]).path)) == page
    assert "data-kmviz-recording" in page.read_text(encoding="utf-8")
    page.unlink()


def test_sparse_input_is_made_dense_up_to_a_limit():
    dense, thin = (
        kmviz.KMeans(3, random_state=0).fit(table) for table in (IRIS, sparse.coo_array(IRIS))
    )
    assert dense.labels_.tolist() == thin.labels_.tolist()
    with pytest.raises(kmviz.InputError, match=r"10,000,000,000 values.*TruncatedSVD"):
        kmviz.KMeans().fit(sparse.eye_array(100_000))


def test_too_few_distinct_points_leave_clusters_empty_with_a_warning():
    with pytest.warns(ConvergenceWarning, match="only 2 distinct"):
        model = kmviz.KMeans(4).fit([[0], [0], [5], [5], [5]])
    assert (model.cluster_centers_.shape, model.inertia_) == ((4, 1), 0)
    assert model.predict([[0], [0], [5], [5], [5]]).tolist() == model.labels_.tolist()


@pytest.mark.parametrize("call", [kmviz.fit, kmviz.trace])
@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("n_init", "Use restarts"),
        ("random_state", "Use seed"),
        ("sample_weight", "Use weights"),
        ("restart", "Use restarts"),
        ("maxiter", "Use max_iter"),
        ("flavor", "The options are k, algorithm"),
    ],
)
def test_an_unknown_option_is_answered_with_ours(call, given, advice):
    with pytest.raises(kmviz.InputError, match=f"no option '{given}'. {advice}"):
        call(IRIS, 3, **{given: 1})


def test_a_call_with_n_clusters_in_place_of_k_is_told_so():
    with pytest.raises(kmviz.InputError, match="Use k"):
        kmviz.fit(IRIS, n_clusters=3)
