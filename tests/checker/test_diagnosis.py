"""The checker's verdicts on implementations that are right, and on ones that are not."""

import warnings

import numpy as np
import pytest
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import kmviz
from kmviz.checker import check
from kmviz.data.samples import SAMPLES

WRITINGS = {
    "": lambda steps: steps,
    "rounded to 4 decimals": lambda steps: steps.round(4),
    "rounded to 6 significant digits": np.vectorize(lambda value: float(f"{value:g}")),
    "32-bit": lambda steps: steps.astype(np.float32),
}


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1):
        yield


def scikit_learn(points, start, **options):
    def fitted(limit):
        with warnings.catch_warnings(action="ignore"):
            return KMeans(len(start), init=start, n_init=1, max_iter=limit, **options).fit(points)

    later = [fitted(limit + 1).cluster_centers_ for limit in range(fitted(300).n_iter_)]
    return np.array([start, *later], float)


def notes(report):
    return " ".join(report.notes)


@pytest.mark.parametrize("seed", range(4))
def test_scikit_learn_passes_however_it_is_written(own, seed):
    points, start = own.case(seed)
    steps = scikit_learn(points, start, tol=0)
    assert "no bug" not in notes(check(points, steps))
    for note, write in WRITINGS.items():
        report = check(points, write(steps))
        assert report.is_lloyd
        assert note.replace("6 significant digits", "") in notes(report)
    assert check(points.round(4), steps).is_lloyd
    assert check(points, own.history(own.lloyd, np.float64(np.float32(points)), start)).is_lloyd
    single = scikit_learn(points.astype(np.float32), start.astype(np.float32), tol=0)
    assert "32-bit" in notes(check(points, single))
    assert check(points, single.round(4)).is_lloyd


def test_scikit_learn_passes_on_iris_with_its_ties():
    points = SAMPLES["iris"].load().points
    for seed in range(3):
        start = np.random.default_rng(seed).permutation(points)[:5]
        steps = scikit_learn(points, start, tol=0)
        assert check(points, steps).is_lloyd
        assert check(points, steps.round(4)).is_lloyd


def test_many_points_near_borders_and_scikit_learns_default_tolerance():
    random = np.random.default_rng(0)
    points, start = random.random((20_000, 2)), random.random((4, 2))
    report = check(points, scikit_learn(points, start).round(4))
    assert report.is_lloyd
    assert "as scikit-learn's does by default" in notes(report)
    assert check(points, scikit_learn(points, start, tol=1e-2)).cause.name == "stopping early"


def test_each_mistake_is_named_at_its_first_departure(own, mistake, faulty):
    exposed = 0
    for seed in range(6):
        points, start = own.case(seed)
        steps = own.history(faulty, points, start, limit=8)
        right = [own.lloyd(points, centers, {}) for centers in steps[:-1]]
        wrong = np.abs(right - steps[1:]).max(axis=2) > 1e-9
        if not wrong.any():
            continue
        exposed += 1
        for write in list(WRITINGS.values())[seed % 2 :: 2]:
            report = check(points, write(steps))
            assert report.cause.name == mistake
            assert report.iteration == wrong.any(axis=1).argmax() + 1
        found = check(points, steps).departure
        assert found.centers.tolist() == np.flatnonzero(wrong[found.step - 1]).tolist()
    assert exposed >= 4


@pytest.mark.parametrize("seed", range(5))
def test_stopping_early_is_named_with_the_points_left_to_move(own, seed):
    points, start = own.case(seed)
    steps = own.history(own.lloyd, points, start)[:-2]
    moving = np.flatnonzero(own.nearest(points, steps[-1]) != own.nearest(points, steps[-2]))
    padded = np.concatenate([steps, steps[-1:], steps[-1:]])
    for written in (steps, steps.round(4), steps.round(2), padded):
        report = check(points, written)
        assert (report.cause.name, report.iteration) == ("stopping early", len(steps))
        assert report.departure.rows.tolist() == moving.tolist()


def test_the_points_involved_are_the_ones_mishandled(own):
    points, start = own.case(0)
    report = check(points, own.history(own.lloyd, points[:-1], start))
    assert report.involved() == f"1 point went to no center: data row {len(points)}."

    report = check(points, own.history(own.lloyd, np.delete(points, 41, axis=0), start))
    assert report.cause is None
    assert report.departure.rows.tolist() == [41]


@pytest.mark.parametrize("seed", range(4))
def test_a_small_unknown_fault_is_never_lloyd(own, seed):
    points, start = own.case(seed)
    steps = own.history(own.lloyd, points, start)
    at = 1 + seed % (len(steps) - 2)
    for written, nudge in ((steps.copy(), 1e-5), (steps.round(4), 2e-3)):
        written[at, seed % 3, 1] += nudge
        report = check(points, written)
        assert (report.iteration, report.cause) == (at, None)
        assert report.departure.centers.tolist() == [seed % 3]


def test_a_mistake_is_still_named_beside_a_second_small_one(own):
    points, start = own.case(0)

    def step(points, centers, memory):
        labels = own.nearest(points, centers)
        return own.middles(points, labels, centers, lambda m: np.median(m, axis=0) * 1.00013)

    report = check(points, own.history(step, points, start))
    assert report.cause.name == "median for mean"
    assert "something else differs too" in report.cause.evidence


@pytest.mark.parametrize(
    ("rule", "expected"), [("last", "the last of the nearest"), ("random", "does not always")]
)
def test_another_tie_rule_is_no_bug(own, rule, expected):
    points = np.indices((13, 13)).reshape(2, -1).T * 1.0
    random = np.random.default_rng(1)

    def step(points, centers, memory):
        distances = own.squared(points, centers)
        rank = np.arange(len(centers)) if rule == "last" else random.random(distances.shape)
        tied = distances == distances.min(axis=1, keepdims=True)
        return own.middles(points, (tied * (1 + rank)).argmax(axis=1), centers)

    steps = own.history(step, points, [[0, 0], [4, 4], [4, 10], [10, 2]])
    for written in (steps, steps.round(4)):
        report = check(points, written)
        assert report.is_lloyd
        assert "A different tie rule" in notes(report)
    assert expected in notes(check(points, steps))


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        (lambda points, old: old, "An empty cluster keeps its center"),
        (lambda points, old: points[7], "moved to one of the points"),
        (lambda points, old: 0 * old, "at the origin"),
        (lambda points, old: points.mean(axis=0), "somewhere else"),
        (lambda points, old: np.nan * old, "NaN"),
    ],
)
def test_another_empty_cluster_rule_is_no_bug(own, place, expected):
    points, start = own.case(0)
    start[1] = 1e4

    def step(points, centers, memory):
        labels = np.nanargmin(own.squared(points, centers), axis=1)
        moved = own.middles(points, labels, centers)
        for center in set(range(len(centers))) - set(labels):
            moved[center] = place(points, centers[center])
        return moved

    steps = own.history(step, points, start)
    for written in (steps, steps.round(4)):
        report = check(points, written)
        assert report.is_lloyd
        assert expected in notes(report)
    steps[1, 0] += 0.01
    assert check(points, steps).iteration == 1


@pytest.mark.parametrize("seed", range(2))
def test_scikit_learns_and_our_own_relocations_pass(own, seed):
    points, start = own.case(seed)
    start[0], start[2] = 1e4, start[1]
    runs = [scikit_learn(points, start, tol=0)]
    for empty in ("farthest", "split"):
        done = kmviz.trace(points, len(start), "lloyd", start, empty=empty).iterations
        runs.append([start, *(one.centers for one in done)])
        runs.append([*(one.before for one in done), done[-1].centers])
    for steps in runs:
        for written in (steps, np.round(steps, 4)):
            report = check(points, written)
            assert report.is_lloyd
            assert "A different empty-cluster rule" in notes(report)


def test_a_nan_center_that_swallows_every_point_is_a_bug(own):
    points, start = own.case(0)
    start[1] = 1e4

    def step(points, centers, memory):
        labels = own.nearest(points, centers)
        return own.middles(points, labels, np.full(centers.shape, np.nan))

    report = check(points, own.history(step, points, start, limit=4))
    assert (report.iteration, report.cause.name) == (2, "division by an empty cluster's size")


def test_code_that_rounds_its_own_centers_or_reorders_them_passes(own):
    points, start = own.case(1)
    steps = own.history(lambda *given: own.lloyd(*given).round(), points, start)
    assert "rounded to whole numbers" in notes(check(points, steps))
    assert check(points, steps).is_lloyd
    steps = own.history(own.lloyd, points, start)
    steps[2:] = steps[2:, ::-1]
    assert "change their order" in notes(check(points, steps))


def test_a_mistake_that_fits_exactly_beats_lloyd_with_an_excuse():
    # The means are 1.33 and 11.33, which round to the medians.
    points = np.array([[0.0], [1], [3], [10], [11], [13]])
    assert check(points, [[[0], [13]], [[1], [11]]]).cause.name == "median for mean"


def test_what_a_run_cannot_show_is_said(own):
    points = np.array([[0, 0], [1, 0.3], [0.2, 1.7], [20, 20], [21.3, 20], [20.5, 22]])
    report = check(points, own.history(own.lloyd, points, points[[0, 3]]))
    assert report.is_lloyd
    assert "cannot rule out Manhattan distance" in notes(report)


def test_too_few_digits_prove_nothing(own):
    points = np.random.default_rng(0).random((200, 2)) * 3
    with pytest.raises(kmviz.InputError, match="more digits"):
        check(points, own.history(own.lloyd, points, points[:4]).round())


def test_edge_shapes(own):
    far = np.array([[0.0], [1], [10], [11]]) + 1.7e12
    assert check(far, own.history(own.lloyd, far, far[:2])).is_lloyd
    assert check(far, own.history(own.lloyd, far, far[:1])).is_lloyd
    assert check(far, own.history(own.lloyd, far, far)).is_lloyd
    assert not check(far, [far[:2], far[:2] * np.inf]).is_lloyd
    assert not check(far, [far[:2], far[:2]]).is_lloyd
