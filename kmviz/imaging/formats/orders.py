"""Orders of a palette in which a PNG may be smaller.

A filter stores each index less its neighbor's, so it gains when touching colors have near indices.
"""

from collections.abc import Iterator

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Ints
from kmviz.imaging.pixels import OPAQUE


def palette_orders(palette: Pixels, indices: Pixels) -> Iterator[Ints]:
    """Each is a permutation of the (k, 4) entries."""
    # The file lists alphas only as far as the last entry that has one.
    yield np.argsort(palette[:, 3] == OPAQUE, kind="stable")
    yield np.lexsort((palette[:, :3] @ np.array([3, 6, 1]), palette[:, 3]))
    yield _by_contact(indices, len(palette))


def _by_contact(indices: Pixels, k: int) -> Ints:
    """Grow a row of entries by the one that touches it most, at the end that it touches more."""
    contacts = np.zeros((k, k), np.int64)
    for first, second in ((indices[:, :-1], indices[:, 1:]), (indices[:-1], indices[1:])):
        pairs = first.astype(np.int32) * k + second
        contacts += np.bincount(pairs.ravel(), minlength=k * k).reshape(k, k)
    contacts += contacts.T
    np.fill_diagonal(contacts, 0)
    row = [int(contacts.sum(axis=1).argmax())]
    pulls = contacts[row[0]].copy()
    while len(row) < k:
        pulls[row] = -1
        entry = int(pulls.argmax())
        lean = contacts[entry, row] @ (2 * np.arange(len(row)) - len(row) + 1)
        row.insert(len(row) if lean >= 0 else 0, entry)
        pulls += contacts[entry]
    return np.array(row)
