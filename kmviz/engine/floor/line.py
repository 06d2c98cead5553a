"""The exact optimum of k-means in one dimension.

On a line the clusters are intervals. Charge a price for each cluster, and allow any number of them.
Dynamic programming finds the cheapest division, and its total minus k × price is a floor. The least
cost is convex in the number of clusters, so at some price the floor is the optimum.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.distances.geometry import EPSILON
from kmviz.engine.machine.compiled import inlined, kernel
from kmviz.engine.machine.sums import two_product, two_sum

#: A number as a high and a low part, worth about 106 bits.
Pair = tuple[float, float]


class _Division(NamedTuple):
    #: Where each interval begins, and then n.
    cuts: Ints
    cost: float

    @property
    def k(self) -> int:
        return len(self.cuts) - 1


def line_floors(values: Floats, weights: Floats, k: int) -> Iterator[tuple[float, Ints | None]]:
    """Floors for sorted, distinct values. The last floor comes with the optimum's k + 1 cuts."""
    n = len(values)
    sums = np.zeros((n + 1, 3, 2))
    # Products of two sums must not overflow, and a power of two scales exactly.
    length, mass = (2.0 ** np.frexp(x)[1] for x in (values[-1] - values[0], weights.max()))
    unit = length * length * mass
    _running_sums(values / length, weights / mass, sums)
    noise = 64 * n * EPSILON**2 * sums[n, 0, 0]
    totals, (previous, starts, since) = np.empty(n + 1), np.empty((3, n + 1), np.int64)

    def cheapest(price: float) -> _Division:
        count, cost = _divide(sums, price, totals, previous, (starts, since))
        return _Division(starts[:count][::-1].copy(), cost)

    few, many = cheapest(2 * sums[n, 0, 0]), _Division(np.arange(n + 1), 0.0)
    floor = few.cost * (1 - 8 * EPSILON) - noise if k == 1 else 0.0
    guesses = 6
    while few.k < k < many.k:
        # At this price the two are equally cheap. But costs tend to fall as 1/k², a faster guide.
        price = max(few.cost - many.cost, 0.0) / (many.k - few.k)
        if guesses:
            nearer = few if k * k <= few.k * many.k or not many.cost else many
            price = 2 * nearer.cost * nearer.k**2 / k**3
        found = cheapest(price)
        rounding = 4 * EPSILON * (n + 16) * (found.cost + found.k * price) + found.k * noise
        floor = max(floor, found.cost + (found.k - k) * price - rounding)
        if few.k < found.k < many.k:
            few, many = (found, many) if found.k <= k else (few, found)
        elif not guesses:
            break
        else:
            guesses = 1
        guesses = max(guesses - 1, 0)
        yield float(floor * unit), None
    yield max(float(floor * unit), 0.0), _spliced(few, many, k)


def _spliced(few: _Division, many: _Division, k: int) -> Ints:
    """The k + 1 cuts of an optimum, made of the head of `many` and the tail of `few`.

    Two divisions that are cheapest at one price can trade tails where their intervals nest.
    """
    if k in (few.k, many.k):
        return few.cuts if k == few.k else many.cuts
    extra = k - few.k
    at = int(np.argmax(many.cuts[extra + 1 : k + 1] <= few.cuts[1:]))
    return np.concatenate([many.cuts[: at + extra + 1], few.cuts[at + 1 :]])


@kernel
def _running_sums(values: Floats, weights: Floats, sums: Floats) -> None:
    """Σ w, Σ w·x and Σ w·x² of the first i values, measured from the middle one."""
    for i in range(len(values)):
        offset = two_sum(values[i], -values[len(values) // 2])
        term = weights[i], 0.0
        for power in range(3):
            before = sums[i, power, 0], sums[i, power, 1]
            sums[i + 1, power, 0], sums[i + 1, power, 1] = _plus(before, term)
            term = _times(term, offset)


@kernel
def _divide(
    sums: Floats, price: float, totals: Floats, previous: Ints, queue: tuple[Ints, Ints]
) -> tuple[int, float]:
    """The cheapest division: the number of its cuts, left backward in `starts`, and its cost.

    Once a later start for the last interval beats an earlier one, it does so for every later end.
    So a queue holds the starts that can still win, and the end since which each does.
    """
    n, (starts, since) = len(sums) - 1, queue
    head = tail = 0
    totals[0], starts[0], since[0] = 0.0, 0, 1
    for end in range(1, n + 1):
        while head < tail and since[head + 1] <= end:
            head += 1
        previous[end] = starts[head]
        totals[end] = totals[starts[head]] + _spread(sums, starts[head], end) + price
        while tail > head and _beats(sums, totals, end, starts[tail], since[tail]):
            tail -= 1
        loses, step = max(since[tail] - 1, end), 1
        while loses + step <= n and not _beats(sums, totals, end, starts[tail], loses + step):
            loses, step = loses + step, 2 * step
        wins = min(loses + step, n + 1)
        while wins - loses > 1:
            middle = (loses + wins) // 2
            if _beats(sums, totals, end, starts[tail], middle):
                wins = middle
            else:
                loses = middle
        if wins <= n:
            tail += 1
            starts[tail], since[tail] = end, wins
    count, cost, starts[0] = 1, 0.0, n
    while starts[count - 1]:
        starts[count] = previous[starts[count - 1]]
        cost += _spread(sums, starts[count], starts[count - 1])
        count += 1
    return count, cost


@inlined
def _beats(sums: Floats, totals: Floats, later: int, earlier: int, end: int) -> bool:
    return totals[later] + _spread(sums, later, end) < totals[earlier] + _spread(sums, earlier, end)


@inlined
def _spread(sums: Floats, start: int, stop: int) -> float:
    """The cost of one interval. Most digits cancel if it is narrow and far from the middle."""
    weight, first = _between(sums, start, stop, 0), _between(sums, start, stop, 1)
    if stop - start < 2 or weight[0] <= 0:
        return 0.0
    square = _times(first, (-first[0], -first[1]))
    return max(_plus(_times(weight, _between(sums, start, stop, 2)), square)[0] / weight[0], 0.0)


@inlined
def _between(sums: Floats, start: int, stop: int, power: int) -> Pair:
    before = -sums[start, power, 0], -sums[start, power, 1]
    return _plus((sums[stop, power, 0], sums[stop, power, 1]), before)


@inlined
def _plus(a: Pair, b: Pair) -> Pair:
    high, low = two_sum(a[0], b[0])
    return two_sum(high, low + (a[1] + b[1]))


@inlined
def _times(a: Pair, b: Pair) -> Pair:
    high, low = two_product(a[0], b[0])
    return high, low + (a[0] * b[1] + a[1] * b[0])
