"""The floor never passes the optimum, comes close to it, and can be stopped."""

import csv
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import kmviz
from kmviz.engine.floor.disks import Tiles, collect
from kmviz.engine.floor.projection import Spectrum
from kmviz.engine.floor.search import Search

SHARED = Path(__file__).parents[4] / "shared" / "data"
TABLES = Path(kmviz.__file__).parent / "data" / "sample_tables"


def optimum(points, weights, k):
    """By trying every division. Costs come from differences, which an offset does not spoil."""
    n = len(points)
    pairs = np.outer(weights, weights) * np.square(points[:, None] - points).sum(axis=2)
    members = (np.arange(1, 2**n)[:, None] >> np.arange(n) & 1).astype(float)
    alone = np.append(0, ((members @ pairs) * members).sum(axis=1) / (2 * members @ weights))
    sets, least = np.arange(2**n), alone
    for _ in range(k - 1):
        parts = sets[:, None] & sets
        least = (alone[parts] + least[sets[:, None] ^ parts]).min(axis=1)
    return least[-1]


def tiny(seed):
    """In 1 to 8 dimensions, with ties, weights, offsets and extreme scales by turns."""
    rng = np.random.default_rng(seed)
    n, d = rng.integers(3, 9), 1 + seed % 8
    points = rng.integers(0, 3, (n, d)).astype(float) if seed % 3 else rng.normal(size=(n, d))
    points[0, 0] = -1
    if seed % 7 == 0:
        points[: n // 2] += 1e7
    points = points * rng.choice([1, 1, 2.0**-300, 2.0**300]) + rng.choice([0, 0, 1e9]) * (seed % 2)
    weights = 10 ** rng.uniform(-3, 3, n) if seed % 5 < 2 else np.ones(n)
    return points, weights, int(rng.integers(1, min(4, len(np.unique(points, axis=0))) + 1))


@pytest.mark.parametrize("seed", range(56))
def test_no_floor_on_the_way_passes_the_optimum(seed):
    points, weights, k = tiny(seed)
    told = []
    floor = kmviz.cost_floor(points, k, weights, effort=0.1, progress=told.append)
    values, least = [one.value for one in [*told, floor]], optimum(points, weights, k)
    assert values == sorted(values)
    assert 0 <= values[0] <= values[-1] <= least <= floor.best.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(120))
def test_any_budgets_give_a_floor_wherever_the_search_stops(seed):
    points, weights, k = tiny(seed)
    rng, least = np.random.default_rng(seed), optimum(points, weights, k)
    scale = least / weights.sum() or np.ptp(points) ** 2
    budgets = scale * rng.choice([0, -1, 0.5, 1, 1, 2, 2, 30], len(points))
    mixes = rng.dirichlet(np.full(len(points), 0.3), 200)
    places = np.vstack([points, points[0] + mixes @ (points - points[0])])
    gains = np.maximum(budgets - np.square(points - places[:, None]).sum(axis=2), 0) @ weights
    tiles = Tiles.of(points, weights)
    collected = collect(tiles, budgets[tiles.order], places, np.zeros(len(places))).collected
    assert collected == pytest.approx(gains, rel=1e-6)
    search = Search(points.T, weights, budgets)
    for work in (0, 1, 300, 3_000, 100_000):
        search.advance(0.0, work)
        assert search.ceiling >= gains.max()
        assert search.floor(k) <= least


@pytest.mark.parametrize("seed", range(60))
def test_a_projection_and_its_remainder_add_up_to_no_more_than_the_optimum(seed):
    points, weights, k = tiny(seed)
    least, spectrum = optimum(points, weights, k), Spectrum(points, weights)
    assert spectrum.floor(k) <= least
    for axes in (1, 2, 3):
        projection = spectrum.projection(k, axes, least)
        assert optimum(projection.points, weights, k) + projection.remainder <= least * (1 + 1e-12)


def test_a_case_worked_on_paper():
    """A center collects 2 · (2 − 1) between two points, and as much on one: 8 − 2 · 2."""
    search = Search(np.array([[0.0, 2, 10, 12], [0, 0, 0, 0]]), np.ones(4), np.full(4, 2.0))
    search.advance(1e-9, 1e6)
    assert search.done
    assert search.floor(2) == pytest.approx(4)


@pytest.mark.parametrize("seed", range(0, 320, 8))
def test_it_is_exact_on_a_line(seed):
    points, weights, k = tiny(seed)
    floor, least = kmviz.cost_floor(points, k, weights), optimum(points, weights, k)
    assert floor.value == pytest.approx(least, rel=1e-9, abs=0)
    assert floor.best.cost == pytest.approx(least, rel=1e-9, abs=0)


@pytest.mark.parametrize("k", [2, 7, 13, 40, 59])
@pytest.mark.parametrize("direction", [[1], [1, 1, 1], [0, 3], [2, -1]])
def test_even_steps_along_any_line_tie_and_are_still_exact(k, direction):
    sizes = np.diff(np.arange(k + 1) * 60 // k)
    least = (sizes * (sizes**2 - 1) / 12).sum() * np.square(direction).sum()
    floor = kmviz.cost_floor(np.outer(np.arange(60), direction), k)
    assert least * (1 - 1e-6) <= floor.value <= least
    assert floor.best.cost == pytest.approx(least)


@pytest.mark.filterwarnings("error")
def test_awkward_data_gets_a_floor_under_every_restart(problem):
    points, weights, k = problem
    floor = kmviz.cost_floor(points, k, weights, effort=0.05)
    rival = kmviz.fit(points, k, weights=weights, seed=1, restarts=5)
    assert 0 <= floor.value <= min(floor.best.cost, rival.cost)
    assert len(floor.best.labels) == len(points)


def test_iris_is_nearly_proved_and_the_same_every_time():
    points = kmviz.read_points(TABLES / "iris.csv").points
    floor = kmviz.cost_floor(points, 3)
    assert floor.best.cost == pytest.approx(78.851441426146)
    assert 0 < floor.gap == 1 - floor.value / floor.best.cost < 0.005
    assert kmviz.cost_floor(points, 3).value == floor.value


def test_many_dimensions_get_more_than_the_spectral_floor():
    points = kmviz.read_points(TABLES / "wine.csv").points
    points = (points - points.mean(axis=0)) / points.std(axis=0)
    spectral = np.linalg.eigvalsh(points.T @ points)[:-2].sum()
    floor = kmviz.cost_floor(points, 3, effort=0.1)
    assert 1.04 * spectral < floor.value < floor.best.cost


def test_many_points_with_copies_are_grouped_and_all_labeled():
    rng = np.random.default_rng(0)
    points = np.round(rng.normal(0, 22, (60_000, 2)) + 150 * rng.integers(0, 2, (60_000, 2)))
    floor = kmviz.cost_floor(points, 4, effort=0.3)
    assert 0 < floor.gap < 0.02
    cost = np.square(points - floor.best.centers[floor.best.labels]).sum()
    assert floor.best.cost == pytest.approx(cost)


def test_more_effort_proves_more():
    points = np.random.default_rng(0).random((300, 2))
    values = [kmviz.cost_floor(points, 7, effort=effort).value for effort in (0.01, 0.05, 0.5)]
    assert all(a < b for a, b in pairwise(values))


def test_progress_can_stop_it_or_cancel_it():
    points = kmviz.read_points(TABLES / "iris.csv").points
    early = kmviz.cost_floor(points, 3, progress=lambda floor: floor.gap < 0.2)
    assert 0.002 < early.gap < 0.2
    with pytest.raises(ZeroDivisionError):
        kmviz.cost_floor(points, 3, progress=lambda _: 1 / 0)


def test_as_many_centers_as_points_leave_no_gap():
    floor = kmviz.cost_floor([[0, 0], [1, 1], [1, 1]], 2)
    assert (floor.value, floor.best.cost, floor.gap) == (0, 0, 0)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"k": 4}, "only 3 distinct"),
        ({"effort": 0}, "effort"),
        ({"effort": "high"}, "effort"),
        ({"init": [[0.0]]}, "shape"),
        ({"weights": [1, -1, 1]}, "negative"),
    ],
)
def test_bad_input_is_named(given, cause):
    with pytest.raises(kmviz.InputError, match=cause):
        kmviz.cost_floor([0, 1, 5], **{"k": 2} | given)


@pytest.mark.skipif(not SHARED.exists(), reason="needs the public data")
def test_it_passes_no_best_known_cost():
    for row in csv.DictReader((SHARED / "reference_costs.csv").read_text().splitlines()):
        points = kmviz.read_points(SHARED / "points" / row["file"]).points
        floor = kmviz.cost_floor(points, int(row["k"]), effort=0.1)
        assert 0.8 * float(row["cost"]) < floor.value <= float(row["cost"])
