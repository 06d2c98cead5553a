"""Find whether the assignment or the update went wrong in an iteration, and name the bug.

If the new centers are the means of some partition, the update is right and the assignment is not.
If they are the means of none, the update is wrong. The lists of rules and mistakes only add a name.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kmviz.checker import partition, relations
from kmviz.checker.clusters import assign, iterate
from kmviz.checker.moves import Cause, Finding, Move
from kmviz.checker.rules import Rule, rules
from kmviz.engine.arrays import Floats, Labels
from kmviz.wording import listing

#: Whole counts prove a partition when chance would give them less often than this.
UNLIKELY = 0.003
#: A correction for multiple tests: each further p-value is multiplied by this.
DISCOUNT = 8
#: The iterations, from the departure on, whose counts are sought.
MOST_JUDGED = 5
MOST_SECONDS = 1.0
#: A rule that does not give the very centers is named if it leaves this share of Lloyd's miss.
CLOSE = 0.1

_SAME_POINTS = (
    "That is so if these are the very points that the code clustered, scaled and weighted the "
    "same way."
)


def investigate(moves: Sequence[Move]) -> Finding:
    """Find the fault's stage and cause, from the first wrong iteration and those after it."""
    move = moves[0]
    rule, labels, finished = _best_rule(move)
    ruled = None
    if rule and labels is not None and move.fits(move.means(labels)):
        ruled = Finding("assign" if rule.certain else None, _cause(rule, moves), labels=labels)
        if _empties_are_usual(move, labels):
            return ruled
    if found := relations.relation(move) or ruled or _other_points(move):
        return found
    found = _by_partition(moves)
    if found.stage == "assign" and found.cause is None and rule:
        evidence = f"Suppose that {rule.detail}. That comes far closer than Lloyd's algorithm."
        found = replace(found, cause=Cause(rule.name, evidence, rule.remedy))
    if not finished and found.cause is None:
        found = replace(found, facts=(*found.facts, "Time ran out before every rule was tried."))
    return found


def by_labels(move: Move, labels: Labels) -> Finding:
    """The finding for an assignment that is known, and is not to the nearest centers."""
    deadline = time.monotonic() + MOST_SECONDS
    for rule in rules(move):
        if (rule.labels(move) == labels).all():
            evidence = f"Suppose that {rule.detail}. That gives the same labels."
            return Finding("assign", Cause(rule.name, evidence, rule.remedy), labels=labels)
        if time.monotonic() > deadline:
            break
    cause = partition.SKIPPED if partition.passed_over(move, labels) else None
    return Finding("assign", cause, tuple(partition.patterns(move, labels)), labels)


def _best_rule(move: Move) -> tuple[Rule | None, Labels | None, bool]:
    """The rule whose means come closest, if it does well, and whether all rules were tried."""
    deadline = time.monotonic() + MOST_SECONDS
    best: tuple[Rule | None, Labels | None] = None, None
    least = CLOSE * move.miss(move.expected)
    for rule in rules(move):
        labels = rule.labels(move).astype(np.int32)
        outcome = move.means(labels)
        if move.fits(outcome) and (labels != move.expected.labels).any():
            return rule, labels, True
        if (miss := move.miss(outcome)) < least:
            best, least = (rule, labels), miss
        if time.monotonic() > deadline:
            return *best, False
    return *best, True


def _cause(rule: Rule, moves: Sequence[Move]) -> Cause:
    later = moves[1:MOST_JUDGED]
    again = sum(move.fits(move.means(rule.labels(move).astype(np.int32))) for move in later)
    where = "in this iteration"
    if again and again == len(later):
        where += f" and the next {again}" if again > 1 else " and the next"
    evidence = f"Suppose that {rule.detail}. That gives the same centers {where}."
    return Cause(rule.name, evidence, rule.remedy)


def _empties_are_usual(move: Move, labels: Labels) -> bool:
    """Whether each center without points stays, is lost, or goes to the origin or to a point."""
    lost = np.isnan(move.written).any(axis=1)
    on_a_point = move.at(move.points[assign(np.nan_to_num(move.written), move.points)])
    usual = lost | on_a_point | move.at(move.before) | ~move.written.any(axis=1)
    return bool(np.delete(usual, labels).all())


def _by_partition(moves: Sequence[Move]) -> Finding:
    move = moves[0]
    if len(move.points) <= partition.FEW:
        labels = partition.among_few(move)
        return _no_means(move) if labels is None else _assigned(move, labels)
    counts = partition.counts_of(move)
    if counts.sizes is None and counts.complete:
        return _no_means(move)
    p_value = max(counts.p_value, partition.closeness_p_value(move))
    deadline = time.monotonic() + MOST_SECONDS / 2
    for later in moves[1:MOST_JUDGED]:
        if p_value < UNLIKELY or time.monotonic() > deadline:
            break
        if len(later.wrong) and not later.at(later.before).all():
            more = partition.counts_of(later)
            if more.sizes is None and more.complete:
                return _no_means(move, "A few iterations on, the")
            p_value *= min(1.0, DISCOUNT * max(more.p_value, partition.closeness_p_value(later)))
    if p_value >= UNLIKELY:
        if not partition.search(move, None).possible:
            return _no_means(move)
        if not counts.complete:
            why = "The search for whole counts ran out of its budget"
            why = why if move.weights is None else "Weights leave no whole counts to test"
        else:
            why = "For this many centers, there are too few digits to tell means from other numbers"
        return relations.unmoved(move) or Finding(facts=(f"{why}.",))
    if counts.sizes is None or counts.p_value >= UNLIKELY:
        return Finding(
            "assign", facts=("Whole counts fit the centers, iteration after iteration.",)
        )
    found = partition.search(move, counts.sizes)
    if found.labels is not None:
        return _assigned(move, found.labels)
    if not found.possible:
        return _no_means(move)
    facts = [
        f"The centers balance as the means of {listing(counts.sizes, 9)} points, where Lloyd's "
        f"clusters have {listing(move.expected.sizes, 9)}.",
        "The search for the points of each ran out of its budget. Log the labels to see them.",
    ]
    return Finding("assign", facts=tuple(facts))


def _assigned(move: Move, labels: Labels) -> Finding:
    found = by_labels(move, labels)
    sizes = listing(np.bincount(labels, minlength=len(move.before)), 9)
    fact = f"The centers are the means of other clusters, of {sizes} points."
    return replace(found, facts=(fact, *found.facts))


def _no_means(move: Move, start: str = "The") -> Finding:
    if found := relations.unmoved(move):
        return found
    fact = f"{start} centers are not the means of any partition of the points."
    reach = move.tolerance.extent
    first = move.earlier[0] if move.earlier else move.before
    among = (first >= move.points.min(axis=0) - reach) & (first <= move.points.max(axis=0) + reach)
    if move.earlier:
        return Finding("update", facts=(fact,))
    # A start far from every point suggests other points, more than it does a fault.
    return Finding("update" if among.all() else None, facts=(fact, _SAME_POINTS))


def _rescaled(points: Floats) -> Iterator[tuple[str, Floats]]:
    centered, lowest = points - points.mean(axis=0), points.min(axis=0)
    yield "standardized", centered / points.std(axis=0)
    yield "standardized", centered / points.std(axis=0, ddof=1)
    yield "divided by each column's standard deviation", points / points.std(axis=0)
    yield "scaled from 0 to 1", (points - lowest) / np.ptp(points, axis=0)
    yield "centered on their mean", centered
    yield "divided by 255", points / 255
    yield "scaled to length 1", points / np.linalg.norm(points, axis=1, keepdims=True)


def _other_points(move: Move) -> Finding | None:
    """The code may be right about points that it rescaled first."""
    for words, points in () if move.earlier else _rescaled(move.points):
        if np.isfinite(points).all():
            outcome = iterate(points, move.before, move.weights)
            if outcome.sizes.all() and move.fits(outcome):
                evidence = f"The first iteration is Lloyd's on these points {words}."
                remedy = "Give the points as the code clustered them, after any scaling."
                return Finding("log", Cause("other points", evidence, remedy))
    return None
