"""Seeded synthetic data: shapes to teach with, and the recipes of the papers' experiments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.errors import InputError

Random = np.random.Generator


@dataclass(frozen=True)
class Generator:
    """A family of point sets, one for each size and seed."""

    title: str
    description: str
    #: The number of clusters that suits it.
    k: int
    draw: Callable[[int, Random], Floats]
    columns: tuple[str, ...] = ("x", "y")

    def make(self, n: int, seed: int = 0) -> Floats:
        """Exactly `n` points, as an (n, d) array in random order."""
        if n < 1:
            raise InputError(f"Cannot generate {n} points. Ask for at least 1.")
        random = np.random.default_rng(seed)
        points = self.draw(n, random)
        return points[random.permutation(n)]


def gaussian_mixture(
    n: int,
    d: int = 2,
    clusters: int = 50,
    spread: float | tuple[float, float] = 0.05,
    noise: float = 0.0,
    seed: int = 0,
) -> tuple[Floats, Ints]:
    """Equal Gaussian clusters about centers uniform in [-1, 1]^d (Kanungo et al. 2000).

    `spread` is each coordinate's standard deviation, or a range from which each cluster draws its
    own. A share `noise` of the points is uniform in the cube (Zhang, Dai and Tung 2006).
    Returns the (n, d) points in random order, and each one's cluster, -1 for noise.
    """
    random = np.random.default_rng(seed)
    centers = random.uniform(-1, 1, (clusters, d))
    low, high = spread if isinstance(spread, tuple) else (spread, spread)
    spreads = random.uniform(low, high, clusters)
    labels = np.arange(n) % clusters
    labels[n - round(n * noise) :] = -1
    random.shuffle(labels)
    points = random.standard_normal((n, d))
    points *= spreads[labels, None]
    points += centers[labels]
    stray = labels < 0
    points[stray] = random.uniform(-1, 1, (int(stray.sum()), d))
    return points, labels


def gaussian_clusters(
    n: int,
    d: int = 2,
    clusters: int = 50,
    spread: float | tuple[float, float] = 0.05,
    noise: float = 0.0,
    seed: int = 0,
) -> Floats:
    """The points of `gaussian_mixture`, without their labels."""
    return gaussian_mixture(n, d, clusters, spread, noise, seed)[0]


def birch_grid(n: int = 100_000, side: int = 10, seed: int = 0) -> Floats:
    """The BIRCH set: side × side Gaussian clusters of radius √2, their centers 4√2 apart."""
    random = np.random.default_rng(seed)
    return random.permutation(_birch_grid(n, random, side))


def hier2(n: int = 20_000, groups: int = 100, seed: int = 0) -> Floats:
    """Clusters of clusters (Zhang, Kleyner and Hsu 1999): 4 points, each turned into `groups`.

    Each of those becomes a tight uniform patch. The paper gives no widths: here the four are 100
    apart, their groups fill squares 60 wide, and a patch is 3 wide.
    """
    random = np.random.default_rng(seed)
    return random.permutation(_hier2(n, random, groups))


def _birch_grid(n: int, random: Random, side: int) -> Floats:
    centers = _lattice(side * side, side) * 4 * np.sqrt(2)
    return centers[np.arange(n) % len(centers)] + random.standard_normal((n, 2))


def _hier2(n: int, random: Random, groups: int) -> Floats:
    middles = np.repeat(100 * _lattice(4, 2), groups, axis=0)
    middles += random.uniform(-30, 30, middles.shape)
    return middles[np.arange(n) % len(middles)] + random.uniform(-1.5, 1.5, (n, 2))


def _lattice(n: int, width: int) -> Floats:
    """The first n points of the integer grid with `width` points per row."""
    return np.column_stack([np.arange(n) % width, np.arange(n) // width]).astype(float)


def _members(n: int, shares: Sequence[float]) -> Ints:
    """The group of each of n points, for groups in these proportions."""
    edges = np.cumsum(shares) / np.sum(shares)
    return np.searchsorted(edges, (np.arange(n) + 0.5) / n)


def _apart(count: int, d: int, random: Random) -> Floats:
    """Random centers in [-10, 10]^d that keep their distance: each is the loneliest of a few."""
    centers = random.uniform(-10, 10, (1, d))
    while len(centers) < count:
        tries = random.uniform(-10, 10, (12, d))
        gaps = np.linalg.norm(tries[:, None] - centers, axis=2).min(axis=1)
        centers = np.vstack([centers, tries[gaps.argmax()]])
    return centers


def _blobs(count: int, spread: float, d: int = 2) -> Callable[[int, Random], Floats]:
    def draw(n: int, random: Random) -> Floats:
        return _apart(count, d, random)[np.arange(n) % count] + random.normal(0, spread, (n, d))

    return draw


def _unequal(n: int, random: Random) -> Floats:
    members = _members(n, [0.88, 0.06, 0.06])
    centers = np.array([[-2.0, 0.0], [7.5, 2.0], [7.5, -2.0]])
    spreads = np.array([2.4, 0.5, 0.5])
    return centers[members] + spreads[members, None] * random.standard_normal((n, 2))


def _stretched(n: int, random: Random) -> Floats:
    points = random.normal(0, [4.5, 0.4], (n, 2))
    points[:, 1] += 3.0 * (np.arange(n) % 3 - 1)
    angle = random.uniform(0.3, 0.7)
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _on_circle(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _rings(n: int, random: Random) -> Floats:
    radii = np.array([3.0, 8.0])[_members(n, [1, 2])] + random.normal(0, 0.4, n)
    return radii[:, None] * _on_circle(random.uniform(0, 2 * np.pi, n))


def _moons(n: int, random: Random) -> Floats:
    arcs = 6 * _on_circle(random.uniform(0, np.pi, n)) - [3.0, 1.5]
    arcs[1::2] *= -1
    return arcs + random.normal(0, 0.45, (n, 2))


def _outliers(n: int, random: Random) -> Floats:
    centers = 3.5 * _on_circle(np.resize(np.radians([0.0, 120.0, 240.0]), n))
    points = centers + random.normal(0, 0.8, (n, 2))
    far = max(1, n // 50)
    points[:far] = random.normal([38.0, 12.0], 3.5, (far, 2))
    return points


def _hamlet(n: int, random: Random) -> Floats:
    points = (_lattice(4, 2) - 0.5)[np.arange(n) % 4] * [12, 8] + random.normal(0, 0.5, (n, 2))
    few = n * 3 // 100
    points[:few] = random.normal([2.0, 0.03], [0.3, 0.1], (few, 2))
    return points


def _unscaled(n: int, random: Random) -> Floats:
    ages = np.array([27.0, 62.0])[np.arange(n) % 2] + random.normal(0, 3.5, n)
    return np.column_stack([random.normal(52_000, 11_000, n), ages])


GENERATORS: dict[str, Generator] = {
    "blobs": Generator(
        "Blobs", "Five round clusters of one size: what k-means is made for.", 5, _blobs(5, 1.3)
    ),
    "many-blobs": Generator(
        "Many blobs",
        "Fifteen small clusters. Most starts leave two centers in one and none in another.",
        15,
        _blobs(15, 0.55),
    ),
    "islands": Generator(
        "Islands",
        "Four tight clusters far apart. Two centers on one island creep around it for a long time.",
        4,
        _blobs(4, 0.3),
    ),
    "overlapping": Generator(
        "Overlapping blobs",
        "Four clusters that run into each other, so the borders take long to settle.",
        4,
        _blobs(4, 3.4),
    ),
    "unequal": Generator(
        "Unequal sizes",
        "One large cluster and two small ones. Cutting the large one costs less than the truth.",
        3,
        _unequal,
    ),
    "stretched": Generator(
        "Stretched", "Three long, thin clusters. k-means cuts across them.", 3, _stretched
    ),
    "rings": Generator(
        "Rings", "One ring inside another. No straight border can part them.", 2, _rings
    ),
    "moons": Generator("Moons", "Two arcs that hook into each other.", 2, _moons),
    "uniform": Generator(
        "Uniform",
        "No clusters at all. k-means still returns k, and they tend to a honeycomb.",
        8,
        lambda n, random: random.uniform(-10, 10, (n, 2)),
    ),
    "grid": Generator(
        "Grid",
        "Points on a square lattice, where many are exactly as far from two centers.",
        4,
        lambda n, _: _lattice(n, int(np.ceil(np.sqrt(n)))),
    ),
    "outliers": Generator(
        "Outliers", "Three clusters, and a few far points that take a center away.", 3, _outliers
    ),
    "hamlet": Generator(
        "Four towns and a hamlet",
        "A bad start cuts it the long way, then hands the hamlet over a few points at a time.",
        2,
        _hamlet,
    ),
    "unscaled": Generator(
        "Unscaled columns",
        "Two age groups. Income has far larger numbers, so it decides until you standardize.",
        2,
        _unscaled,
        ("income", "age"),
    ),
    "birch-grid": Generator(
        "Grid of blobs",
        "A 5 × 5 corner of the BIRCH benchmark, full of local optima.",
        25,
        lambda n, random: _birch_grid(n, random, 5),
    ),
    "hierarchy": Generator(
        "Clusters of clusters",
        "Four groups of six tight patches each: both k = 4 and k = 24 are right.",
        4,
        lambda n, random: _hier2(n, random, 6),
    ),
    "blobs-3d": Generator(
        "Blobs in 3-D",
        "Six round clusters in space. Some overlap in any flat view.",
        6,
        _blobs(6, 1.4, d=3),
        ("x", "y", "z"),
    ),
}
