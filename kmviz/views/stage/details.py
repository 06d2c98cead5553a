"""The parts of an iteration that the player fetches when it gets there."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmviz.engine import events
from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.fitting import fit
from kmviz.engine.methods import LOCAL_SEARCHES
from kmviz.views import marks
from kmviz.views.marks import Annotation, Mark, Style
from kmviz.views.methods import SCRIPTS
from kmviz.views.stage.drawing import MOST_READ, MOST_STEPPED, Drawing
from kmviz.views.stage.narration import NARRATORS, Setting
from kmviz.views.stage.narration.outline import bound_text, gain_text, has_met
from kmviz.views.stage.payloads import Detail, Events, Factors, Move, RunBound
from kmviz.views.stage.traps import trap_marks
from kmviz.wording import at_least, at_most, gap, number

#: The events with which a node hands over its points.
SETTLING = (events.BoxOwned, events.BoxShared, events.LeafScanned)
#: In place of an owner: a box that `approximate` gave up on, and a leaf that was scanned.
_SHARED, _SCANNED = -1, -2
#: A finished run's bound has met the cost at this share of it. Far from the origin, the allowance
#: for rounding keeps it a little low.
_MET = 0.999
_NEVER = np.iinfo(np.int32).max


def detail_of(drawing: Drawing, iteration: int, brief: bool = False) -> Detail:
    """Labels, boxes and the like after an iteration. One past the last is the result.

    With `brief`, what would need the iteration replayed is left out.
    """
    trace = drawing.trace
    walks = any(SCRIPTS[one.method].on_tree for one in trace.iterations[iteration - 1 : iteration])
    # Events come first: replaying them leaves a method that remembers ready to give its labels.
    detail: Detail = _walk(drawing, iteration) if walks and not brief else {}
    labels = drawing.labels(iteration)
    detail |= {"labels": _narrowed(labels, trace.k), "switched": np.empty(0, np.int64)}
    if iteration > len(trace.iterations):
        sizes = np.bincount(trace.result.labels + 1, trace.weights, trace.k + 1)[1:]
        detail["factors"] = _factors(
            sizes.astype(np.float64), drawing.typical_weight(iteration - 1)
        )
        if trace.iterations[-1].method == "approximate":
            detail["exact"] = _exact_end(drawing)
        return detail
    one = drawing.iteration(iteration)
    if iteration > 1:
        previous = drawing.labels(iteration - 1)
        detail["switched"] = np.flatnonzero(labels != previous)
        if one.method in LOCAL_SEARCHES:
            detail["previous"] = _narrowed(previous, trace.k)
    if any(
        each.method in LOCAL_SEARCHES for each in trace.iterations[iteration - 1 : iteration + 1]
    ):
        detail["factors"] = _factors(one.sizes, drawing.typical_weight(iteration))
    if brief:
        return detail
    if one.method == "approximate":
        detail["exact"] = _exact_move(drawing, iteration)
    if one.method in ("hamerly", "yinyang") and not drawing.sampled:
        skips = (e for e in trace.events(iteration) if isinstance(e, events.PointSkipped))
        detail["skipped"] = np.array([event.point for event in skips], np.int32)
    if one.method == "kd-centers":
        tree, style = trace.center_tree(iteration), Style(color="accent", layer="cuts")
        inner = np.flatnonzero(tree.left >= 0).tolist()
        detail["marks"] = drawing.box_marks(
            tree.cell_lower[0], tree.cell_upper[0], **style | {"width": 1}
        )
        detail["marks"] += [
            mark for node in inner for mark in drawing.cut_marks(tree, node, **style)
        ]
    return detail


def _narrowed(labels: Labels, k: int) -> NDArray[np.unsignedinteger]:
    """Labels in few bytes. A point that `lkm` set aside gets 2k."""
    return np.where(labels < 0, 2 * k, labels).astype(np.min_scalar_type(2 * k))


def _factors(sizes: Floats, weight: float) -> Factors:
    leave = np.divide(sizes, sizes - weight, out=np.zeros(len(sizes)), where=sizes > weight)
    return {"leave": leave.tolist(), "join": (sizes / (sizes + weight)).tolist()}


def _walk(drawing: Drawing, iteration: int) -> Detail:
    """The nodes that were visited, and among them the boxes that were handed over whole."""
    read = drawing.events(iteration)
    visits: list[list[int]] = []
    for index, event in enumerate(read):
        if isinstance(event, events.NodeVisited):
            visits.append([event.node, index, -1, _SCANNED])
        elif isinstance(event, SETTLING):
            owner = _SHARED if isinstance(event, events.BoxShared) else _SCANNED
            visits[-1][2:] = index, getattr(event, "center", owner)
    nodes, visited, settled, owners = np.array(visits, np.int32).T
    part: Detail = {
        "visits": {"nodes": nodes, "events": visited, "settled": settled, "owners": owners}
    }
    if drawing.projection.keeps_boxes:
        whole = owners != _SCANNED
        tree = drawing.tree
        lower, upper = drawing.projection.box(tree.lower[nodes[whole]], tree.upper[nodes[whole]])
        part["boxes"] = {
            "lower": lower,
            "upper": upper,
            "nodes": nodes[whole],
            "owners": owners[whole],
            "events": settled[whole],
        }
    if len(read) == MOST_READ:
        part["caption"] = f"boxes: those of the first {MOST_READ:,} events"
    return part


def _exact_centers(
    drawing: Drawing, start: Floats, max_iter: int
) -> tuple[Floats, float, list[Mark]]:
    trace = drawing.trace
    tree: dict[str, Any] = {"split": trace.options.split, "leaf_size": trace.options.leaf_size}
    result = fit(trace.data, trace.k, "blacklist", start, max_iter=max_iter, **tree)
    places = drawing.projection.apply(result.centers)
    diamonds = [marks.dot(at, shape="diamond", radius=7, layer="exact") for at in places]
    return result.centers, result.cost, diamonds


def _exact_move(drawing: Drawing, iteration: int) -> Annotation:
    one = drawing.iteration(iteration)
    centers, _, diamonds = _exact_centers(drawing, one.before, 1)
    error = float(np.linalg.norm(centers - one.centers, axis=1).max())
    text = f"An exact step (diamonds) differs by up to {at_most(error, 3)}."
    return {"marks": diamonds, "text": text if error else "An exact step does the same."}


def _exact_end(drawing: Drawing) -> Annotation:
    trace = drawing.trace
    opening = max(one.number for one in trace.iterations if one.fresh)
    _, cost, diamonds = _exact_centers(
        drawing, drawing.iteration(opening).before, trace.options.max_iter
    )
    if abs(trace.result.cost - cost) <= 1e-12 * cost:
        return {"marks": diamonds, "text": "The exact run (diamonds) ends at the same cost."}
    ours, side = gap(trace.result.cost, cost), "worse" if trace.result.cost > cost else "better"
    text = (
        f"The exact run (diamonds) ends at {ours.base}: this one, at {ours.value}, is"
        f" {ours.percent} {side}."
    )
    return {"marks": diamonds, "text": text}


def events_of(drawing: Drawing, iteration: int, limit: int = MOST_STEPPED) -> Events:
    """A frame for each of an iteration's first events, and when each drawn point gets its label."""
    read = drawing.events(iteration)
    shown, setting = read[:limit], Setting(drawing, iteration)
    frames = [NARRATORS[type(event)](setting, event) for event in shown]
    if len(read) > limit:
        frames[-1]["text"] += f" Only the first {limit:,} events can be stepped through."
    part: Events = {"frames": frames}
    if SCRIPTS[setting.method].on_tree:
        by_rank = np.full(len(drawing.tree.order) + 1, _NEVER, np.int32)
        for index, event in enumerate(shown):
            if isinstance(event, SETTLING):
                by_rank[slice(*frames[index]["span"])] = index
        return part | {"reached": by_rank[drawing.ranks], "ranks": drawing.ranks}
    found = drawing.subclusters_in(iteration)
    rows = [event.point for event in shown if hasattr(event, "point")]
    items = np.arange(len(drawing.trace.points)) if found is None else np.asarray(found.members)
    by_item = np.full(len(items) + 1, _NEVER, np.int32)
    by_item[items[rows]] = np.arange(len(rows))
    part["reached"] = by_item[items[drawing.rows]]
    if setting.method in LOCAL_SEARCHES:
        sizes = drawing.iteration(iteration - 1).sizes
        part["factors"] = _factors(sizes, drawing.typical_weight(iteration))
        part["moves"] = _moves(drawing, iteration, shown)
    return part


def _moves(drawing: Drawing, iteration: int, shown: list[events.Event]) -> list[Move]:
    """Where each of LKM's moves puts its two centers."""
    moves: list[Move] = []
    typical = drawing.typical_weight(iteration)
    for index, event in enumerate(shown):
        if isinstance(event, events.PointMoved):
            weight = drawing.item_of(iteration, event.point).weight
            sizes = np.array([event.source_weight - weight, event.target_weight + weight])
            factors = _factors(sizes, typical)
            ends = (event.source, event.source_center), (event.target, event.target_center)
            for side, (center, at) in enumerate(ends):
                leave, join = factors["leave"][side], factors["join"][side]
                place = drawing.projection.place(at)
                moves.append(Move(event=index, center=center, at=place, leave=leave, join=join))
    return moves


def bound_of(drawing: Drawing, iteration: int, method: str) -> RunBound:
    """The run's own bound after an iteration. It stays on screen while the cost falls further."""
    bound = drawing.trace.bound(iteration, method)
    one = drawing.iteration(iteration)
    still = np.array_equal(one.before, one.centers)
    cost = bound.value if still and bound.exists and bound.value > _MET * one.cost else one.cost
    loose = bound.exists and not has_met(bound, cost)
    drawn = trap_marks(drawing.trace.data, bound, drawing.projection) if loose else []
    costs = [one.cost, drawing.trace.result.cost]
    costs += [later.assigned_cost for later in drawing.trace.iterations[iteration : iteration + 1]]
    return {
        "number": iteration,
        "value": bound.value,
        "label": number(one.cost) if has_met(bound, cost) else at_least(bound.value),
        "text": bound_text(bound, cost),
        "gains": [(each, gain_text(bound, each)) for each in costs if loose],
        "marks": drawn,
    }
