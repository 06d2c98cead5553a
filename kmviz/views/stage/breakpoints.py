"""Finding the next or the previous step at which something happens."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kmviz.engine import events
from kmviz.engine.methods import LOCAL_SEARCHES
from kmviz.engine.options import one_of, whole_number
from kmviz.views.methods import SCRIPTS
from kmviz.views.stage.drawing import MOST_STEPPED, Drawing
from kmviz.views.stage.inspector import event_of_point
from kmviz.views.stage.payloads import SearchPosition, SearchResult, Selection
from kmviz.views.stage.timeline import Outline
from kmviz.wording import apart, at_least, capitalized, centers_named, counted

#: Seconds that one search may take before it hands back where to resume.
SLICE = 0.3


class Hit(NamedTuple):
    text: str
    #: "assign", or "move" for the step that closes the iteration.
    phase: str = "assign"
    event: int | None = None
    #: A row to select.
    point: int | None = None


class Query(NamedTuple):
    drawing: Drawing
    #: The point or center asked about, or None for any.
    subject: int | None
    bound_method: str


def _blacklisted(query: Query, iteration: int) -> Iterator[Hit]:
    if not SCRIPTS[query.drawing.iteration(iteration).method].on_tree:
        return
    for index, event in enumerate(query.drawing.events(iteration)):
        if isinstance(event, events.CenterBlacklisted) and query.subject in (None, event.center):
            yield Hit("", event=index)


def _switches(query: Query, iteration: int) -> Iterator[Hit]:
    drawing, row, one = query.drawing, query.subject, query.drawing.iteration(iteration)
    if iteration == 1 or not one.moved:
        return
    if row is not None:
        was, now = (drawing.label_of(at, row) for at in (iteration - 1, iteration))
        if was != now:
            event = event_of_point(drawing, drawing.events(iteration), row)
            subject = drawing.naming.called(row, "Point")
            yield Hit(f"{subject} goes from cluster {was} to {now}.", event=event, point=row)
    elif one.method in LOCAL_SEARCHES:
        told = enumerate(drawing.events(iteration))
        moves = [Hit("", event=at) for at, event in told if isinstance(event, events.PointMoved)]
        yield from moves
        if len(moves) < one.moved:
            yield Hit("")
    else:
        yield Hit("")


def _empties(query: Query, iteration: int) -> Iterator[Hit]:
    one = query.drawing.iteration(iteration)
    emptied = one.sizes == 0
    if not one.fresh and not one.relocations:
        emptied &= query.drawing.iteration(iteration - 1).sizes > 0
    if emptied.any():
        yield Hit(f"Now empty: {centers_named(np.flatnonzero(emptied).tolist(), 'cluster')}.")


def _ties(query: Query, iteration: int) -> Iterator[Hit]:
    one = query.drawing.iteration(iteration)
    if one.method in LOCAL_SEARCHES:
        return
    nearest = query.drawing.trace.distance.nearest(query.drawing.trace.points, one.before)
    tied = np.flatnonzero(nearest.distances == nearest.runner_up_distances)
    if len(tied):
        yield Hit(
            f"Equally far from two centers: {counted(len(tied), 'point')}, such as"
            f" {query.drawing.naming.called(int(tied[0]))}. The center with the lower number wins.",
            point=int(tied[0]),
        )


def _bound_appears(query: Query, iteration: int) -> Iterator[Hit]:
    trace = query.drawing.trace
    opening = max(one.number for one in trace.iterations[:iteration] if one.fresh)
    bound = trace.bound(iteration, query.bound_method)
    earlier = (trace.bound(at, query.bound_method) for at in range(iteration - 1, opening - 1, -1))
    if bound.exists and not any(each.exists for each in earlier):
        yield Hit(f"The first {bound.method} bound: {at_least(bound.value)}.", "move")


def _cost_rises(query: Query, iteration: int) -> Iterator[Hit]:
    one = query.drawing.iteration(iteration)
    last = query.drawing.iteration(iteration - 1).cost if iteration > 1 else math.inf
    for phase, before, after in (
        ("assign", last, one.assigned_cost),
        ("move", one.assigned_cost, one.cost),
    ):
        if after > before * (1 + 1e-9):
            yield Hit("The cost rises from {} to {}.".format(*apart(before, after)), phase)


@dataclass(frozen=True)
class Breakpoint:
    label: str
    hits: Callable[[Query, int], Iterator[Hit]]
    #: "center" or "point" if it can be narrowed to one.
    subject: str | None = None


BREAKPOINTS = {
    "blacklisted": Breakpoint("a center is blacklisted", _blacklisted, "center"),
    "switch": Breakpoint("a point switches", _switches, "point"),
    "empty": Breakpoint("a cluster empties", _empties),
    "tie": Breakpoint("a point is tied", _ties),
    "bound": Breakpoint("the bound first exists", _bound_appears),
    "rise": Breakpoint("the cost rises", _cost_rises),
}


def search(
    outline: Outline,
    name: str,
    query: Query,
    position: tuple[int, int | None],
    forward: bool,
    resume: int | None = None,
) -> SearchResult:
    """The nearest hit beyond a (step, event) position."""
    breakpoint, trace = (
        BREAKPOINTS[one_of("The breakpoint", name, BREAKPOINTS)],
        outline.drawing.trace,
    )
    if query.subject is not None:
        count = trace.k if breakpoint.subject == "center" else len(trace.points)
        whole_number(f"The {breakpoint.subject}", query.subject, 0, count - 1)
    step_of = {step["address"]: index for index, step in enumerate(outline.steps)}
    here, deadline = _order(*position), time.monotonic() + SLICE
    first = resume or max(1, outline.steps[position[0]]["iteration"])
    for iteration in range(first, len(trace.iterations) + 1) if forward else range(first, 0, -1):
        if iteration != first and time.monotonic() > deadline:
            resumed = SearchPosition(step=position[0], event=position[1], resume=iteration)
            return {"resume": resumed, "text": f"Searching iteration {iteration}…"}
        hits = list(breakpoint.hits(query, iteration))
        for hit in hits if forward else reversed(hits):
            step = step_of.get(f"{iteration}.{hit.phase}", step_of[f"{iteration}.assign"])
            event = hit.event if hit.event is not None and hit.event < MOST_STEPPED else None
            if _order(step, event) > here if forward else _order(step, event) < here:
                selected = None if hit.point is None else Selection(kind="point", index=hit.point)
                return {
                    "found": {"step": step, "event": event},
                    "text": hit.text,
                    "select": selected,
                }
    what = breakpoint.label
    if query.subject is not None:
        what = what.replace(f"a {breakpoint.subject}", f"{breakpoint.subject} {query.subject}")
    return {
        "text": capitalized(f"there is no {'later' if forward else 'earlier'} step where {what}.")
    }


def _order(step: int, event: int | None) -> tuple[int, float]:
    """A sort key for positions: a step comes after the events that lead up to it."""
    return step, math.inf if event is None else event
