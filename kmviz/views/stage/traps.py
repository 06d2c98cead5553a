"""A run's own bound as marks: where each center is trapped."""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds import Bound, first_trap
from kmviz.engine.dataset import Dataset
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.views.projection import Projection


def trap_marks(data: Dataset, bound: Bound, projection: Projection) -> list[Mark]:
    places = projection.apply(bound.centers)
    if bound.radius is not None:
        return [
            marks.circle(at, bound.radius, color=center, dash=True, width=2, fill=0.2)
            for center, at in enumerate(places)
        ]
    loose = first_trap(data, bound)
    return [
        {
            "type": "trap",
            "color": center,
            "at": place.tolist(),
            "loose": _picture(loose, center, projection).tolist(),
            "tight": _picture(bound, center, projection).tolist(),
        }
        for center, place in enumerate(places)
    ]


def _picture(bound: Bound, center: int, projection: Projection) -> Floats:
    """The outline of a center's box in this view. In 3-D, two corners of a box around it."""
    assert bound.lower is not None
    assert bound.upper is not None
    if bound.outlines is not None and projection.exact:
        # Where a face is cut off altogether, the engine's corners overshoot and double back.
        return _hull(projection.apply(bound.outlines[center]))
    lower, upper = bound.lower[center], bound.upper[center]
    middle, edges = (
        projection.apply((lower + upper) / 2),
        (upper - lower)[:, None] * projection.basis,
    )
    if projection.strip:
        edges = np.vstack([edges, [0, 2 * projection.strip]])
    if projection.dims == 3:
        return np.asarray(middle + np.outer([-0.5, 0.5], np.abs(edges).sum(axis=0)))
    # A box's shadow has each of its edges twice, in order of direction.
    edges = edges * np.where(edges[:, 1:] < 0, -1, 1) + 0.0
    edges = edges[np.argsort(np.arctan2(edges[:, 1], edges[:, 0]))]
    half = np.cumsum(edges, axis=0) - edges.sum(axis=0) / 2
    return np.asarray(middle + np.vstack([half, -half]))


def _hull(corners: Floats) -> Floats:
    """The convex outline, by Andrew's monotone chain."""
    ordered, outline = [complex(x, y) for x, y in sorted(corners.tolist())], []
    for side in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for corner in side:
            while (
                len(chain) > 1
                and ((chain[-1] - chain[-2]).conjugate() * (corner - chain[-1])).imag <= 0
            ):
                chain.pop()
            chain.append(corner)
        outline += chain[:-1]
    return np.array([[corner.real, corner.imag] for corner in outline])
