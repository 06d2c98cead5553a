"""Name the bug behind a failed test of a function, by the same rules as for a log."""

from dataclasses import replace

import numpy as np

from kmviz.checker import relations
from kmviz.checker.clusters import assign, single_moves
from kmviz.checker.function.calling import describe_error
from kmviz.checker.function.cases import BYTES, FAR, INTEGERS, TIES, Case
from kmviz.checker.function.judging import Fault
from kmviz.checker.locating import investigate
from kmviz.checker.log_patterns import HARTIGAN
from kmviz.checker.mistake_search import MistakeSearch
from kmviz.checker.mistakes import MISTAKES, Simulation
from kmviz.checker.moves import Cause, FaultStage, Finding, Move
from kmviz.checker.rules import Rule, rules
from kmviz.engine.arrays import Floats
from kmviz.wording import counted

MOST_REPLAYED = 30

_CONVERT = "Convert first, as in np.asarray(points, dtype=float), and the centers too."
#: For a function that is right on everything else, the kind of input is the cause.
ONLY_ON = {
    INTEGERS: Cause(
        "integer truncation", "It is right on floating-point input, but not on integers.", _CONVERT
    ),
    BYTES: Cause(
        "8-bit overflow", "It is right on other input, but 8-bit values wrap around.", _CONVERT
    ),
    FAR: Cause(
        "lost digits",
        "It is right near the origin, but not on values as large as timestamps.",
        "Use 64 bits, and subtract before squaring: |x|² − 2 x·c + |c|² cancels.",
    ),
    "large values": Cause(
        "a number that stands for infinity",
        "It is right on small values, but not where distances run into the millions.",
        "Begin the search for the least distance at infinity.",
    ),
    TIES: Cause(
        "a mishandled tie",
        "It is right until a point is equally near to two centers.",
        "Give a tied point to exactly one of them, whichever you like.",
    ),
}


def name(fault: Fault, stage: FaultStage | None, whole: bool) -> Finding:
    case, answer = fault.case, fault.answer
    if fault.kind == "changes":
        evidence = "The array of points is not the same after the call."
        remedy = "Write to a copy. A row or slice of the points is a view of them, as in s = x[0]."
        return Finding(stage, Cause("changed points", evidence, remedy))
    if fault.kind == "endless":
        assert answer.error is not None
        remedy = "Stop when an assignment changes no label, and compare with a copy of the old."
        return Finding(stage, Cause("an endless loop", f"{describe_error(answer.error)}.", remedy))
    if fault.kind == "raises":
        assert answer.error is not None
        return Finding(stage, facts=(f"It raises {describe_error(answer.error)}",))
    if fault.kind == "shape" or answer.centers is None:
        fact = f"It returns {answer.returned}, not centers of shape {case.start.shape}."
        return Finding(stage, facts=(fact,))
    if fault.kind == "elsewhere":
        fact = "It ends at a fixed point, but not Lloyd's. Does it start from the centers given?"
        return Finding(stage, facts=(fact,))
    found = _run(fault, answer.centers, stage) if whole else _step(case, answer.centers, stage)
    return found if found.stage == stage else Finding(stage)


def sound_variant(faults: list[Fault], whole: bool) -> Finding | None:
    """The name of a sound algorithm that gives every answer which is not Lloyd's."""
    plain = [fault for fault in faults if not fault.case.choices(whole)]
    plain = [fault for fault in plain if fault.case.about not in ONLY_ON]
    if not plain or any(fault.kind != ("elsewhere" if whole else "wrong") for fault in plain):
        return None
    for variant in (mistake for mistake in MISTAKES if mistake.stage is None):
        for simulation in variant.simulations:
            if all(_replays(simulation, fault, whole) for fault in plain):
                evidence = f"Suppose that {simulation.detail}. That gives the same centers."
                cause = Cause(variant.name, evidence, variant.remedy)
                return Finding(None, cause, variant=variant.name)
    return HARTIGAN if whole and all(map(_is_stable, plain)) else None


def _replays(simulation: Simulation, fault: Fault, whole: bool) -> bool:
    assert fault.answer.centers is not None
    move = fault.case.move(fault.answer.centers)
    step, centers = simulation.make(move.points, None), move.before
    for _ in range(MOST_REPLAYED if whole else 1):
        centers = step(centers).centers
    return bool(move.at(centers).all())


def _is_stable(fault: Fault) -> bool:
    assert fault.answer.centers is not None
    labels = assign(fault.case.values, fault.answer.centers)
    return not single_moves(fault.case.values, None, labels)[1].any()


def _step(case: Case, centers: Floats, stage: FaultStage | None) -> Finding:
    move = case.move(centers)
    search = MistakeSearch(move.points, np.array([move.before, centers]), move.tolerance)
    found = investigate([move])
    listed = [one for one in search.exact() if one.stage == stage]
    if listed and (stage == "update" or not found.cause):
        return Finding(stage, listed[0].cause(1))
    return replace(found, facts=found.facts[:1] if stage == "update" else found.facts)


def _run(fault: Fault, centers: Floats, stage: FaultStage | None) -> Finding:
    case = fault.case
    if fault.made is not None:
        made = f"Its centers are Lloyd's after {counted(fault.made, 'iteration')}"
        evidence = f"{made}, of the {len(case.path) - 1} that move them."
        causes: dict[FaultStage | None, tuple[str, str]] = {
            "assign": ("stale centers", "Assign to the centers that the last update made."),
            "update": ("centers that are not moved", "Store the means in the centers."),
        }
        go_on = "Go on until no label changes. Check the limit, the tolerance, and any or all."
        title, remedy = causes.get(stage, ("stopping early", go_on))
        return Finding(stage, Cause(title, evidence, remedy))
    if stage == "update":
        move = case.move(centers, assign(case.values, centers))
        fact = "Its last centers are not the means of any partition of the points."
        return relations.relation(move) or Finding(stage, facts=(fact,))
    move = case.move(centers)
    for rule in rules(move):
        if move.at(_end(rule, move)).all():
            evidence = f"Suppose that {rule.detail}. That gives the same last centers."
            return Finding("assign", Cause(rule.name, evidence, rule.remedy))
    fact = "Its last centers are the means of clusters whose points are not all nearest to them."
    return Finding("assign", facts=(fact,))


def _end(rule: Rule, move: Move) -> Floats:
    for _ in range(MOST_REPLAYED):
        means = move.means(rule.labels(move).astype(np.int32)).centers
        means = np.where(np.isnan(means), move.before, means)
        if np.array_equal(means, move.before):
            break
        move = replace(move, before=means)
    return move.before
