"""How kernels emit events: as numbers in a flat log, which Python then reads into records.

A kernel (a compiled function) runs the same code with its log on or off, and makes one call per
event. Each call is named for a record in `events`, which describes the fields. In the log, an entry
is the event's kind and then its fields in order, without the iteration. A field that is a tuple is
written as its length and then its items.
"""

from collections.abc import Iterator
from dataclasses import fields
from itertools import islice
from typing import Any

import numpy as np

from kmviz.engine import events
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.machine.compiled import inlined

_KINDS: list[type[events.Event]] = []


def _kind(event: type[events.Event]) -> int:
    _KINDS.append(event)
    return len(_KINDS) - 1


_NODE_VISITED = _kind(events.NodeVisited)
_CENTER_BLACKLISTED = _kind(events.CenterBlacklisted)
_CENTER_KEPT = _kind(events.CenterKept)
_BOX_OWNED = _kind(events.BoxOwned)
_LEAF_SCANNED = _kind(events.LeafScanned)
_BOX_SHARED = _kind(events.BoxShared)
_POINT_ASSIGNED = _kind(events.PointAssigned)
_CENTERS_SEARCHED = _kind(events.CentersSearched)
_POINT_SKIPPED = _kind(events.PointSkipped)
_POINT_STAYED = _kind(events.PointStayed)
_POINT_MOVED = _kind(events.PointMoved)
_GROUPS_SEARCHED = _kind(events.GroupsSearched)

#: The log of a run that is not being recorded.
OFF = np.zeros(0)
#: The log becomes Python floats this many at a time, so that a long log is never copied whole.
_CHUNK = 65_536


def new_log(size: int) -> Floats:
    """A log for `size` numbers. Item 0 counts those written, including any that did not fit."""
    return np.zeros(size + 1)


def overflowed(log: Floats) -> bool:
    return bool(log[0] >= len(log))


@inlined
def recording(log: Floats) -> bool:
    return len(log) > 0


@inlined
def node_visited(log: Floats, node: int, champion: int, candidates: Any) -> None:
    if recording(log):
        _write(log, (float(_NODE_VISITED), float(node), float(champion)))
        _write_tuple(log, candidates)


@inlined
def center_tested(log: Floats, test: Any, corner: Floats) -> None:
    """`test` is a named tuple with the other fields of `CenterTested`, and `dominated`."""
    if recording(log):
        kind = _CENTER_BLACKLISTED if test.dominated else _CENTER_KEPT
        _write(log, (float(kind), float(test.node), float(test.center)))
        _write(log, (float(test.champion), test.center_distance, test.champion_distance))
        _write_tuple(log, corner)


@inlined
def box_owned(log: Floats, node: int, center: int, count: float) -> None:
    if recording(log):
        _write(log, (float(_BOX_OWNED), float(node), float(center), count))


@inlined
def leaf_scanned(log: Floats, node: int, count: float, candidates: Any) -> None:
    if recording(log):
        _write(log, (float(_LEAF_SCANNED), float(node), count))
        _write_tuple(log, candidates)


@inlined
def box_shared(
    log: Floats, node: int, count: float, size: float, threshold: float, candidates: Any
) -> None:
    if recording(log):
        _write(log, (float(_BOX_SHARED), float(node), count, size, threshold))
        _write_tuple(log, candidates)


@inlined
def point_assigned(log: Floats, point: int, center: int, distance: float, runner_up: float) -> None:
    if recording(log):
        _write(log, (float(_POINT_ASSIGNED), float(point), float(center), distance, runner_up))


@inlined
def centers_searched(log: Floats, point: int, center: int, distance: float, examined: Any) -> None:
    if recording(log):
        _write(log, (float(_CENTERS_SEARCHED), float(point), float(center), distance))
        _write_tuple(log, examined)


@inlined
def point_skipped(log: Floats, point: int, center: int, upper: float, lower: float) -> None:
    if recording(log):
        _write(log, (float(_POINT_SKIPPED), float(point), float(center), upper, lower))


@inlined
def groups_searched(
    log: Floats,
    point: int,
    best: tuple[int, float],
    bounds: tuple[float, Any, float],
    searched: int,
) -> None:
    """Unlike the other calls, this one leaves the test of `recording(log)` to its caller.

    `best` is (center, distance). `bounds` is (upper bound, each group's lower bound, the factor
    that both are scaled by). Bit g of `searched` is set if group g was searched.
    """
    upper, lower, scale = bounds
    _write(log, (float(_GROUPS_SEARCHED), float(point), float(best[0]), best[1], upper / scale))
    _put(log, float(len(lower)))
    count = 0
    for group in range(len(lower)):
        _put(log, max(0.0, float(lower[group]) / scale))
        count += searched >> group & 1
    _put(log, float(count))
    for group in range(len(lower)):
        if searched >> group & 1:
            _put(log, float(group))


@inlined
def point_stayed(log: Floats, move: Any) -> None:
    """`move` is a named tuple with the fields of `PointWeighed`."""
    if recording(log):
        _write_move(log, _POINT_STAYED, move)


@inlined
def point_moved(log: Floats, move: Any, source_center: Floats, target_center: Floats) -> None:
    if recording(log):
        _write_move(log, _POINT_MOVED, move)
        _write_tuple(log, source_center)
        _write_tuple(log, target_center)


@inlined
def _write_move(log: Floats, kind: int, move: Any) -> None:
    _write(log, (float(kind), float(move.point), float(move.source), float(move.target)))
    _write(log, (move.leave, move.join, move.source_weight, move.target_weight))


@inlined
def _write_tuple(log: Floats, values: Any) -> None:
    _put(log, float(len(values)))
    for i in range(len(values)):
        _put(log, float(values[i]))


@inlined
def _write(log: Floats, values: tuple[float, ...]) -> None:
    for value in values:
        _put(log, value)


@inlined
def _put(log: Floats, value: float) -> None:
    log[0] += 1
    if log[0] < len(log):
        log[int(log[0])] = value


def read_log(log: Floats, iteration: int, rows: Ints | None) -> Iterator[events.Event]:
    """Yield the events that fit in the log. `rows` maps a kernel's point numbers to input rows."""
    written = log[1 : int(log[0]) + 1]
    numbers = (
        x for at in range(0, len(written), _CHUNK) for x in written[at : at + _CHUNK].tolist()
    )
    layouts = [[(field.name, field.type) for field in fields(kind)[1:]] for kind in _KINDS]
    for kind in map(int, numbers):
        values: list[Any] = []
        for name, shape in layouts[kind]:
            value = next(numbers, None)
            if value is None:
                return
            if shape is int:
                values.append(
                    int(rows[int(value)] if name == "point" and rows is not None else value)
                )
            elif shape is float:
                values.append(value)
            else:
                items = tuple(islice(numbers, int(value)))
                if len(items) < value:
                    return
                values.append(tuple(map(int, items)) if shape == tuple[int, ...] else items)
        yield _KINDS[kind](iteration, *values)
