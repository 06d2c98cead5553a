"""What a visitor does on the stage, as rows of numbers that fit in a link."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kmviz.data.scaling import Scaling
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import as_table, count_distinct
from kmviz.engine.distances import SQUARED
from kmviz.engine.driver import Progress
from kmviz.engine.errors import InputError
from kmviz.engine.methods import METHODS
from kmviz.engine.options import one_of, whole_number
from kmviz.engine.replay import Recording
from kmviz.traces import Trace
from kmviz.views.stage.ending import lower_than
from kmviz.views.stage.player_options import TOOLS
from kmviz.views.stage.scene import Scene

Rows = tuple[tuple[float, ...], ...]

MOST_CENTERS = 256
#: Each is a run of its own when a link is opened.
MOST_CONTINUATIONS = 40
#: In `Table.rows`: a point that was added on the stage.
ADDED = -1
#: In a continuation, in the place of a center: go on from the centers that the search found.
_FROM_SEARCH = -1
#: Places are rounded to this many digits of the picture's size, which is far less than a pixel.
_PLACE_DIGITS = 4


class Edits(NamedTuple):
    #: One row for each starting center.
    centers: Rows = ()
    #: Changes in mid-run. (after, center, *place) drags a center once `after` iterations are done,
    #: (after,) goes on from there with LKM, and (after, -1) from the quick search's centers.
    continuations: Rows = ()
    #: (0, 0, x, y, x, y, …) adds points. (rx, ry, x, y, …) erases those within an ellipse of these
    #: radii around each place.
    strokes: Rows = ()


def as_rows(values: Floats) -> Rows:
    return tuple(map(tuple, values.tolist()))


def with_edit(edits: Edits, edit: Any, scene: Scene) -> tuple[Edits, str]:
    """The edits after one more from the player, and the step to show. `scene` is their picture."""
    kind = one_of("The edit", edit.get("kind") if isinstance(edit, dict) else None, TOOLS)
    trace = scene.trace
    if kind == "place":
        return Edits(_placed(edit.get("centers"), scene), (), edits.strokes), "start"
    if kind in ("add", "erase"):
        # The start is held, or new points would change what the seed picks.
        start, strokes = as_rows(trace.iterations[0].before), (_stroke(edit, scene),)
        return Edits(start, edits.continuations, edits.strokes + strokes), "here"
    after = whole_number("The iteration", edit.get("after"), 0, len(trace.iterations))
    continuation: tuple[float, ...] = (after,)
    if kind == "drag":
        center = whole_number("The center", edit.get("center"), 0, trace.k - 1)
        centers = centers_after(trace, after)
        centers[center] = _lifted(scene, _places([edit.get("to")], scene)[0], centers[center])
        if not after:
            return Edits(as_rows(centers), (), edits.strokes), "1.assign"
        continuation += (center, *centers[center].tolist())
    if kind == "lower":
        continuation += (_FROM_SEARCH,)
    kept = [earlier for earlier in edits.continuations if earlier[0] <= after]
    if len(kept) >= MOST_CONTINUATIONS:
        raise InputError(f"A run can be changed {MOST_CONTINUATIONS} times. Undo some to go on.")
    # LKM opens with a plain assignment that changes nothing.
    steps = {"drag": f"{after + 1}.assign", "lkm": f"{after + 2}.assign", "lower": "end"}
    return edits._replace(continuations=(*kept, continuation)), steps[kind]


def centers_after(trace: Recording, after: int) -> Floats:
    """Where the next iteration starts from, with any jumps that were made there."""
    following = trace.iterations[after : after + 1]
    return (following[0].before if following else trace.result.centers).copy()


def continued(trace: Trace, change: tuple[float, ...], progress: Progress | None = None) -> Trace:
    """The trace after one continuation, or the same trace if that does not fit it."""
    after, (k, d) = int(change[0]), trace.result.centers.shape
    if not 1 <= after <= len(trace.iterations):
        return trace
    if len(change) == 1:
        squared = trace.distance is SQUARED
        return trace.continued(after, algorithm="lkm", progress=progress) if squared else trace
    if change[1:] == (_FROM_SEARCH,) and (lower := lower_than(trace)):
        method = METHODS[trace.iterations[-1].method]
        return trace.continued(after, lower.centers, None if method.exact else "lloyd", progress)
    if len(change) != 2 + d or not 0 <= change[1] < k:
        return trace
    centers = centers_after(trace, after)
    centers[int(change[1])] = change[2:]
    return trace.continued(after, centers, progress=progress)


def rescaled(edits: Edits, old: Scaling, new: Scaling) -> Edits:
    """The same edits, for points that were standardized by `old` and now are by `new`."""
    d = len(old.means)

    def moved(place: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(new.apply(old.undo(np.array(place))).tolist()) if len(place) == d else place

    def moved_stroke(stroke: tuple[float, ...]) -> tuple[float, ...]:
        if not _fits(stroke, d):
            return stroke
        pairs = np.reshape(stroke, (-1, 2)).astype(float)
        pairs[0, :d] *= old.deviations / new.deviations
        pairs[1:, :d] = new.apply(old.undo(pairs[1:, :d]))
        return tuple(pairs.ravel().tolist())

    return Edits(
        tuple(map(moved, edits.centers)),
        tuple(change[:2] + moved(change[2:]) for change in edits.continuations),
        tuple(map(moved_stroke, edits.strokes)),
    )


def _placed(values: Any, scene: Scene) -> Rows:
    places, drawn = _places(values, scene), scene.drawing
    most = min(count_distinct(scene.trace.data.points, len(places)), MOST_CENTERS)
    if most < len(places):
        raise InputError(f"There is room for only {most} centers here.")
    # Unseen coordinates are those of the point that is drawn nearest.
    near = [drawn.points[np.square(drawn.places - at).sum(axis=1).argmin()] for at in places]
    return as_rows(np.array([_lifted(scene, *pair) for pair in zip(places, near, strict=True)]))


def _places(values: Any, scene: Scene) -> Floats:
    """Places on the stage, rounded to keep the link short."""
    places = as_table(values, "places")
    if places.shape[1] != 2 or scene.projection.dims != 2 or not np.isfinite(places).all():
        raise InputError("That place is not on the stage.")
    sides = np.ptp(scene.drawing.places, axis=0)
    digits = [_PLACE_DIGITS - math.floor(math.log10(side or sides.max() or 1.0)) for side in sides]
    rounded = [[round(x, n) for x, n in zip(at, digits, strict=True)] for at in places.tolist()]
    # A place that has snapped to a point stays exactly on it.
    snapped = [[(scene.drawing.places == at).all(axis=1).any()] for at in places]
    return np.where(snapped, places, rounded)


def _lifted(scene: Scene, place: Floats, near: Floats) -> Floats:
    """The point, in all of the columns, that is nearest to `near` and is drawn at `place`."""
    projection = scene.projection
    if np.allclose(projection.place(near), place, rtol=1e-12, atol=0):
        return near.copy()
    if projection.columns is None:
        return projection.lift(place, near)
    point = near.copy()
    point[list(projection.columns)] = place[: len(projection.columns)]
    return point


def _stroke(edit: dict[str, Any], scene: Scene) -> tuple[float, ...]:
    trace, erasing = scene.trace, edit["kind"] == "erase"
    if not scene.projection.exact:
        raise InputError("Points can be added and erased only when all of their columns are shown.")
    places = _places(edit.get("spots" if erasing else "points"), scene)
    radii = as_table([edit.get("reach")], "radii")[0] if erasing else (0.0, 0.0)
    stroke = (*(float(f"{radius:.3g}") for radius in radii), *places.ravel().tolist())
    left = apply_strokes(Table(trace.points, [], [], trace.weights), (stroke,))
    if erasing and len(left.points) == len(trace.points):
        raise InputError("There is no point there to erase.")
    counting = left.points if left.weights is None else left.points[left.weights > 0]
    if count_distinct(counting, trace.k) < trace.k:
        raise InputError(f"That would leave fewer than {trace.k} distinct points. Lower k first.")
    return stroke


def apply_strokes(table: Table, strokes: Rows) -> Table:
    """The table with points added and erased. Strokes that do not fit it are passed over.

    The result's `rows` say which of this table's points each of its own is, or `ADDED`.
    """
    n, d = table.points.shape
    strokes = tuple(stroke for stroke in strokes if _fits(stroke, d))
    table = replace(table, rows=np.arange(n) if strokes else None)
    for stroke in strokes:
        reach, places = np.array(stroke[:d]), np.reshape(stroke[2:], (-1, 2))[:, :d]
        table = _erased(table, places, np.abs(reach)) if reach.all() else _added(table, places)
    return table


def _fits(stroke: tuple[float, ...], d: int) -> bool:
    return d <= 2 and len(stroke) >= 4 and len(stroke) % 2 == 0


def _added(table: Table, places: Floats) -> Table:
    weights = table.weights
    usual = {
        "weights": None if weights is None else np.median(weights[weights > 0]),
        "labels": "",
        "names": "",
        "rows": ADDED,
    }
    longer = {
        name: np.append(values, [value] * len(places))
        for name, value in usual.items()
        if (values := getattr(table, name)) is not None
    }
    return replace(table, points=np.vstack([table.points, places]), **longer)  # type: ignore[arg-type]


def _erased(table: Table, places: Floats, reach: Floats) -> Table:
    lower, upper = places.min(axis=0) - reach, places.max(axis=0) + reach
    near = np.flatnonzero(((table.points >= lower) & (table.points <= upper)).all(axis=1))
    kept, nearby = np.ones(len(table.points), bool), table.points[near]
    for place in places:
        kept[near[np.square((nearby - place) / reach).sum(axis=1) <= 1]] = False
    if not kept.any():
        raise InputError("That would erase every point. Leave at least one.")
    shorter = {
        name: values[kept]
        for name in ("points", "weights", "labels", "names", "rows")
        if (values := getattr(table, name)) is not None
    }
    return replace(table, **shorter)
