"""`KMeans`: the engine as a scikit-learn estimator."""

import warnings
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from kmviz import api
from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.dataset import Dataset, count_distinct
from kmviz.engine.distances.nearest import nearest_centers
from kmviz.engine.errors import InputError
from kmviz.engine.options import whole_number
from kmviz.engine.results import Iteration
from kmviz.traces import Trace

#: Sparse input is made dense up to this many values, which take 1 GB.
MOST_DENSE = 125_000_000


class KMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """k-means with the arguments and fitted attributes of `sklearn.cluster.KMeans`.

    n_clusters, n_init, random_state: `kmviz.fit`'s k, restarts and seed. "auto" makes ten starts
        if they are "random" or come from a function, and one otherwise.
    init: one of `fit`'s starts, "random", (k, d) centers, or a function of (X, k, random_state).
    tol: stop when an iteration lowers the cost by less than this share. By default the run goes on
        until no point changes cluster.
    algorithm: one of `fit`'s k-means methods. "elkan" runs "yinyang", which gives the same result.
    refine: search past the local optimum.
    copy_x: has no effect, since X is never changed.

    Once fitted, it has `cluster_centers_`, `labels_`, `inertia_` and `n_iter_`, and `result_`,
    which is what `fit` returned.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        init: Any = "k-means++",
        n_init: int | str = "auto",
        max_iter: int = 300,
        tol: float = 0.0,
        verbose: int = 0,
        random_state: Any = None,
        copy_x: bool = True,
        algorithm: str = "auto",
        refine: bool = False,
    ) -> None:
        self.n_clusters, self.init, self.n_init = n_clusters, init, n_init
        self.max_iter, self.tol, self.verbose = max_iter, tol, verbose
        self.random_state, self.copy_x = random_state, copy_x
        self.algorithm, self.refine = algorithm, refine

    def fit(self, X: ArrayLike, y: object = None, sample_weight: Any = None) -> Self:
        data = self._dataset(X, sample_weight, reset=True)
        wanted = whole_number("n_clusters", self.n_clusters, 1)
        if len(data.given) < wanted:
            raise InputError(
                f"n_samples={len(data.given)} should be >= n_clusters={wanted}. Lower n_clusters."
            )
        k = count_distinct(data.stored, wanted)
        if k < wanted:
            message = f"There are only {k} distinct points, so {wanted - k} clusters stay empty."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        progress = _print_iteration if self.verbose else None
        runs = ((api.fit(data, progress=progress, **one), one) for one in self._calls(data, k))
        self.result_, self._call = min(runs, key=lambda run: run[0].cost)
        # A center that repeats an earlier one is nearest to no point.
        self.cluster_centers_ = self.result_.centers[np.arange(wanted) % k]
        self.labels_, self.inertia_ = self.result_.labels, self.result_.cost
        self.n_iter_, self._n_features_out = self.result_.iterations, wanted
        return self

    def predict(self, X: ArrayLike) -> Labels:
        """Each row's nearest center."""
        table = self._table(X)
        return replace(self.result_, centers=self.cluster_centers_).predict(table)

    def transform(self, X: ArrayLike) -> NDArray[np.floating]:
        """Each row's distance to every center."""
        table = self._table(X)
        return cdist(table, self.cluster_centers_).astype(table.dtype, copy=False)

    def score(self, X: ArrayLike, y: object = None, sample_weight: Any = None) -> float:
        """The cost of these rows, negated so that higher is better."""
        data = self._dataset(X, sample_weight)
        return -float(data.weights @ nearest_centers(data.stored, self.cluster_centers_).distances)

    def trace(self, X: ArrayLike, sample_weight: Any = None) -> Trace:
        """The fitted run, made again from the data that it was fitted to, and recorded.

        A notebook shows it as the player. Elsewhere, its `show` opens it in a browser.
        """
        data = self._dataset(X, sample_weight)
        columns = getattr(self, "feature_names_in_", None)
        same = len(data.given) == len(self.labels_)
        trace = api.trace(data, columns=columns, **self._call) if same else None
        if trace is None or trace.result.cost != self.inertia_:
            raise InputError(
                "These are not the rows and weights that the model was fitted to. In a Pipeline, "
                "give it the output of the earlier steps: pipeline[:-1].transform(X)."
            )
        return trace

    def _calls(self, data: Dataset, k: int) -> list[dict[str, Any]]:
        """Arguments for `kmviz.fit`: one set, or one for each start that a function makes."""
        if self.algorithm == "k-medians":
            raise InputError('KMeans measures squared distance. Use kmviz.fit for "k-medians".')
        init, starts = self.init, self.n_init
        if isinstance(starts, str) and starts == "auto":
            starts = 10 if callable(init) or (isinstance(init, str) and "random" in init) else 1
        starts = whole_number("n_init", starts, 1)
        state = check_random_state(self.random_state)
        is_seed = isinstance(self.random_state, int | np.integer)
        call = {
            "k": k,
            "algorithm": "yinyang" if self.algorithm == "elkan" else self.algorithm,
            "seed": self.random_state if is_seed else int(state.randint(2**31 - 1)),
            "refine": self.refine,
            "max_iter": self.max_iter,
            "tol": self.tol,
        }
        if isinstance(init, str):
            return [call | {"init": init, "restarts": starts}]
        if callable(init):
            return [call | {"init": init(data.given, k, random_state=state)} for _ in range(starts)]
        centers: Floats = np.array(init.toarray() if sparse.issparse(init) else init)
        return [call | {"init": centers[:k] if k < self.n_clusters else centers}]

    def _table(self, X: Any, reset: bool = False) -> Any:
        if not reset:
            check_is_fitted(self)
        if sparse.issparse(X) and (size := int(np.prod(X.shape, dtype=float))) > MOST_DENSE:
            raise InputError(
                f"Sparse input is made dense, and this would have {size:,} values. The limit is "
                f"{MOST_DENSE:,}. Reduce its columns first, as with TruncatedSVD."
            )
        kinds = [np.float64, np.float32]
        table = validate_data(self, X, reset=reset, accept_sparse="csr", dtype=kinds, order="C")
        return table.toarray() if sparse.issparse(table) else table

    def _dataset(self, X: Any, weights: Any = None, reset: bool = False) -> Dataset:
        table = self._table(X, reset)
        if np.isscalar(weights):
            weights = np.full(len(table), weights)
        return Dataset.of(table, weights)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _print_iteration(iteration: Iteration) -> None:
    print(f"Iteration {iteration.number}, inertia {iteration.cost}.")
