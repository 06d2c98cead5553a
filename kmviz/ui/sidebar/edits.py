"""What a visitor does on the stage, as rows of numbers that fit in a link.

centers: one row for each starting center.
turns: (after, center, *place) drags a center once `after` iterations are done, (after,) goes
    on from there with LKM, and (after, -1) from the centers that the quick search found.
strokes: (0, 0, x, y, x, y, …) adds points, and (rx, ry, x, y, …) erases those within an ellipse
    of these radii around each place.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import as_table, count_distinct
from kmviz.engine.errors import InputError
from kmviz.engine.options import one_of, whole_number
from kmviz.engine.replay import Recording
from kmviz.ui.sidebar.link import MOST_TURNS, PLACED
from kmviz.views.stage.player_options import TOOLS
from kmviz.views.stage.scene import Scene

Rows = tuple[tuple[float, ...], ...]


class Change(NamedTuple):
    """New values for some choices, and the step to show once they are made."""

    choices: dict[str, Any]
    step: str


def as_rows(values: Floats) -> Rows:
    return tuple(map(tuple, values.tolist()))


def interpret(edit: dict[str, Any], scene: Scene, chosen: dict[str, Any]) -> Change:
    """What an edit from the player does to the choices that made its scene."""
    kind, trace = one_of("The edit", edit.get("kind"), TOOLS), scene.trace
    if kind == "place":
        places = _places(edit.get("centers"), scene)
        if count_distinct(trace.data.points, len(places)) < len(places) or len(places) > 256:
            raise InputError(f"There is room for only {len(places) - 1} centers here.")
        # Unseen coordinates are those of the point that is drawn nearest.
        drawn = scene.drawing
        near = [drawn.points[np.square(drawn.places - at).sum(axis=1).argmin()] for at in places]
        centers = [_lifted(scene, at, point) for at, point in zip(places, near, strict=True)]
        return Change(_started_from(np.array(centers)), "start")
    if kind in ("add", "erase"):
        return _stroke(edit, scene, chosen)
    after = whole_number("The iteration", edit.get("after"), 0, len(trace.iterations))
    turn: tuple[float, ...] = (after,)
    if kind == "drag":
        center = whole_number("The center", edit.get("center"), 0, trace.k - 1)
        centers_then = centers_after(trace, after)
        place = _lifted(scene, _places([edit.get("to")], scene)[0], centers_then[center])
        if not after:
            centers_then[center] = place
            return Change(_started_from(centers_then), "1.assign")
        turn += (center, *place.tolist())
    if kind == "lower":
        turn += (-1,)
    kept = [earlier for earlier in chosen["turns"] if earlier[0] <= after]
    if len(kept) >= MOST_TURNS:
        raise InputError(f"A run can be changed {MOST_TURNS} times. Undo your edits to go on.")
    # LKM opens with a plain assignment that changes nothing.
    step = "end" if kind == "lower" else f"{after + 1 + (kind == 'lkm')}.assign"
    return Change({"turns": (*kept, turn)}, step)


def centers_after(trace: Recording, after: int) -> Floats:
    """Where the next iteration starts from, with any jumps that were made there."""
    following = trace.iterations[after : after + 1]
    return (following[0].before if following else trace.result.centers).copy()


def _started_from(centers: Floats) -> dict[str, Any]:
    return {"init": PLACED, "k": len(centers), "centers": as_rows(centers), "turns": ()}


def _places(values: Any, scene: Scene) -> Floats:
    """Places on the stage, rounded to far less than a pixel to keep the link short."""
    places = as_table(values, "places")
    if places.shape[1] != 2 or scene.projection.dims != 2 or not np.isfinite(places).all():
        raise InputError("That place is not on the stage.")
    sides = np.ptp(scene.drawing.places, axis=0)
    digits = [4 - math.floor(math.log10(side or sides.max() or 1.0)) for side in sides]
    rounded = [[round(x, n) for x, n in zip(at, digits, strict=True)] for at in places.tolist()]
    # A place that has snapped to a point stays exactly on it.
    snapped = [[(scene.drawing.places == at).all(axis=1).any()] for at in places]
    return np.where(snapped, places, rounded)


def _lifted(scene: Scene, place: Floats, near: Floats) -> Floats:
    projection = scene.projection
    if np.allclose(projection.place(near), place, rtol=1e-12, atol=0):
        return near.copy()
    if projection.columns is None:
        return projection.lift(place, near)
    point = near.copy()
    point[list(projection.columns)] = place[: len(projection.columns)]
    return point


def _stroke(edit: dict[str, Any], scene: Scene, chosen: dict[str, Any]) -> Change:
    trace, erasing = scene.trace, edit["kind"] == "erase"
    if not scene.projection.exact:
        raise InputError("Points can be added and erased only when all of their columns are shown.")
    places = _places(edit.get("spots" if erasing else "points"), scene)
    reach = [0.0, 0.0]
    if erasing:
        radii = as_table([edit.get("reach")], "radii")[0]
        reach = [float(f"{radius:.3g}") for radius in radii]
    stroke = (*reach, *places.ravel().tolist())
    left = apply_strokes(Table(trace.points, [], [], trace.weights), (stroke,))
    alive = left.points if left.weights is None else left.points[left.weights > 0]
    if count_distinct(alive, trace.k) < trace.k:
        raise InputError(f"That would leave fewer than {trace.k} distinct points. Lower k first.")
    # The start is held, or new points would change what the seed picks.
    held = _started_from(trace.iterations[0].before)
    return Change(held | {"strokes": (*chosen["strokes"], stroke)}, "1.assign")


def apply_strokes(table: Table, strokes: Rows) -> Table:
    """The table with points added and erased. Strokes that do not fit it are passed over."""
    d = table.points.shape[1]
    for stroke in strokes if d <= 2 else ():
        if len(stroke) < 4 or len(stroke) % 2:
            continue
        reach, places = np.array(stroke[:d]), np.reshape(stroke[2:], (-1, 2))[:, :d]
        table = _erased(table, places, np.abs(reach)) if reach.all() else _added(table, places)
    return table


def _added(table: Table, places: Floats) -> Table:
    weights = table.weights
    if weights is not None:
        weights = np.append(weights, np.full(len(places), np.median(weights[weights > 0])))
    labels, names = (
        None if texts is None else np.append(texts, [""] * len(places))
        for texts in (table.labels, table.names)
    )
    points = np.vstack([table.points, places])
    return replace(table, points=points, weights=weights, labels=labels, names=names, rows=None)


def _erased(table: Table, places: Floats, reach: Floats) -> Table:
    lower, upper = places.min(axis=0) - reach, places.max(axis=0) + reach
    near = np.flatnonzero(((table.points >= lower) & (table.points <= upper)).all(axis=1))
    kept, nearby = np.ones(len(table.points), bool), table.points[near]
    for place in places:
        kept[near[np.square((nearby - place) / reach).sum(axis=1) <= 1]] = False
    if not kept.any():
        raise InputError("That would erase every point. Leave at least one.")
    weights = None if table.weights is None else table.weights[kept]
    labels = None if table.labels is None else table.labels[kept]
    names = None if table.names is None else table.names[kept]
    return replace(
        table, points=table.points[kept], weights=weights, labels=labels, names=names, rows=None
    )
