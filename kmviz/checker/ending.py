"""Check a run of which only the end is known: its final centers, its labels, or both.

A correct run ends at a fixed point, where another iteration changes nothing. The report also says
how good that end is: whether moving a point or swapping a center lowers the cost, and how far the
cost is above a proven lower bound. Two correct programs can differ in those.
"""

import time
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from kmviz.checker.clusters import Weights, alive, single_moves
from kmviz.checker.diagnosis import USUAL_TOLERANCE, departure_of, is_vague
from kmviz.checker.history import History
from kmviz.checker.labels import misplaced
from kmviz.checker.lloyd import Follower
from kmviz.checker.locating import by_labels, investigate
from kmviz.checker.mistake_search import MistakeSearch
from kmviz.checker.moves import Finding, Move
from kmviz.checker.report import Report, explained
from kmviz.checker.tolerance import tolerances
from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.fitting import fit
from kmviz.engine.floor import Floor, cost_floor
from kmviz.engine.search.refine import swaps
from kmviz.wording import centers_named, counted, gap_at_most, number, percent

#: Limits on the searches for a better swap and for a lower bound, so that a check stays quick.
SWAP_SECONDS, FLOOR_SECONDS = 0.3, 0.8
MOST_SWAPS = 20
#: A lower cost counts if it is lower by this share.
REAL_GAIN = 1e-6
#: The move after the one that a tolerance stops at may be this much longer, in squares.
NEXT_MOVE = 4


@dataclass(frozen=True, eq=False)
class EndReport(Report):
    #: Whether an iteration would change nothing at all. `is_lloyd` also allows a usual tolerance.
    fixed_point: bool = False
    cost: float = 0.0
    #: The points whose move alone would lower the cost.
    movable: int = 0
    #: The lowest cost that a swap of centers was found to lead to, if that is lower.
    swapped_cost: float | None = None
    floor: Floor | None = None
    #: The same in sentences.
    quality: tuple[str, ...] = ()

    @property
    def iteration(self) -> None:
        return None

    @property
    def verdict(self) -> str:
        if self.stage == "log":
            return "These centers cannot be checked."
        if self.fixed_point:
            return "This is a fixed point of Lloyd's algorithm: another iteration changes nothing."
        if self.is_lloyd:
            return "This is within scikit-learn's default tolerance of a fixed point of Lloyd's."
        return "This is not a fixed point of Lloyd's algorithm: another iteration would change it."

    @property
    def explanation(self) -> list[str]:
        found = Finding(self.stage, self.cause, self.facts)
        told = explained(found) if self.stage or self.cause else list(self.facts)
        return [*told, *self.quality]


def judge_end(
    data: Dataset, weights: Weights, history: History, labels: Labels | None
) -> EndReport:
    points, centers = data.points, history.centers[0]
    twice = np.array([centers, centers])
    allowed = [one for one in tolerances(points, twice, weights is not None) if not one.chopped]
    resting = (Follower(one.seen(points), twice, one, weights=weights).follow() for one in allowed)
    lloyd = next((one for one in resting if one.complete and not is_vague(one)), None)
    tolerance = lloyd.tolerance if lloyd else allowed[-1]
    move = Move(points, weights, centers, centers, tolerance, rows=data.rows)
    notes = [f"{tolerance.note} That is no bug."] if lloyd and tolerance.note else []
    own = move.expected.labels if labels is None else labels
    if len(idle := np.setdiff1d(np.arange(len(centers)), own)):
        notes.append(f"No point belongs to {centers_named(idle.tolist())}, so k is in effect less.")
    strays = misplaced(move, own)
    found = None if lloyd and not len(strays) else _finding(move, own if len(strays) else None)
    report = EndReport(points, history, notes, fixed_point=found is None)
    if found and not (found.stage is None and not found.cause and _is_near(move)):
        report = replace(report, departure=departure_of(move, 1, found))
        report = replace(report, stage=found.stage, cause=found.cause, facts=found.facts)
    if report.stage == "log":
        return report
    return _with_quality(report, data, weights, np.where(own < 0, move.expected.labels, own))


def _is_near(move: Move) -> bool:
    moved = np.nansum((move.expected.centers - move.written) ** 2)
    return len(move.wrong) > 0 and moved <= NEXT_MOVE * USUAL_TOLERANCE * move.points.var(0).mean()


def _finding(move: Move, labels: Labels | None) -> Finding:
    """Why it is no fixed point. `labels` are the code's, if some are not the nearest center's."""
    either = "Either the run stopped early, or its assignment is faulty."
    if labels is not None:
        found = by_labels(move, labels)
        if found.cause or not move.fits(move.means(labels)):
            return found
        fact = f"The centers are the means of their points, but not all are nearest. {either}"
        return Finding(facts=(fact, *found.facts), labels=labels)
    search = MistakeSearch(move.points, np.array([move.before] * 2), move.tolerance, move.weights)
    found = investigate([move])
    listed = [one for one in search.exact() if one.stage and one.mistake.usual]
    if listed and not found.cause and (found.stage == "update") == (listed[0].stage == "update"):
        return Finding(listed[0].stage, listed[0].cause(1))
    if found.stage == "assign" and not found.cause:
        fact = f"The centers are the means of some partition, so the update is right. {either}"
        return Finding(facts=(fact,), labels=found.labels)
    return found


def _with_quality(report: EndReport, data: Dataset, weights: Weights, labels: Labels) -> EndReport:
    centers = report.history.centers[0]
    cost = float(data.weights @ ((data.points - centers[labels]) ** 2).sum(axis=1))
    told = [f"Its cost, the sum of squared distances or inertia, is {number(cost, 7)}."]
    start = centers[alive(centers)]
    if not np.isfinite(cost) or len(start) > len(np.unique(data.points[:10_000], axis=0)):
        return replace(report, cost=cost, quality=tuple(told))
    gains = single_moves(data.points, weights, labels)[1]
    if movable := int((gains > 0).sum()):
        row = gains.argmax() if data.rows is None else data.rows[gains.argmax()]
        told.append(
            f"Single moves lower it: {counted(movable, 'point')} would gain by changing cluster. "
            f"Moving point {row + 1:,} saves {percent(gains.max(), cost)}."
        )
    else:
        told.append("No single point's move to another cluster lowers it.")
    settled = fit(data.points, len(start), init=start, weights=weights)
    swapped, tried = _best_swap(data, weights, settled.centers, settled.cost)
    then = ""
    if settled.cost < cost * (1 - REAL_GAIN):
        told.append(f"More iterations lower it to {number(settled.cost, 7)}.")
        then = " further"
    if swapped:
        told.append(
            f"A swap lowers it{then}, to {number(swapped[0], 7)}: move "
            f"{centers_named(swapped[1])} elsewhere, and iterate again."
        )
    elif tried:
        told.append(f"No swap of a center lowers it{then}, of {tried:,} that were tried.")
    deadline = time.monotonic() + FLOOR_SECONDS
    floor = cost_floor(
        data,
        len(start),
        init=swapped[2] if swapped else settled.centers,
        progress=lambda _: time.monotonic() > deadline,
    )
    told += _against_floor(cost, floor, time.monotonic() > deadline, report.is_lloyd)
    lowest = swapped[0] if swapped else None
    return replace(
        report, cost=cost, movable=movable, swapped_cost=lowest, floor=floor, quality=tuple(told)
    )


def _best_swap(
    data: Dataset, weights: Weights, centers: Floats, cost: float
) -> tuple[tuple[float, list[int], Floats] | None, int]:
    """The lowest cost after a swap, the centers that it moved and where all end; and the tries."""
    best, tried, deadline = None, 0, time.monotonic() + SWAP_SECONDS
    trials = swaps(data, centers, 0, np.random.default_rng(0)) if len(centers) > 1 and cost else ()
    for start in islice(trials, MOST_SWAPS):
        if tried and time.monotonic() > deadline:
            break
        result, tried = fit(data.points, len(start), init=start, weights=weights), tried + 1
        if result.cost < (best[0] if best else cost) * (1 - REAL_GAIN):
            moved = np.flatnonzero((start != centers).any(axis=1)).tolist()
            best = result.cost, moved, result.centers
    return best, tried


def _against_floor(cost: float, floor: Floor, cut_short: bool, is_lloyd: bool) -> list[str]:
    if cost <= floor.value * (1 + REAL_GAIN):
        return ["No clustering costs less: it is on the proven floor."]
    left = gap_at_most(floor.value, cost)
    told = [
        f"No clustering costs less than {left.value}, so at most {left.percent} of the cost, "
        f"{left.base}, can be saved."
        + (" The search for that floor ran out of its budget." if cut_short else "")
    ]
    if floor.best.cost < cost * (1 - REAL_GAIN):
        told.append(f"The best that was found costs {number(floor.best.cost, 7)}.")
        if is_lloyd:
            told.append(
                "That is no bug: another start ends at another local optimum. To compare with "
                "scikit-learn, give both the same start, with n_init=1 and tol=0."
            )
    return told
