"""A quick test of whether centers can be the means of some partition of the points.

If they are, then whole counts n₁ … nₖ add up to n and give Σ nⱼ·cⱼ = Σ x. With more centers than
equations that is a search for a close vector in a lattice: reduce the basis by the method of
Lenstra, Lenstra and Lovász, then enumerate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kmviz.checker.clusters import assign
from kmviz.engine.arrays import Floats, Ints

#: Limits that keep the test quick: steps of basis reduction, nodes enumerated, and centers.
MOST_SWAPS, MOST_NODES, MOST_CENTERS = 1_500, 3_000, 64
#: Rounds of moving the first guess toward the closest vector, before enumerating.
APPROACHES = 4
#: Points with at most this many decimals lie on a grid, so their means are fractions.
MOST_DECIMALS = 4
#: The usual δ of the Lovász condition. A larger one gives a shorter basis, but takes more swaps.
LOVASZ_DELTA = 0.75


@dataclass(frozen=True, eq=False)
class Counts:
    #: (k,) or None if none were found.
    sizes: Ints | None
    #: About how likely counts this good are for centers that are no means.
    p_value: float = 1.0
    #: The search ran to its end, so `sizes` of None proves that there are none.
    complete: bool = True


def whole_counts(points: Floats, weights: Floats | None, centers: Floats, half: Floats) -> Counts:
    """Find cluster sizes that fit (k, d) centers, whose coordinates are known to ± `half`."""
    if weights is not None and (weights != np.round(weights)).any():
        return Counts(None, complete=False)
    held = np.ones(len(points)) if weights is None else weights
    n, sizes = int(held.sum()), np.zeros(len(centers), np.int64)
    # A mean lies within the points' range, so a center outside it has a count of 0.
    inside = (centers >= points.min(axis=0) - half) & (centers <= points.max(axis=0) + half)
    used = np.flatnonzero(inside.all(axis=1))
    if not len(used):
        return Counts(None)
    # So has one that is no fraction on the points' grid. Other counts are multiples of `by_grid`.
    by_grid = _denominators(points, centers[used], half[used], n)
    if by_grid is not None:
        used, by_grid = used[by_grid > 0], by_grid[by_grid > 0]
        if not len(used):
            return Counts(None)
    mean = points[0] + np.average(points - points[0], axis=0, weights=held)
    terms = (centers[used] - mean) / (n * half[used].max(axis=0) + 1e-300)
    guess = np.bincount(assign(points, centers[used]), held, len(used)).astype(np.int64)

    def fit(counts: Ints) -> bool:
        balanced = (np.abs(counts @ terms) <= 1).all()
        on_grid = by_grid is None or not (counts % by_grid).any()
        return bool(counts.sum() == n and counts.min() >= 0 and balanced and on_grid)

    if by_grid is not None and fit(by_grid):
        sizes[used] = by_grid
        return Counts(sizes, 0.0)
    if len(used) == 1:
        sizes[used] = n
        if not fit(guess):
            return Counts(None)
        return Counts(sizes, float((half[used] / np.ptp(points)).max()))
    if len(used) > MOST_CENTERS:
        return Counts(None, complete=False)

    # Each step of the lattice hands one point from the last center to another.
    steps = np.eye(len(used), dtype=np.int64)[:-1]
    steps[:, -1] = -1
    embedding = np.hstack([np.eye(len(used)) / n, terms])
    steps = _reduced(steps, embedding)
    basis, near = _images(steps, embedding), guess

    def target() -> Floats:
        return -np.concatenate([(near - guess) / n, _images(near, terms)])

    # From afar the closest vector is lost in rounding, so walk toward it first.
    for _ in range(APPROACHES):
        mixes = (mix for mix in _near(basis, target(), np.inf) if mix is not None)
        near = near + next(mixes, np.zeros(len(steps), np.int64)) @ steps
    for tried, mix in enumerate(_near(basis, target(), 2.0 + terms.shape[1])):
        if tried == MOST_NODES:
            return Counts(None, complete=False)
        if mix is not None and fit(counts := near + mix @ steps):
            sizes[used] = counts
            reach = max(float(np.linalg.norm(counts - guess)), 2.0)
            scaled = np.hstack([np.eye(len(used)) / reach, terms])
            return Counts(sizes, _p_value(_images(steps, scaled)))
    return Counts(None)


def _denominators(points: Floats, centers: Floats, half: Floats, n: int) -> Ints | None:
    """Where the points have few decimals, a mean is a fraction whose denominator is its count."""
    for decimals in range(MOST_DECIMALS + 1):
        unit = 10.0**decimals
        if np.abs(points * unit - np.round(points * unit)).max() < 1e-6:
            break
    else:
        return None
    if n > 10**6 or n * n * unit * half.max() > 1:
        return None
    counts = []
    for center, slack in zip(centers * unit, half * unit, strict=True):
        tried = np.arange(1, n + 1)
        for value, error in zip(center, slack, strict=True):
            tried = tried[np.abs(tried * value - np.round(tried * value)) <= tried * error]
        counts.append(tried[0] if len(tried) else 0)
    return np.array(counts, np.int64)


def _images(steps: Ints, embedding: Floats) -> Floats:
    """`steps @ embedding` in extended precision, because nearly all of its digits cancel."""
    return np.asarray(steps @ embedding.astype(np.longdouble), np.float64)


def _reduced(steps: Ints, embedding: Floats) -> Ints:
    """LLL reduction: a basis of the same lattice, with short and nearly orthogonal images."""
    steps, at = steps.copy(), 1
    for _ in range(MOST_SWAPS):
        if at == len(steps):
            break
        r = np.asarray(np.linalg.qr(_images(steps[: at + 1], embedding).T, mode="r"))
        for other in range(at - 1, -1, -1):
            times = np.round(r[other, at] / r[other, other])
            if times and abs(times) < 2**40:
                steps[at] -= int(times) * steps[other]
                r[:, at] -= times * r[:, other]
        if r[at, at] ** 2 + r[at - 1, at] ** 2 < LOVASZ_DELTA * r[at - 1, at - 1] ** 2:
            steps[[at - 1, at]] = steps[[at, at - 1]]
            at = max(at - 1, 1)
        else:
            at += 1
    return steps


def _near(basis: Floats, target: Floats, reach: float) -> Iterator[Ints | None]:
    """Yield integer combinations of the rows within √reach of the target; None at inner nodes."""
    q, r = np.linalg.qr(basis.T)
    aim = q.T @ target
    mix = np.zeros(len(basis), np.int64)

    def descend(level: int, budget: float) -> Iterator[Ints | None]:
        ideal = (aim[level] - r[level, level + 1 :] @ mix[level + 1 :]) / r[level, level]
        if not abs(ideal) < 2**52:
            return
        nearest = round(ideal)
        side = 1 if ideal >= nearest else -1
        for turn in range(MOST_NODES + 1):
            value = nearest + side * ((turn + 1) // 2) * (1 if turn % 2 else -1)
            left = budget - ((value - ideal) * r[level, level]) ** 2
            if left < 0:
                return
            mix[level] = value
            yield None if level else mix
            if level:
                yield from descend(level - 1, left)

    return descend(len(basis) - 1, reach - float(((target - q @ aim) ** 2).sum()))


def _p_value(basis: Floats) -> float:
    """The lattice points to be expected in a ball of radius √2, and 1 at most."""
    m = len(basis)
    ball = m / 2 * math.log(2 * math.pi) - math.lgamma(m / 2 + 1)
    cell = np.log(np.abs(np.diag(np.linalg.qr(basis.T, mode="r")))).sum()
    return math.exp(min(ball - cell, 0.0))
