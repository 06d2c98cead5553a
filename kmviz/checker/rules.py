"""A catalog of wrong ways to assign points, such as Manhattan distance, used to name a bug."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from kmviz.checker.clusters import alive, assign
from kmviz.checker.moves import Move
from kmviz.engine.arrays import Floats, Labels

#: With more columns or centers than this, only the first and the last are left out in turn.
MOST_LEFT_OUT = 16

#: From the (n, d) points and one center to (n,) values, of which the least wins.
Measure = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Rule:
    name: str
    #: Completes "Suppose that …".
    detail: str
    remedy: str
    labels: Callable[[Move], Labels]
    #: False if a fault in the update gives the same centers as well.
    certain: bool = True


def least(measure: Measure, points: Floats, centers: Floats, last: bool = False) -> Labels:
    """Assignment by a measure. Ties go to the first center, or the last."""
    labels, best = np.zeros(len(points), np.int32), np.full(len(points), np.inf)
    for center in alive(centers):
        values = measure(points, centers[center])
        labels[values <= best if last else values < best] = center
        best = np.fmin(best, values)
    return labels


def manhattan(points: Floats, center: Floats) -> Floats:
    return np.asarray(np.abs(points - center).sum(axis=1))


def _squares(points: Floats, center: Floats) -> Floats:
    return np.asarray(((points - center) ** 2).sum(axis=1))


def _wrapped(points: Floats, center: Floats, power: int, total: int = 2**62) -> Floats:
    return np.asarray((((points - center) % 256) ** power % 256).sum(axis=1) % total)


BY_MANHATTAN = "points go to the center with the least sum of absolute differences"
_FORMULA = "The distance is the sum over all columns of (point − center)²."
_MEASURES: dict[tuple[str, str], dict[str, Measure]] = {
    ("Manhattan distance", "Square each difference before adding them up."): {
        BY_MANHATTAN: manhattan
    },
    ("the farthest center", "Take the least distance: check argmin, and which way < points."): {
        "points go to the farthest center": lambda x, c: -_squares(x, c)
    },
    ("a wrong formula for distance", _FORMULA): {
        "the differences are added up without squaring": lambda x, c: (x - c).sum(1),
        "the differences, center minus point, are not squared": lambda x, c: (c - x).sum(1),
        "the differences are added up first, and squared then": lambda x, c: (x - c).sum(1) ** 2,
        "point and center are added, not subtracted": lambda x, c: _squares(x, -c),
        "point and center are multiplied, not subtracted": lambda x, c: _squares(x * c, 0 * c),
        "the squares are subtracted, as x² − c²": lambda x, c: np.abs(x**2 - c**2).sum(1),
        "only the largest difference counts": lambda x, c: np.abs(x - c).max(1),
        "only the smallest difference counts": lambda x, c: np.abs(x - c).min(1),
        "the differences are cubed": lambda x, c: ((x - c) ** 3).sum(1),
        "the absolute differences are cubed": lambda x, c: (np.abs(x - c) ** 3).sum(1),
        "the squares are squared again": lambda x, c: (((x - c) ** 2) ** 2).sum(1),
        "the squares are multiplied together": lambda x, c: ((x - c) ** 2).prod(1),
        "the later squares are subtracted from the first": lambda x, c: (
            2 * (x[:, 0] - c[0]) ** 2 - _squares(x, c)
        ),
        "the largest dot product wins": lambda x, c: -x @ c,
        "the smallest angle wins, as in cosine distance": lambda x, c: -x @ c / np.linalg.norm(c),
        "|x|² − 2 x·c + |c|² lacks its 2": lambda x, c: c @ c - x @ c,
        "the lengths of point and center are compared": lambda x, c: np.abs(
            np.linalg.norm(x, axis=1) - np.linalg.norm(c)
        ),
    },
    ("mixed-up columns", "Subtract each column of the center from the same one of the point."): {
        "the center's columns are taken in reverse": lambda x, c: _squares(x, c[::-1]),
        "every column is compared with the center's first": lambda x, c: _squares(x, c[:1]),
        "the point's first column stands for all": lambda x, c: _squares(x[:, :1], c),
    },
    ("integer truncation", "Keep the distances in floating point."): {
        "squared distances lose their fractions": lambda x, c: np.floor(_squares(x, c)),
        "distances lose their fractions": lambda x, c: np.floor(np.sqrt(_squares(x, c))),
        "differences lose their fractions": lambda x, c: (np.trunc(x - c) ** 2).sum(1),
    },
}
_BYTES: dict[str, Measure] = {
    "differences and their squares wrap around at 256": partial(_wrapped, power=2),
    "differences, squares and their sum wrap around at 256": partial(_wrapped, power=2, total=256),
    "a negative difference wraps around to 256 more": lambda x, c: (((x - c) % 256) ** 2).sum(1),
}


def rules(move: Move) -> Iterator[Rule]:
    """The rules that can apply to this move, the likelier first."""
    k, d = move.before.shape
    if np.isnan(move.before).any():
        yield Rule(
            "division by an empty cluster's size",
            "a center that became NaN takes every point",
            "When a cluster is empty, leave its center where it is or move it to a point.",
            _nan_wins,
        )
    for at, which in ((0, "the starting centers"), (-1, "the centers of the iteration before")):
        if len(move.earlier) > -at:
            remedy = "Assign to the centers that the last update made."
            yield Rule(
                "stale centers", f"points are assigned to {which}", remedy, partial(_stale, at)
            )
    for center in _some(k) if k > 1 else ():
        remedy = "Check both ends of the loop over the centers."
        detail = f"center {center} is never chosen"
        yield Rule("a center left out", detail, remedy, partial(_without, center))
    named = {c: "the last column" if c == d - 1 else f"column {c + 1}" for c in _some(d)}
    subsets = {f"{named[c]} is left out of": np.arange(d) != c for c in named if d > 1}
    if d > 2:
        subsets |= {f"only {named[c]} counts in": np.arange(d) == c for c in named}
    if d > 3:
        subsets |= {f"only the first {c} columns count in": np.arange(d) < c for c in (2, 3)}
    for words, columns in subsets.items():
        remedy = "Add up the squared differences of every column: check the loop's ends, and +=."
        yield Rule("a column ignored", f"{words} the distance", remedy, partial(_within, columns))
    for rows in (1, -1):
        detail = f"each point has the label of the row {'before' if rows > 0 else 'after'} it"
        remedy = "Check the index i where the labels are stored, and where they are used."
        yield Rule("labels off by a row", detail, remedy, partial(_shifted, rows), certain=False)
    measures = dict(_MEASURES)
    if move.points.min() >= 0 and move.points.max() < 256 and not (move.points % 1).any():
        measures["8-bit overflow", "Convert points and centers to floating point first."] = _BYTES
    for last in (False, True):
        for (name, remedy), formulas in measures.items():
            for detail, measure in formulas.items():
                yield Rule(name, detail, remedy, partial(_by, measure, last))
        if not last:
            yield from _comparisons()


def _comparisons() -> Iterator[Rule]:
    remedy = "Keep the least distance so far beside its center, and start afresh for each point."
    searches: dict[str, Callable[[Move], Labels]] = {
        "a point goes to the last center that is nearer than center 0": partial(_beating, False),
        "each center is compared only with the one before it": partial(_beating, True),
        "the least distance is kept from one point to the next": _never_reset,
        "points go to the second nearest center": lambda move: (
            _table(move).argsort(axis=1).astype(np.int32)[:, min(1, len(move.before) - 1)]
        ),
    }
    for detail, labels in searches.items():
        yield Rule("a faulty search for the least", detail, remedy, labels)


def _some(count: int) -> list[int]:
    return [count - 1, *range(count - 1 if count <= MOST_LEFT_OUT else 1)]


def _by(measure: Measure, last: bool, move: Move) -> Labels:
    return least(measure, move.points, move.before, last)


def _stale(at: int, move: Move) -> Labels:
    return assign(move.points, move.earlier[at])


def _without(center: int, move: Move) -> Labels:
    others = move.before.copy()
    others[center] = np.nan
    return assign(move.points, others)


def _within(columns: np.ndarray, move: Move) -> Labels:
    return assign(move.points * columns, move.before * columns)


def _shifted(rows: int, move: Move) -> Labels:
    return np.roll(move.expected.labels, rows)


def _nan_wins(move: Move) -> Labels:
    return np.full(len(move.points), np.isnan(move.before).any(axis=1).argmax(), np.int32)


def _table(move: Move) -> Floats:
    return np.column_stack([_squares(move.points, center) for center in move.before])


def _beating(neighbor: bool, move: Move) -> Labels:
    table, labels = _table(move), np.zeros(len(move.points), np.int32)
    for center in range(1, table.shape[1]):
        labels[table[:, center] < table[:, center - 1 if neighbor else 0]] = center
    return labels


def _never_reset(move: Move) -> Labels:
    table = _table(move)
    best = table.min(axis=1)
    setter = np.maximum.accumulate(np.arange(len(best)) * (best <= np.minimum.accumulate(best)))
    return np.asarray(table.argmin(axis=1)[setter], np.int32)
