"""`check_function`: run every test input, choose the clearest failure, and shrink it."""

import inspect
import math
from dataclasses import replace
from typing import get_args

import numpy as np

from kmviz.checker import relations
from kmviz.checker.function import naming
from kmviz.checker.function.calling import Answer, Caller, Function
from kmviz.checker.function.cases import BYTES, EMPTY, FAR, INTEGERS, TIES, TINY, Case, cases
from kmviz.checker.function.judging import Fault, Judge, Kind
from kmviz.checker.function.report import FunctionReport
from kmviz.checker.function.shrinking import shrink
from kmviz.checker.function.watching import watched_stage
from kmviz.checker.locating import investigate
from kmviz.checker.moves import FaultStage, Finding
from kmviz.checker.partition import FEW
from kmviz.engine.errors import InputError
from kmviz.wording import listing

SECONDS = 5.0
#: After this many calls that did not return, the other cases are left untried.
MOST_TIMEOUTS = 12
#: A failure is named on up to this many points, where fewer rules fit by chance.
MOST_NAMED = 60


def check_function(
    function: Function, whole: bool = False, *, integers: bool = True, seconds: float = SECONDS
) -> FunctionReport:
    """Test `function(points, centers)`, which returns the next centers, or if `whole` the last.

    It is called in this process, a few hundred times at most, on arrays of its own.
    integers: whether to try integer and 8-bit arrays too.
    seconds: the limit on one call. It holds on the main thread, on systems other than Windows.
    """
    _check_arguments(function, seconds)
    call, judge = Caller(function, seconds), Judge(whole)
    answers: list[tuple[Case, Answer]] = []
    with np.errstate(all="ignore"):
        for case in cases(whole):
            if call.timeouts < MOST_TIMEOUTS and (integers or case.about not in (INTEGERS, BYTES)):
                answers.append((case, call(case)))
        if _shifted(judge, answers):
            judge = Judge(whole, any_order=False)
        faults, notes = _faults(judge, answers)
        name = getattr(function, "__name__", "")
        name = name if name.isidentifier() else "run" if whole else "step"
        report = FunctionReport(name, whole, len(answers) - len(faults), len(answers), notes)
        return _explained(report, faults, call, judge) if faults else report


def _check_arguments(function: Function, seconds: float) -> None:
    if not callable(function):
        raise InputError(f"Give the function itself, not a {type(function).__name__}.")
    if not (isinstance(seconds, int | float) and 0 < seconds < 1e6):
        raise InputError(f"The limit on one call must be some seconds above 0, not {seconds!r}.")
    try:
        signature = inspect.signature(function)
    except ValueError:
        return
    try:
        signature.bind("points", "centers")
    except TypeError as error:
        raise InputError(
            f"The function takes {signature}, but is called with (points, centers). Wrap it, as "
            "in lambda points, centers: yours(points, len(centers), centers)."
        ) from error


def _shifted(judge: Judge, answers: list[tuple[Case, Answer]]) -> bool:
    """Whether the centers always come back rotated by one offset, which is an indexing bug."""
    shifts = set()
    for case, answer in answers:
        k, centers = len(case.start), answer.centers
        if k > 2 and not judge.whole and centers is not None and centers.shape == case.start.shape:
            rows = judge.order(case, centers, case.first.centers)
            if rows is not None and not case.choices(whole=False):
                offsets = set((rows - np.arange(k) + 1) % k - 1)
                shifts.add(offsets.pop() if len(offsets) == 1 else 0)
    return len(shifts) == 1 and shifts != {0}


def _faults(judge: Judge, answers: list[tuple[Case, Answer]]) -> tuple[list[Fault], list[str]]:
    """The failures, and notes on what is odd but no failure."""
    faults, notes = [], []
    rounds = False
    for case, answer in answers:
        fault = judge(case, answer)
        if fault is None:
            centers = answer.centers
            if answer.changed_start:
                notes.append(
                    "It changes the array of centers that it is given. A caller that keeps the "
                    "old centers, to log them or to test for convergence, must copy them."
                )
            if case.about == EMPTY and centers is not None and np.isnan(centers).any():
                notes.append(
                    "An empty cluster's center becomes NaN. That is accepted, but argmin would "
                    "then give it every point."
                )
        elif case.about in (INTEGERS, BYTES) and isinstance(answer.error, TypeError | ValueError):
            notes.append("It refuses arrays of integers. That is no bug.")
        elif case.about in (FAR, TINY) and fault.stage == "stop":
            notes.append("Its tolerance depends on the units, so on some scales it stops early.")
        elif (case.about == TINY and fault.kind == "wrong") or _guards_division(fault, judge.whole):
            rounds = True
        else:
            faults.append(fault)
    # Code that is wrong on ordinary points is wrong on tiny ones too, without any rounding.
    if rounds and not faults:
        notes.append("It rounds, or adds a small constant, which shows on extreme scales.")
    return faults, list(dict.fromkeys(notes))


def _guards_division(fault: Fault, whole: bool) -> bool:
    """Whether the centers are off only as they are when a count has 1e-8 or less added to it."""
    case, centers = fault.case, fault.answer.centers
    if case.about != FAR or fault.kind != "wrong" or centers is None:
        return False
    shares = 1 - centers / (case.path[-1] if whole else case.first.centers)
    return bool(
        shares.min() >= 0 and shares.max() < 1.1e-8 and np.ptp(shares, axis=1).max() < 1e-13
    )


def _priority(fault: Fault, whole: bool) -> tuple[object, ...]:
    """A sort key that puts first a failure on plain input whose answer shows the stage."""
    case = fault.case
    stages = ("update", "assign", "stop", None)
    return (
        case.about in naming.ONLY_ON,
        bool(case.choices(whole)),
        get_args(Kind).index(fault.kind),
        stages.index(fault.stage),
        case.points.shape[1] == 1,
        -(fault.made or 0) if len(case.points) <= FEW else 0,
    )


def _explained(
    report: FunctionReport, faults: list[Fault], call: Caller, judge: Judge
) -> FunctionReport:
    whole, notes = judge.whole, list(report.notes)
    chosen = min(faults, key=lambda fault: _priority(fault, whole))
    # Code that ignores its start also ends at other fixed points, but does so nearly always.
    if 3 * report.passed > len(faults) and (sound := naming.sound_variant(faults, whole)):
        return replace(report, fault=chosen, finding=sound)

    small, ended = chosen, True
    if chosen.kind != "endless" and judge(chosen.case, call(chosen.case)) is None:
        notes.append("It fails only at times: it is random, or keeps something between calls.")
    else:
        small, ended = shrink(chosen, lambda case: judge(case, call(case)), whole)
    if not ended:
        notes.append("The search for a smaller input ran out of its budget.")
    stage = _stage(chosen if len(chosen.case.points) <= FEW else small, call, judge)
    finding = _named(small, [f for f in faults if f.kind == chosen.kind], stage, whole)
    kinds = list(dict.fromkeys(fault.case.about for fault in faults))
    if chosen.case.about in naming.ONLY_ON and chosen.kind == "wrong":
        finding = Finding(stage, naming.ONLY_ON[chosen.case.about])
    elif len(kinds) <= 3:
        notes.insert(0, f"It fails only on the inputs with {listing(kinds)}.")
    return replace(report, notes=notes, fault=small, finding=finding)


def _stage(fault: Fault, call: Caller, judge: Judge) -> FaultStage | None:
    if fault.kind == "changes":
        return "update"
    if fault.kind == "endless":
        return "stop" if judge.whole else None
    if fault.kind == "raises" and EMPTY in fault.case.choices(judge.whole):
        return "update"
    if fault.case.about == TIES:
        return "assign"
    if len(fault.case.points) > FEW:
        centers = fault.answer.centers
        if fault.kind != "wrong" or fault.stage or centers is None:
            return fault.stage
        return investigate([fault.case.move(centers)]).stage
    return watched_stage(call, fault, judge.whole)


def _named(small: Fault, alike: list[Fault], stage: FaultStage | None, whole: bool) -> Finding:
    """Few points fit many explanations, so the name is taken from a larger failure."""
    own = naming.name(small, stage, whole)
    plain = [
        fault
        for fault in alike
        if len(fault.case.points) <= MOST_NAMED
        and fault.case.about not in naming.ONLY_ON
        and fault.stage in (None, small.stage)
    ]
    if small.kind != "wrong" or small.made is not None or not plain:
        return own
    larger = max(
        plain, key=lambda fault: math.prod(fault.case.points.shape) / len(fault.case.start)
    )
    found = naming.name(larger, stage, whole)
    if found.cause is None:
        return replace(own, cause=None) if own.facts else found
    centers = small.answer.centers
    related = None if whole or centers is None else relations.relation(small.case.move(centers))
    for one in (own, related) if stage == "update" else ():
        if one and one.cause and one.cause.name == found.cause.name:
            return one
    evidence = found.cause.evidence
    if not evidence.startswith("Suppose"):
        evidence = f"On a larger input: {evidence}"
    return Finding(stage, replace(found.cause, evidence=evidence))
