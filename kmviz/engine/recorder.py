"""How kernels emit events: as numbers in a flat log, which Python then reads into records.

A kernel runs the same code with its log on or off. An entry is the event's kind and then its
fields in order, without the iteration; a tuple is its length and then its items.
"""

from collections.abc import Iterator
from dataclasses import fields
from itertools import islice
from typing import Any

import numpy as np

from kmviz.engine import events
from kmviz.engine.compiled import inlined
from kmviz.engine.records import Floats, Ints

_KINDS: list[type[events.Event]] = []


def _kind(event: type[events.Event]) -> int:
    _KINDS.append(event)
    return len(_KINDS) - 1


NODE_VISITED = _kind(events.NodeVisited)
CENTER_BLACKLISTED = _kind(events.CenterBlacklisted)
CENTER_KEPT = _kind(events.CenterKept)
BOX_OWNED = _kind(events.BoxOwned)
LEAF_SCANNED = _kind(events.LeafScanned)
BOX_SHARED = _kind(events.BoxShared)
POINT_ASSIGNED = _kind(events.PointAssigned)
CENTERS_SEARCHED = _kind(events.CentersSearched)
POINT_SKIPPED = _kind(events.PointSkipped)
POINT_STAYED = _kind(events.PointStayed)
POINT_MOVED = _kind(events.PointMoved)

#: The log of a run that is not being recorded.
OFF = np.zeros(0)


def new_log(size: int) -> Floats:
    """Item 0 counts the numbers written, including those that found no room."""
    return np.zeros(size + 1)


def overflowed(log: Floats) -> bool:
    return bool(log[0] >= len(log))


@inlined
def recording(log: Floats) -> bool:
    return len(log) > 0


@inlined
def write(log: Floats, value: float) -> None:
    log[0] += 1
    if log[0] < len(log):
        log[int(log[0])] = value


@inlined
def write_fields(log: Floats, values: tuple[float, ...]) -> None:
    for value in values:
        write(log, value)


@inlined
def write_tuple(log: Floats, values: Any) -> None:
    write(log, float(len(values)))
    for i in range(len(values)):
        write(log, float(values[i]))


def read_log(log: Floats, iteration: int, rows: Ints | None) -> Iterator[events.Event]:
    """The log's whole events. `rows` turns a kernel's point numbers into rows of the input."""
    written = log[1 : int(log[0]) + 1]
    numbers = (x for at in range(0, len(written), 65536) for x in written[at : at + 65536].tolist())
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
