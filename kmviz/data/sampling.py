"""A sample of rows that is the same every time."""

import numpy as np

from kmviz.engine.arrays import Ints


def stratified_rows(count: int, most: int) -> Ints:
    """All of range(count), or a random row from each of `most` equal parts of it, in order."""
    if count <= most:
        return np.arange(count)
    return (np.arange(most) * count + np.random.default_rng(0).integers(0, count, most)) // most
