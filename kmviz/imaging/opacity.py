"""Adjust a palette so that opaque pixels stay opaque, and faint (mostly transparent) ones faint.

To k-means alpha is one more coordinate, and with few entries it averages a logo with its shadow.
That looks worse than its distance says. So an opaque color may take only an opaque entry, and a
faint color only an entry that is not opaque.
"""

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.imaging.neighbors import label_colors, list_neighbors, nearest_entries
from kmviz.imaging.pixels import HALF_OPAQUE, OPAQUE, with_alpha
from kmviz.imaging.spaces import Embedding
from kmviz.imaging.splitting import split_and_merge

#: An entry may add this much to a color's alpha, or double it, before clear is the better choice.
_LEEWAY = 32
#: `_lloyd` stops after this many iterations, or when one gains less than this share of the cost.
_ROUNDS, _SETTLED = 30, 3e-4
#: With up to this many entries, a second start can end much lower.
_FEW = 32
#: Opaque colors are moved this far along the alpha axis, so that no cluster mixes them with others.
_FAR = 1e6


def label_by_opacity(colors: Pixels, entries: Pixels, embedding: Embedding, clear: bool) -> Pixels:
    """Each color's nearest entry among those allowed to it. One past the last is `clear`."""
    labels = label_colors(colors, entries, embedding)
    if not embedding.translucent:
        return labels
    alphas, solid = with_alpha(colors)[:, 3], entries[:, 3] == OPAQUE
    for barred, allowed in (
        ((alphas == OPAQUE) & ~solid[labels], solid),
        ((alphas < HALF_OPAQUE) & solid[labels], ~solid),
    ):
        if barred.any() and allowed.any():
            nearest = label_colors(colors[barred], entries[allowed], embedding)
            labels[barred] = np.flatnonzero(allowed)[nearest]
    if clear:
        labels[_overstated(alphas, entries[labels, 3])] = len(entries)
    return labels


def needs_clear(colors: Pixels, entries: Pixels, embedding: Embedding) -> bool:
    """Whether some color is too faint for every entry that could stand for it."""
    if not embedding.translucent or not len(colors):
        return False
    labels = label_by_opacity(colors, entries, embedding, clear=False)
    return bool(_overstated(colors[:, 3], entries[labels, 3]).any())


def separate_opaque(
    colors: Pixels, weights: Floats, entries: Pixels, fixed: int, embedding: Embedding, clear: bool
) -> Pixels:
    """The entries, of which the first `fixed` stay, moved to suit the barred choices.

    An entry that serves opaque colors becomes opaque, if that costs less than sending them to
    another. Lloyd's method then goes on, with every color in an allowed entry.
    """
    if not embedding.translucent or fixed == len(entries):
        return entries
    labels = label_colors(colors, entries, embedding)
    opaque, solid = colors[:, 3] == OPAQUE, entries[:, 3] == OPAQUE
    faint = colors[:, 3] < HALF_OPAQUE
    if not (opaque & ~solid[labels]).any() and not (faint & solid[labels]).any():
        return entries

    points, k = embedding.points(colors), len(entries)
    solid |= _worth_making_opaque(points, weights, opaque, entries, labels, embedding)
    solid[:fixed] = entries[:fixed, 3] == OPAQUE
    if opaque.any() and not solid.any():
        solid[fixed + np.bincount(labels, weights * opaque, k)[fixed:].argmax()] = True
    entries = entries.copy()
    entries[solid, 3] = OPAQUE
    if faint.any() and solid.all() and not clear and k > 1:
        spared = fixed + np.bincount(labels, weights * ~faint, k)[fixed:].argmin()
        entries[spared], solid[spared] = colors[(weights * faint).argmax()], False

    starts = [entries]
    if not fixed and 1 < k <= _FEW and opaque.any():
        starts.append(_start_apart(points, weights, opaque, k, embedding))
    ends = [_lloyd(colors, weights, start, fixed, embedding, clear) for start in starts]
    return min(ends, key=lambda end: end[0])[1]


def _start_apart(
    points: Floats, weights: Floats, opaque: NDArray[np.bool_], k: int, embedding: Embedding
) -> Pixels:
    """Starting entries, none of which mixes opaque colors with others."""
    apart = points + np.outer(opaque, (0, 0, 0, _FAR * embedding.opaque_place))
    return embedding.colors(split_and_merge(apart, weights, k))


def _lloyd(
    colors: Pixels, weights: Floats, entries: Pixels, fixed: int, embedding: Embedding, clear: bool
) -> tuple[float, Pixels]:
    """The least cost reached, and its entries. The opaque ones stay so."""
    points, k, solid = embedding.points(colors), len(entries), entries[:, 3] == OPAQUE
    best = np.inf, entries
    for _ in range(_ROUNDS):
        labels = label_by_opacity(colors, entries, embedding, clear)
        places = embedding.points(np.concatenate([entries, np.zeros((1, 4), np.uint8)]))
        cost = float((weights * np.square(points - places[labels]).sum(axis=1)).sum())
        if cost >= best[0]:
            break
        settled, best = cost > (1 - _SETTLED) * best[0], (cost, entries.copy())
        if settled:
            break
        totals = np.bincount(labels, weights, k)[:k]
        sums = np.column_stack([np.bincount(labels, weights * axis, k)[:k] for axis in points.T])
        moving = (totals > 0) & (np.arange(k) >= fixed)
        means = sums[moving] / totals[moving, None]
        means[solid[moving], 3] = embedding.opaque_place
        entries[moving] = embedding.colors(means)
        entries[solid, 3] = OPAQUE
    return best


def _worth_making_opaque(
    points: Floats,
    weights: Floats,
    opaque: NDArray[np.bool_],
    entries: Pixels,
    labels: Pixels,
    embedding: Embedding,
) -> NDArray[np.bool_]:
    centers, k = embedding.points(entries), len(entries)
    opaque_cost = np.bincount(labels, weights, k) * (centers[:, 3] - embedding.opaque_place) ** 2
    solid = entries[:, 3] == OPAQUE
    barred = np.flatnonzero(opaque & ~solid[labels])
    if not solid.any():
        return np.bincount(labels, weights * np.where(opaque, 1, -1), k) > 0
    elsewhere = nearest_entries(points[barred], list_neighbors(centers[solid]))
    now, then = (
        np.square(points[barred] - places).sum(axis=1)
        for places in (centers[labels[barred]], centers[solid][elsewhere])
    )
    return np.bincount(labels[barred], weights[barred] * (then - now), k) > opaque_cost


def _overstated(alphas: Pixels, shown: Pixels) -> NDArray[np.bool_]:
    """Whether each alpha is shown so much more solid than it is that clear would be better."""
    return shown.astype(int) - alphas > np.maximum(alphas, _LEEWAY)
