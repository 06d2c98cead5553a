"""The stage of faults that no list holds, from centers, and from labels. And odd logs."""

import numpy as np
import pytest

import kmviz
from kmviz.checker.counts import whole_counts


@pytest.fixture
def run(own):
    """Checks the log of code that is given by its assignment, its update, or both."""
    points, start = own.case(0)

    def check(assign=own.nearest, update=None, labels=False, write=np.asarray):
        logged = []

        def step(points, centers, memory):
            logged.append(assign(points, centers))
            means = own.middles(points, logged[-1], centers)
            sizes = np.bincount(logged[-1], minlength=len(centers))[:, None]
            return update(means, centers, sizes) if update else means

        steps = own.history(step, points, start, limit=6)
        return kmviz.check(points, write(steps), labels=logged if labels else None), logged

    return check


@pytest.mark.parametrize("k", [2, 5, 8])
def test_whole_counts_are_found_for_any_partition_and_for_nothing_else(k):
    random = np.random.default_rng(k)
    points, labels = random.normal(size=(200, 2)), random.integers(k, size=200)
    means = np.array([points[labels == j].mean(axis=0) for j in range(k)])
    half = np.full(means.shape, 1e-14)
    found = whole_counts(points, None, means, half)
    assert found.sizes.tolist() == np.bincount(labels).tolist()
    assert found.p_value < 0.01
    assert whole_counts(points, None, means + 1e-4, half).sizes is None


def test_a_partition_by_an_unlisted_rule_is_recovered(own, run):
    def skewed(points, centers):
        stretch = np.linspace(0.4, 2, points.shape[1])
        return own.nearest(points * stretch, centers * stretch)

    report, logged = run(skewed)
    assert (report.stage, report.cause) == ("assign", None)
    assert report.departure.their_labels.tolist() == logged[0].tolist()
    assert run(skewed, write=lambda steps: steps.round(5))[0].stage == "assign"


@pytest.mark.parametrize(
    ("assign", "name"),
    [
        (lambda own, x, c: own.nearest(x[:, 1:], c[:, 1:]), "a column ignored"),
        (lambda own, x, c: own.nearest(x, c[:-1]), "a center left out"),
        (lambda own, x, c: own.squared(x, c).argmax(axis=1), "the farthest center"),
    ],
)
def test_a_rule_that_fits_is_named(own, run, assign, name):
    for labels in (False, True):
        report, _ = run(lambda x, c: assign(own, x, c), labels=labels)
        assert (report.stage, report.cause.name) == ("assign", name)


@pytest.mark.parametrize(
    ("update", "words"),
    [
        (lambda means, old, sizes: means * sizes, "times its mean, and it has"),
        (lambda means, old, sizes: means * sizes / (sizes + 1), "one more than"),
        (lambda means, old, sizes: means * 0.93, "0.93 times its mean"),
        (lambda means, old, sizes: means + 0.25, "off its mean by 0.25"),
        (lambda means, old, sizes: 0.7 * old + 0.3 * means, "moved 0.3 of the way"),
        (lambda means, old, sizes: means[:, ::-1], "column 1 holds the mean of column"),
        (lambda means, old, sizes: np.vstack([means[:-1], old[-1]]), "did not move"),
        (lambda means, old, sizes: means + np.sin(means), "not the means of any partition"),
    ],
)
def test_an_update_is_related_to_the_true_means(run, update, words):
    report, _ = run(update=update)
    assert report.stage == "update"
    assert words in " ".join(report.explanation)
    assert run(update=update, labels=True)[0].stage == "update"


def test_labels_tell_what_coarse_centers_cannot(own, run):
    def biased(points, centers):
        return (own.squared(points, centers) * np.linspace(1, 3, len(centers))).argmin(axis=1)

    assert run(biased, write=lambda steps: steps.round(1))[0].stage in ("assign", None)
    assert run(biased, labels=True, write=lambda steps: steps.round(1))[0].stage == "assign"


def test_right_labels_pass_however_they_are_lined_up(own):
    points, start = own.case(2)
    steps = own.history(own.lloyd, points, start)
    labels = np.array([own.nearest(points, centers) for centers in steps])
    placeholder = np.vstack([0 * labels[:1], labels[:-1]])
    for given in (labels, labels[:-1], labels[:-1] + 1, labels.T, labels[-1], placeholder):
        assert kmviz.check(points, steps, labels=given).is_lloyd
    assert kmviz.check(points, steps, labels=labels[[-1] * len(labels)]).stage == "log"


def test_centers_that_stand_after_one_iteration_are_a_stale_assignment(own):
    points, start = own.case(0)
    steps = own.history(own.lloyd, points, start)
    assert kmviz.check(points, steps[[0, 1, 1]]).stage == "assign"
    assert kmviz.check(points, steps[:2]).stage == "stop"


def test_faults_of_memory_and_of_type(own):
    points = np.random.default_rng(0).integers(0, 256, (200, 3))
    start = points[:4]

    def wrapping(points, centers, memory):
        labels = own.nearest(points.astype(np.uint8), centers.astype(np.uint8))
        return own.middles(points, labels, centers)

    def sharing(points, centers, memory):
        data = memory.setdefault("data", points.astype(float))
        data[:4] = own.lloyd(data, centers, memory)
        return data[:4].copy()

    def reordering(points, centers, memory):
        return np.trunc(own.lloyd(points, centers, memory))[::-1]

    for step, found in (
        (wrapping, "assign 8-bit overflow"),
        (sharing, "update centers that are a view of the data"),
        (reordering, "update integer truncation"),
        (lambda points, centers, memory: points[:4], "update a label used as a row number"),
    ):
        report = kmviz.check(points, own.history(step, points, start, limit=5))
        assert f"{report.stage} {report.cause.name}" == found


def test_odd_logs_of_right_code(own):
    points, start = own.case(0)
    steps = own.history(own.lloyd, points, start)
    for rows, words in (
        ([0, *range(len(steps))], "written again"),
        ([0, -1], "went unchecked"),
        (range(1, len(steps)), "the start seems to be missing"),
    ):
        report = kmviz.check(points, steps[list(rows)])
        assert report.is_lloyd
        assert words in " ".join(report.notes)
    report = kmviz.check(points, steps[[-1] * 5])
    assert (report.is_lloyd, report.stage) == (False, "log")
    assert ".copy()" in report.cause.remedy


def test_points_that_the_code_rescaled_are_no_fault_of_the_code(own):
    points, _ = own.case(0)
    scaled = (points - points.mean(axis=0)) / points.std(axis=0)
    report = kmviz.check(points, own.history(own.lloyd, scaled, scaled[:3]))
    assert (report.stage, "standardized" in report.cause.evidence) == ("log", True)


@pytest.mark.parametrize("name", ["MacQueen", "Hartigan"])
def test_a_sound_variant_is_named_as_that(own, name):
    points, start = own.case(0)

    def step(points, centers, memory):
        if "labels" not in memory:
            memory["labels"] = own.nearest(points, centers)
            return own.middles(points, memory["labels"], centers)
        labels = memory["labels"]
        for row, point in enumerate(points):
            costs, sizes = ((centers - point) ** 2).sum(axis=1), np.bincount(labels)
            if name == "Hartigan":
                costs *= sizes / (sizes + np.where(np.arange(len(sizes)) == labels[row], -1, 1))
            labels[row] = costs.argmin()
            centers = own.middles(points, labels, centers)
        return centers

    report = kmviz.check(points, own.history(step, points, start))
    assert (report.variant, report.stage) == (f"{name}'s algorithm", None)
    assert "sound variant" in report.verdict
