"""Cluster with scikit-learn's Gaussian mixture, DBSCAN, Ward and mini-batch, for comparison."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.dataset import Dataset
from kmviz.experiments.timing import reported_fit, unreported

#: Ward and DBSCAN compare every row with every other, so above this many all get a sample.
MOST_ROWS = 3_000
BATCH = 100
RESTARTS = 5
#: DBSCAN's label for a point in no cluster.
NOISE = -1
#: DBSCAN tries this many radii, and prefers those that leave at most this share as noise.
_RADII, _MOST_NOISE = 14, 0.15


class Found(NamedTuple):
    labels: Labels
    #: What was chosen for the model or learned by it, by name.
    facts: dict[str, Any]


def rows_for_models(data: Dataset, seed: int = 0) -> Floats:
    """The points, or a sample. Not every model takes weights, so they become repeated rows."""
    points, weights, rng = data.points, data.weights, np.random.default_rng(seed)
    if (weights == weights.round()).all() and data.total_weight <= MOST_ROWS:
        return np.repeat(points, weights.astype(np.int64), axis=0)
    probabilities = weights / data.total_weight if data.weighted else None
    return points[np.sort(rng.choice(len(points), MOST_ROWS, data.weighted, probabilities))]


def fit_model(name: str, points: Floats, k: int, seed: int = 0, **settings: Any) -> Found:
    """There must be two or more points, and k or more distinct ones."""
    with warnings.catch_warnings():
        # A mixture that is still creeping at its last iteration is good enough to look at.
        warnings.simplefilter("ignore")
        return MODELS[name](points - points.mean(axis=0), k, seed, **settings)


def _mixture(points: Floats, k: int, seed: int) -> Found:
    from sklearn.mixture import GaussianMixture

    # The least variance that a component may have is absolute, so the columns get one scale.
    spread = points.std(axis=0)
    scaled = points / np.where(spread > 0, spread, 1.0)
    # A full covariance has d² numbers, which few rows cannot settle.
    full = len(points) >= 2 * k * points.shape[1] and k * points.shape[1] ** 2 <= 10_000
    d = points.shape[1]

    def fitted(labels: Labels) -> Any:
        groups = [scaled[labels == label] for label in range(k)]
        precisions = np.array([1 / (group.var(axis=0) + 1e-3) for group in groups])
        sizes = np.array([len(group) for group in groups])
        return GaussianMixture(
            k,
            covariance_type="full" if full else "diag",
            weights_init=sizes / sizes.sum(),
            means_init=[group.mean(axis=0) for group in groups],
            precisions_init=precisions[:, None] * np.eye(d) if full else precisions,
            random_state=seed,
        ).fit(scaled)

    # It ends near where it starts, and a start from k-means alone would pass on that one's faults.
    data = Dataset.of(scaled)
    starts = [reported_fit(data, unreported, k=k, seed=seed, restarts=RESTARTS).labels]
    if k <= 20:
        starts += [_dbscan(points, k, seed).labels, _ward(points, k, seed).labels]
        # Long parallel clusters lie apart along one principal axis, and k-means cuts across them.
        axes = np.linalg.svd(scaled, full_matrices=False)[0][:, :3].T
        starts += [_ward(axis[:, None], k, seed).labels for axis in axes]
    usable = [labels for labels in starts if len(set(labels.tolist()) - {NOISE}) == k]
    model = max(map(fitted, usable), key=lambda each: each.lower_bound_)
    chances = model.predict_proba(scaled)
    unsure = int((chances.max(axis=1) < 0.9).sum())
    return Found(chances.argmax(axis=1), {"unsure": unsure, "tilted": full})


def _dbscan(points: Floats, k: int, seed: int, reach: float = 1.0) -> Found:
    """DBSCAN with the radius that comes nearest to k clusters, multiplied by `reach`."""
    from sklearn.cluster import DBSCAN
    from sklearn.metrics import pairwise_distances

    least = min(int(np.clip(2 * points.shape[1], 5, 20)), max(2, len(points) // (2 * k)))
    distances = pairwise_distances(points)
    needed = np.partition(distances, least - 1, axis=1)[:, least - 1]
    usual = np.quantile(needed, 0.9) or distances[distances > 0].min(initial=np.inf) / 2
    radii = np.geomspace(0.6, 4, _RADII) * (usual if np.isfinite(usual) else 1.0)

    def labels_at(radius: float) -> Labels:
        model = DBSCAN(radius, min_samples=least, metric="precomputed")
        return np.asarray(model.fit_predict(distances))

    def miss(labels: Labels) -> tuple[bool, int]:
        return bool((labels == NOISE).mean() > _MOST_NOISE), abs(int(labels.max()) + 1 - k)

    misses = [miss(labels_at(radius)) for radius in radii]
    best = [radius for radius, each in zip(radii, misses, strict=True) if each == min(misses)]
    radius = float(reach * best[2 * len(best) // 3])
    return Found(labels_at(radius), {"radius": radius, "least": least})


def _ward(points: Floats, k: int, seed: int) -> Found:
    from sklearn.cluster import AgglomerativeClustering

    return Found(AgglomerativeClustering(k, linkage="ward").fit_predict(points), {})


def _mini_batch(points: Floats, k: int, seed: int) -> Found:
    from sklearn.cluster import MiniBatchKMeans

    batch = min(max(BATCH, 3 * k), len(points))
    model = MiniBatchKMeans(k, batch_size=batch, n_init=RESTARTS, random_state=seed).fit(points)
    return Found(model.labels_, {"batch": batch, "steps": int(model.n_steps_)})


MODELS: dict[str, Callable[..., Found]] = {
    "mixture": _mixture,
    "dbscan": _dbscan,
    "ward": _ward,
    "mini-batch": _mini_batch,
}


def cost_of(points: Floats, labels: Labels) -> float:
    """The k-means cost of a grouping: squared distances to each group's own mean."""
    groups = (points[labels == label] for label in np.unique(labels))
    return sum(float(np.square(group - group.mean(axis=0)).sum()) for group in groups)
