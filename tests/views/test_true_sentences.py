"""Sentences are read back as a visitor would read them, and must be true as printed."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest

import kmviz
from kmviz import wording
from kmviz.data.generators import GENERATORS
from kmviz.engine import events
from kmviz.engine.dataset import Dataset
from kmviz.experiments.pruning import PruningComparison
from kmviz.views.exercises.documents import DOCUMENTS
from kmviz.views.explore.table import WorkedTable
from kmviz.views.floor.story import ProofStory
from kmviz.views.floor.verdict import verdict
from kmviz.views.restarts.wall import story
from kmviz.views.stage.scene import Scene

FIGURE = r"(−?\d(?:[\d,]*\d)?(?:\.\d+)?(?: (?:m|b|tr)illion| × 10[⁻⁰¹²³⁴-⁹]+)?)"
POWERS = {" million": "e6", " billion": "e9", " trillion": "e12", " × 10": "e", ",": ""}
SCALES = [1e-5, 1, 37, 1e4, 1e9]


def read(text):
    for word, power in POWERS.items():
        text = text.replace(word, power)
    return Fraction(text.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")))


def figures(pattern, text):
    """The figures that stand in `text` where `pattern` has a #."""
    found = re.search(pattern.replace("#", FIGURE), text)
    assert found, text
    return [read(figure) for figure in found.groups()]


def values(seed, count=2_000):
    """Floats of every size, half of them short decimals, on which rounding most often slips."""
    rng = np.random.default_rng(seed)
    drawn = rng.uniform(1, 10, count) * 10.0 ** rng.integers(-9, 22, count)
    return [
        float(f"{value:.{at % 5}e}") if at % 2 else float(value) for at, value in enumerate(drawn)
    ]


def is_rounded_up(printed, exact):
    """Whether a percentage is `exact` rounded up to two digits, or the least that is printed."""
    return exact <= printed <= max(exact * Fraction(11, 10), Fraction(1, 100))


def blobs(scale, n=150):
    return GENERATORS["overlapping"].make(n) * scale


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.number(1.76e10), "17.6 billion"),
        (wording.number(1.8e19), "1.8 × 10¹⁹"),
        (wording.number(9_999_999.7), "10 million"),
        (wording.number(-0.125, 2), "−0.13"),
        (wording.at_least(0.3), "0.3"),
        (wording.at_least(math.inf), "∞"),
        (wording.at_most(1.04, 2), "1.1"),
        (wording.percent(53, 200), "27%"),
        (wording.percent(996, 1000), "99.6%"),
        (wording.percent(99_999, 100_000), "over 99.9%"),
        (wording.score(0.998), "0.99"),
        (wording.score(-0.001), "0.00"),
        (wording.byte_size(999), "999 B"),
        (wording.byte_size(36_949), "36.9 kB"),
        (wording.byte_size(999_600), "1 MB"),
        (wording.gap(78.851, 142.754), ("78.85", "142.8", "45%")),
        (wording.gap_at_most(21.1452, 21.1397), ("21.15", "21.13", "0.095%")),
    ],
)
def test_cases_worked_on_paper(text, expected):
    assert text == expected


@pytest.mark.parametrize("digits", [1, 2, 4, 10])
def test_a_bound_is_rounded_toward_the_weaker_claim(digits):
    for value in [*values(digits), *(-value for value in values(0, 200))]:
        texts = [
            form(value, digits) for form in (wording.at_least, wording.number, wording.at_most)
        ]
        assert all(re.fullmatch(FIGURE, text) for text in texts)
        low, near, high = (float(read(text)) for text in texts)
        assert low <= value <= high
        assert near in (low, high)
        assert high - low <= 1.001 * abs(value) * 10 ** (1 - digits)


def test_two_bounds_stay_in_their_order():
    for value, step in zip(values(1), np.geomspace(1e-12, 1, 2_000), strict=True):
        larger = value * (1 + step)
        upper, lower = map(read, wording.apart(value, larger, 3, (wording.UP, wording.DOWN)))
        assert value <= float(upper) < float(lower) <= larger


def test_a_percentage_follows_from_the_figures_beside_it():
    for base, step in zip(values(2), np.geomspace(2e-4, 0.9, 2_000), strict=True):
        told = wording.gap(base * (1 - step), base)
        (share,) = figures("#%", told.percent)
        for exact in (100 * step, 100 * (1 - read(told.value) / read(told.base))):
            assert abs(share - exact) <= 0.5001 * 10 ** (math.floor(math.log10(exact)) - 1)


def test_a_verdict_holds_for_the_printed_figures_and_the_real_ones():
    for floor, step in zip(values(3), np.geomspace(2e-7, 0.049, 2_000), strict=True):
        text = verdict(floor, floor * (1 + step))
        low, cost, within = figures(r"less than #\. This one, at #, is within #%", text)
        assert float(low) <= floor
        assert within >= 100 * step * (1 - 1e-9)
        assert is_rounded_up(within, 100 * (cost / low - 1))


@pytest.mark.parametrize("scale", SCALES)
def test_what_a_run_can_gain_is_true_of_the_cost_at_every_step(scale):
    scene, checked = Scene(kmviz.trace(blobs(scale), 4, "lloyd", "random-points")), set()
    for step in (step for step in scene.outline.steps if step["bound"]):
        (bound,) = scene.bounds("box", [step["bound"]])
        if gain := dict(bound["gains"]).get(step["cost"]):
            (end,) = figures("will end at # or more", bound["text"])
            cost, most = figures("From # it can fall by at most #%", gain)
            assert end == read(bound["label"]) <= scene.trace.result.cost
            assert cost == pytest.approx(step["cost"], rel=5e-4)
            assert most >= 100 * (1 - scene.trace.result.cost / step["cost"])
            assert is_rounded_up(most, 100 * (1 - end / cost))
            checked.add(step["phase"])
    assert checked >= {"assign", "move"}


@pytest.mark.parametrize("scale", SCALES)
def test_the_sums_of_a_proof_are_exact(scale):
    proof = ProofStory(Dataset.of(blobs(scale, 60)), 3)
    texts = [proof.frame(at)["text"] for at, stop in enumerate(proof.stops) if stop.line == "tune"]
    for draft, text in zip(proof.drafts[1:], texts, strict=True):
        total, ceiling, floor = figures("# − 3 × # = #,", text)
        assert total - 3 * ceiling == floor <= proof.floor_of(draft)
        assert ceiling >= proof.searches[draft.rounds].ceiling


def test_a_skipped_point_is_told_with_bounds_that_hold():
    scene = Scene(kmviz.trace(blobs(1), 4, "hamerly"))
    told = zip(scene.trace.events(3), scene.events(3)["frames"], strict=True)
    skips = [(event, frame) for event, frame in told if isinstance(event, events.PointSkipped)]
    assert skips
    for event, frame in skips:
        upper, lower = figures("at most # away, and every other center at least #", frame["text"])
        assert event.upper <= upper < lower <= event.lower


def test_a_champion_is_not_credited_with_what_its_rivals_share():
    scene, counts = Scene(kmviz.trace(blobs(1), 5, "blacklist", leaf_size=4)), set()
    tree, centers = scene.trace.tree, scene.trace.iterations[0].before
    for event, frame in zip(scene.trace.events(1), scene.events(1)["frames"], strict=True):
        if isinstance(event, events.NodeVisited):
            held = (centers >= tree.lower[event.node]) & (centers <= tree.upper[event.node])
            inside = [center for center in event.candidates if held[center].all()]
            words = ["is nearest the box", "Only center {} lies inside", "The first, center {},"]
            assert words[min(len(inside), 2)].format(*inside) in frame["text"]
            counts.add(min(len(inside), 2))
    assert counts == {0, 1, 2}


def test_an_abandoned_restart_is_told_with_a_bound_that_the_player_can_only_raise():
    data = Dataset.of(GENERATORS["islands"].make(600))
    comparison = PruningComparison.run(data, "box", k=5, restarts=12, init="random-points")
    assert comparison.abandoned
    for at, restart in enumerate(comparison.pruned.result.restarts):
        if restart.abandoned:
            best, rough = figures(r"best so far, #\. A rough bound of #", story(comparison, at))
            full = kmviz.trace(data, 5, "lloyd", restart.start).bound_curve()
            assert best <= rough <= full[len(restart.costs) - 1]


def test_the_worked_table_explains_a_center_that_was_dragged():
    points = [[1, 1], [2, 1], [4, 3], [5, -4]]
    trace = kmviz.trace(points, 2, "lloyd", points[:2]).continued(1, [[1, 1], [6, -3]])
    outline = Scene(trace).outline
    table = WorkedTable(outline)
    jump = table.worked([step["address"] for step in outline.steps].index("2.jump"))
    assert jump["opening"].startswith("c1 was moved by hand.")
    assert jump["rows"] == [[1, "(3.667, 0)", "(6, −3)"]]
    assert all(jump["opening"] in table.worked_file(kind)["text"] for kind in DOCUMENTS)
