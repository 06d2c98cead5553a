"""The sentences for a run's coarse steps: start, jump, assign, move and end."""

import numpy as np
from numpy.typing import NDArray

from kmviz.data.agreement import Agreement
from kmviz.engine.arrays import Labels
from kmviz.engine.bounds import Bound
from kmviz.engine.distances import SQUARED
from kmviz.engine.methods import LOCAL_SEARCHES
from kmviz.engine.results import Iteration
from kmviz.views.methods import SCRIPTS, SPLITS, titled_reason
from kmviz.views.stage.drawing import Drawing
from kmviz.wording import (
    apart,
    at_least,
    at_most,
    capitalized,
    centers_named,
    counted,
    gap_at_most,
    listing,
    number,
    percent,
    rounded,
    score,
)

_STARTS = {
    "k-means++": "chosen by k-means++, which favors points far from the centers it already has",
    "plain-k-means++": "chosen by the textbook's k-means++, with one weighted draw for each",
    "random-points": "on points picked at random",
    "random-partition": "at the means of random groups, so all are near the middle",
    "farthest-first": "placed in turn on the point farthest from those before",
}

_JUMPS = {
    "placed": "You moved {centers}. The run goes on from here.",
    "farthest": "An empty cluster starts again on the point that is served worst. That moves"
    " {centers}.",
    "split": "An empty cluster takes half of the widest one: {centers} jump to its two halves.",
    "outlier": "A lone point is set aside as an outlier, and {centers} split the widest cluster.",
    "swap": "The run was stuck at cost {cost}. A swap takes a center from where it helps least to"
    " where the error is large, which moves {centers}. Only swaps that pay off are shown.",
}


def tree_text(drawing: Drawing) -> str:
    tree, rule = drawing.tree, SPLITS[drawing.trace.options.split]
    leaves = counted(int(np.count_nonzero(tree.left < 0)), "leaf", "leaves")
    return (
        f"The tree has {counted(len(tree.left), 'box', 'boxes')}, {leaves} and a depth of"
        f" {tree.depth.max()} (rule: {rule}). It is built once, and serves every iteration."
    )


def start_text(drawing: Drawing) -> str:
    trace, options = drawing.trace, drawing.trace.options
    how = _STARTS[options.init] if isinstance(options.init, str) else "where they were placed"
    verb = "starts" if trace.k == 1 else "start"
    text = (
        f"{counted(trace.k, 'center')} {verb} out {how}. None of the"
        f" {counted(len(trace.points), 'point')} has a cluster yet."
    )
    if found := drawing.subclusters_in(1):
        text = (
            f"BIRCH has summed up {counted(len(trace.points), 'point')} as"
            f" {counted(len(found.weights), 'subcluster')}, the circles, none with a radius above"
            f" {at_most(found.radii.max(), 3)}. The centers start out {how}."
        )
    if options.restarts > 1:
        text += f" This start ends best of the {options.restarts} that were tried."
    return text


def jump_text(drawing: Drawing, one: Iteration) -> str:
    centers = centers_named(sorted({jump.center for jump in one.relocations}))
    cost = number(drawing.iteration(one.number - 1).cost)
    return _JUMPS[one.relocations[0].reason].format(centers=centers, cost=cost)


def assign_text(drawing: Drawing, one: Iteration) -> str:
    noun = "subcluster" if drawing.subclusters_in(one.number) else "point"
    if one.method in LOCAL_SEARCHES:
        if not one.moved:
            return f"Each {noun}'s best move was tried, and none would lower the cost."
        return (
            f"Each {noun}'s best move was tried, and {counted(one.moved, 'point')} moved."
            f" {_change(drawing.iteration(one.number - 1).cost, one.cost)}"
        )
    if one.method == "approximate":
        text = "Owned boxes go to their owners, and any given up on are shared out. Counted that"
        text += f" way, the cost is {number(one.assigned_cost)}."
    elif one.number == 1:
        text = _first_assignment(drawing, noun, number(one.assigned_cost))
    elif not one.moved:
        text = f"No {noun} changes cluster: each is already with its nearest center."
    else:
        verb = "switches" if one.moved == 1 else "switch"
        text = f"{counted(one.moved, 'point')} {verb} to a center that is now nearer. "
        text += _change(drawing.iteration(one.number - 1).cost, one.assigned_cost)
    if empty := np.flatnonzero(one.sizes == 0).tolist():
        return f"{text} {capitalized(centers_named(empty))} got no {noun}."
    return f"{text} {_saving(drawing, one)}".strip()


def _first_assignment(drawing: Drawing, noun: str, cost: str) -> str:
    """The first assignment's sentence, which also says what the cost is."""
    return (
        f"Every {noun} joins its nearest center. The cost is {cost}: each {noun}'s"
        f" {drawing.trace.distance.name} to its center, added up."
    )


def _saving(drawing: Drawing, one: Iteration) -> str:
    count = len(drawing.trace.data.points)
    if SCRIPTS[one.method].on_tree:
        boxes = counted(one.work.nodes, "box", "boxes")
        return f"The method checked {boxes}, counting those that it split."
    if one.method == "hamerly" and (skipped := count - one.work.pairs // drawing.trace.k):
        return f"Thanks to their bounds, {skipped:,} of {count:,} points were skipped."
    if one.method == "yinyang" and one.work.pairs < (pairs := count * drawing.trace.k):
        return f"The bounds left {one.work.pairs:,} of {pairs:,} distances to measure."
    return ""


def move_text(drawing: Drawing, one: Iteration) -> str:
    distance = drawing.trace.distance
    lengths = distance.length(distance.of_gap(one.centers - one.before).sum(axis=1))
    middle = "mean of its points" if distance is SQUARED else "median of its points, axis by axis"
    return (
        f"Each center moves to the {middle}. Center {lengths.argmax()} goes"
        f" farthest, by {number(lengths.max(), 3)}. {_change(one.assigned_cost, one.cost)}"
    )


def _change(before: float, after: float) -> str:
    if abs(before - after) <= 1e-13 * before:
        return f"The cost stays at {number(after)}."
    first, second = apart(before, after)
    return f"The cost {'falls' if after < before else 'rises'} from {first} to {second}."


def end_text(drawing: Drawing) -> str:
    trace, result = drawing.trace, drawing.trace.result
    last, cost = trace.iterations[-1], number(result.cost)
    after = f"After {counted(len(trace.iterations), 'iteration')}"
    if result.stop_reason == "max_iter":
        text = f"{after} the run reaches its limit, unfinished, at cost {cost}."
    elif result.stop_reason == "tol":
        share = f"{at_most(rounded(100 * trace.options.tol, 12), 2)}%"
        text = f"{after} the cost falls by less than {share}, so the run stops at cost {cost}."
    elif drawing.subclusters_in(last.number):
        text = f"{after} no subcluster moves, at cost {number(last.cost)}. Each point then takes"
        text += f" its own nearest center, which gives a cost of {cost}."
    elif last.method == "lkm":
        text = f"{after} no single move can lower the cost of {cost}."
        text += _gain_of_lkm(drawing)
    else:
        text = f"{after} nothing changes any more. The cost is {cost}."
        if trace.k > 1 and result.cost > 0:
            text += " This is a local optimum."
    if result.empty_clusters:
        text += f" Empty: {centers_named(result.empty_clusters, 'cluster')}."
    if result.outliers:
        text += f" Outliers: {listing(result.outliers)}."
    return text


def _gain_of_lkm(drawing: Drawing) -> str:
    """What LKM found beyond a Lloyd run that came before it."""
    iterations = drawing.trace.iterations
    opening = max(one.number for one in iterations if one.fresh)
    if opening == 1 or iterations[opening - 1].relocations:
        return ""
    before, after = iterations[opening - 2].cost, drawing.trace.result.cost
    if after >= before * (1 - 1e-12):
        return " LKM found nothing to improve here."
    return f" LKM took over at {apart(before, after)[0]}."


def agreement_text(classes: NDArray[np.object_], labels: Labels) -> str:
    agreement = Agreement(classes, labels)
    return (
        f" Against the known classes: purity {percent(agreement.purity)}, adjusted Rand index"
        f" {score(agreement.adjusted_rand)}."
    )


def has_met(bound: Bound, cost: float) -> bool:
    return bound.value >= cost * (1 - 1e-9)


def bound_text(bound: Bound, cost: float) -> str:
    if not bound.exists:
        return f"Nothing is proved here about where this run ends. {titled_reason(bound.reason)}"
    if bound.radius is None:
        trap = "Each center is trapped in a box"
    else:
        trap = f"No center can move more than {at_most(bound.radius, 3)}"
    if has_met(bound, cost):
        return "The bound has met the cost: the centers are trapped where they stand."
    if not bound.value:
        return f"{trap}. That is too loose to prove any bound above 0."
    return f"{trap}, so this run will end at {at_least(bound.value)} or more."


def gain_text(bound: Bound, cost: float) -> str:
    """How much of `cost` the run can still gain, or "" if the bound says nothing of that."""
    if not bound.value or has_met(bound, cost):
        return ""
    left = gap_at_most(bound.value, cost)
    return f"From {left.base} it can fall by at most {left.percent}."
