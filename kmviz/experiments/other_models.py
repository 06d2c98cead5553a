"""Cluster with scikit-learn's Gaussian mixture, DBSCAN, Ward and mini-batch, for comparison."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.dataset import Dataset
from kmviz.experiments.timing import reported_fit, unreported

#: Ward and DBSCAN compare all pairs of rows, so above this many rows all models get a sample.
MOST_ROWS = 3_000
BATCH = 100
RESTARTS = 5
#: DBSCAN's label for a point in no cluster.
NOISE = -1
#: DBSCAN tries this many radii, and prefers those that leave at most this share as noise.
_RADII, _MOST_NOISE = 14, 0.15
#: The mixture's heuristic limits: on k·d² for full covariances, and on k for extra starts.
_MOST_COVARIANCE_ENTRIES, _MOST_K_FOR_EXTRA_STARTS = 10_000, 20
#: A point counts as "unsure" if its likeliest component has a probability below this.
_SURE = 0.9


class Found(NamedTuple):
    labels: Labels
    #: What was chosen for the model or learned by it. For the mixture, "tilted" is True if the
    #: covariances are full and not diagonal. For DBSCAN, "least" is its `min_samples`.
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
        # A mixture that has not converged by its last iteration is still good enough to show.
        warnings.simplefilter("ignore")
        return MODELS[name](points - points.mean(axis=0), k, seed, **settings)


def _mixture(points: Floats, k: int, seed: int) -> Found:
    from sklearn.mixture import GaussianMixture

    # scikit-learn adds a fixed 1e-6 to each variance, whatever its units, so standardize first.
    spread = points.std(axis=0)
    scaled = points / np.where(spread > 0, spread, 1.0)
    # A full covariance has d² entries. With under 2·d rows per cluster, fit only its diagonal.
    d = points.shape[1]
    full = len(points) >= 2 * k * d and k * d**2 <= _MOST_COVARIANCE_ENTRIES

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

    # A mixture ends near its start, so starting only from k-means would repeat k-means' mistakes.
    data = Dataset.of(scaled)
    starts = [reported_fit(data, unreported, k=k, seed=seed, restarts=RESTARTS).labels]
    if k <= _MOST_K_FOR_EXTRA_STARTS:
        starts += [_dbscan(points, k, seed).labels, _ward(points, k, seed).labels]
        # Long parallel clusters lie apart along one principal axis, and k-means cuts across them.
        axes = np.linalg.svd(scaled, full_matrices=False)[0][:, :3].T
        starts += [_ward(axis[:, None], k, seed).labels for axis in axes]
    usable = [labels for labels in starts if len(set(labels.tolist()) - {NOISE}) == k]
    model = max(map(fitted, usable), key=lambda each: each.lower_bound_)
    chances = model.predict_proba(scaled)
    unsure = int((chances.max(axis=1) < _SURE).sum())
    return Found(chances.argmax(axis=1), {"unsure": unsure, "tilted": full})


def _dbscan(points: Floats, k: int, seed: int, reach: float = 1.0) -> Found:
    """DBSCAN with the radius that comes nearest to k clusters, multiplied by `reach`."""
    from sklearn.cluster import DBSCAN
    from sklearn.metrics import pairwise_distances

    # A core point has `min_samples` points within the radius: 2·d, kept between 5 and 20, and at
    # most half of an average cluster. The numbers in this function are heuristic.
    min_samples = min(int(np.clip(2 * points.shape[1], 5, 20)), max(2, len(points) // (2 * k)))
    distances = pairwise_distances(points)
    # Try from 0.6 to 4 times the radius that makes 90% of the points core points.
    core_radii = np.partition(distances, min_samples - 1, axis=1)[:, min_samples - 1]
    base = np.quantile(core_radii, 0.9) or distances[distances > 0].min(initial=np.inf) / 2
    radii = np.geomspace(0.6, 4, _RADII) * (base if np.isfinite(base) else 1.0)

    def labels_at(radius: float) -> Labels:
        model = DBSCAN(radius, min_samples=min_samples, metric="precomputed")
        return np.asarray(model.fit_predict(distances))

    def penalty(labels: Labels) -> tuple[bool, int]:
        return bool((labels == NOISE).mean() > _MOST_NOISE), abs(int(labels.max()) + 1 - k)

    penalties = [penalty(labels_at(radius)) for radius in radii]
    best = [radius for radius, each in zip(radii, penalties, strict=True) if each == min(penalties)]
    # Of the radii that tie for best, take the one two thirds of the way to the largest.
    radius = float(reach * best[2 * len(best) // 3])
    return Found(labels_at(radius), {"radius": radius, "least": min_samples})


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
