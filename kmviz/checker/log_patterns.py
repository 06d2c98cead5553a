"""Diagnoses from the log as a whole: a reused array, no start, or centers that stop moving."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kmviz.checker import partition
from kmviz.checker.clusters import Weights, assign, iterate, single_moves
from kmviz.checker.lloyd import last_move
from kmviz.checker.locating import UNLIKELY
from kmviz.checker.mistake_search import Hypothesis
from kmviz.checker.moves import Cause, Finding, Move
from kmviz.checker.tolerance import tolerances
from kmviz.engine.arrays import Floats

STOPPED = Finding(
    "stop",
    Cause(
        "stopping early",
        "Every move is Lloyd's, but the last centers are not yet the means of their points.",
        "Go on until an assignment changes no point's cluster. Check the iteration limit, the "
        "tolerance, and that the test looks at every center.",
    ),
)
HARTIGAN = Finding(
    cause=Cause(
        "Hartigan's algorithm or one like it",
        "It ends where no single point's move lowers the cost, which Lloyd's algorithm may not.",
        "Nothing needs mending, unless Lloyd's algorithm was asked for.",
    ),
    variant="Hartigan's algorithm or one like it",
)


def one_array(points: Floats, weights: Weights, written: Floats) -> Finding | None:
    """Detect a log that holds the same array many times, and so only its final values."""
    if last_move(written) or len(written) < 3:
        return None
    tolerance = [one for one in tolerances(points, written) if not one.chopped][-1]
    move = Move(points, weights, written[0], written[0], tolerance)
    if _are_rows(move) or (len(move.wrong) and not _are_means(move)):
        return None
    evidence = (
        f"All {len(written):,} sets of centers are the same, and are already means: the list holds "
        "the final centers over and over."
    )
    remedy = "Append a copy at each iteration, as in steps.append(centers.copy())."
    return Finding("log", Cause("one array logged many times", evidence, remedy))


def missing_start(first: Move) -> list[str]:
    """A note, if the first centers may be an iteration's result."""
    start = replace(first, written=first.before)
    if _are_rows(start):
        return []
    if _are_means(start):
        return [
            "The first centers are already means, so the start seems to be missing. Whatever made "
            "them, the first iteration included, went unchecked. Log the centers before the loop."
        ]
    return [
        "The first centers are not rows of the data. They were taken as the start, so any "
        "iteration before them went unchecked."
    ]


def _are_rows(move: Move) -> bool:
    return bool(move.at(move.points[assign(move.written, move.points)]).all())


def _are_means(move: Move) -> bool:
    if len(move.points) <= partition.FEW:
        return partition.among_few(move) is not None
    return partition.counts_of(move).p_value < UNLIKELY


def repeated_centers(move: Move, hypotheses: list[Hypothesis], iterations: int) -> Finding:
    """The code wrote its centers again, where Lloyd's algorithm moves on."""
    labels = assign(move.points, move.earlier[-1])
    ran = "This iteration ran and changed no point's cluster, though it should have."
    if len(move.earlier) == 1:
        evidence = f"{ran} The centers are still the means of the very first assignment."
        remedy = (
            "Assign to the centers that the last update made, not to the starting ones. If bounds "
            "skip points, keep them as distances: the triangle inequality fails for squares."
        )
        also = [one.cause(iterations).evidence for one in hypotheses if one.stage == "assign"][:1]
        doubt = "If the code had left its loop by then, and only wrote them again, check that test."
        return Finding(
            "assign", Cause("a stale assignment", evidence, remedy), (*also, doubt), labels
        )
    # A tolerance stops at a move that is smaller, in some sense, than all before it.
    moves = np.abs(np.diff([*move.earlier, move.before, move.expected.centers], axis=0))
    lengths = np.nan_to_num(np.linalg.norm(moves, axis=2))
    sizes = (lengths.max(axis=1), lengths.sum(axis=1), lengths.min(axis=1))
    plausible = any(size.argmin() >= len(size) - 2 for size in sizes)
    # One repeat is also how a run ends whose assignment has changed nothing.
    plausible = plausible and iterations > len(move.earlier) + 1
    if hypotheses and hypotheses[0].stage:
        return Finding(hypotheses[0].stage, hypotheses[0].cause(iterations), (ran,), labels)
    doubt = "The last centers are written twice. An assignment that skips points would do that too."
    return replace(STOPPED, stage="stop" if plausible else None, facts=(doubt,))


def sound_ending(moves: Sequence[Move], written: Floats, found: Finding) -> Finding | None:
    """Recognize a run that is not Lloyd's but ends at a fixed point, as Hartigan's does."""
    first = moves[0]
    if found.stage == "update" or (found.cause and found.cause is not partition.SKIPPED):
        return None
    end = replace(first, before=written[-1], written=written[-1])
    if len(end.wrong) or not end.expected.sizes.all():
        return None

    def cost(centers: Floats) -> float:
        gaps = first.points - centers[iterate(first.points, centers).labels]
        return float(np.average((gaps**2).sum(axis=1), weights=first.weights))

    stable = not (single_moves(first.points, first.weights, end.expected.labels)[1] > 0).any()
    ahead = all(cost(one.written) <= cost(one.expected.centers) * (1 + 1e-6) for one in moves)
    means = found.stage == "assign" or cost(first.written) < 0.999 * cost(first.expected.centers)
    if stable and ahead and means and found.cause is None:
        return HARTIGAN
    if last_move(written) == 1:
        fact = (
            "These look like a start and an end alone. The end is a fixed point, but not the one "
            "that Lloyd's algorithm reaches from this start."
        )
        return Finding(facts=(fact,))
    return None
