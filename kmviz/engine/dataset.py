"""`Dataset`: the checked points and weights, with the trees that are built from them once."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.birch import Subclusters, default_budget, summarize
from kmviz.engine.errors import InputError
from kmviz.engine.kdtree import KdTree, build_tree
from kmviz.engine.kdtree.merge import Merged, merge_copies
from kmviz.engine.machine import parallel
from kmviz.engine.machine.lazy import cached_property
from kmviz.engine.machine.sums import unit_weights

#: Squares of differences below this vanish in float64.
_SMALLEST_RANGE = 1e-145
#: From this many values on, the memory for a float64 copy matters.
_LARGE = 2**21


class Dataset:
    """The rows that count: `points` (n, d) and `weights` (n,), all finite and of positive weight.

    A row of weight 0 acts as an absent one. `all_points` and `all_weights` hold the rows as given,
    and `rows` says which of them were kept (None if all were).
    """

    def __init__(self, points: Floats, weights: Floats | None) -> None:
        self.given, self.all_weights = points, weights
        #: `given` and `stored` are `all_points` and `points`, but in float32 if a large table came
        #: so. A kernel widens each value as it reads it, which gives the same bits and spares a
        #: copy of twice the size. NumPy would compute in float32, and must be given the others.
        self.stored = points
        self.weights = unit_weights(len(points)) if weights is None else weights
        self.rows: Ints | None = None
        if weights is not None and not weights.all():
            self.rows = np.flatnonzero(weights)
            self.stored, self.weights = points[self.rows], weights[self.rows]
        self.n, self.d = self.stored.shape
        #: Weights that are all 1 are no weights, and give the same draws.
        self.weighted = weights is not None and bool((self.weights != 1).any())
        self._trees: dict[tuple[str, int], KdTree] = {}
        self._merged: dict[int, Merged | None] = {}
        self._subclusters: dict[int, Subclusters] = {}
        self._building = threading.Lock()

    @classmethod
    def of(cls, points: Any, weights: Any = None, *, copy: bool = False) -> "Dataset":
        """Check any array-like. Without `copy`, an array of floats is shared, and never written."""
        if isinstance(points, Dataset):
            return points if weights is None else cls.of(points.given, weights, copy=copy)
        table = points if not copy and _stays_single(points) else as_table(points, "points")
        weights = None if weights is None else _as_weights(weights, len(table), copy)
        data = cls(table, weights)
        check: Callable[[], Any] = partial(data.check_scale, table, "points")
        if not copy:
            check()
            return data
        # Side by side, the copy adds little to the time of the check.
        return cls(parallel.run(lambda job: job(), [table.copy, check])[0], weights)

    @classmethod
    def for_centers(cls, centers: Floats, points: Any) -> "Dataset":
        """Check new points that are to be measured against (k, d) centers."""
        data, d = cls.of(points), centers.shape[1]
        if data.d != d:
            columns = "column" if data.d == 1 else "columns"
            raise InputError(
                f"The points have {data.d} {columns}, but the centers have {d}. "
                "Give the columns that were clustered, with one row for each point."
            )
        return data

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the points and weights. The copy builds its own trees."""
        return Dataset.of, (self.given, self.all_weights)

    @cached_property
    def all_points(self) -> Floats:
        return np.asarray(self.given, np.float64)

    @cached_property
    def points(self) -> Floats:
        return self.all_points if self.rows is None else np.asarray(self.stored, np.float64)

    def points_at(self, rows: Any) -> Floats:
        return np.asarray(self.stored[rows], np.float64)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest coordinate of any row."""
        return _extremes(self.given)

    @cached_property
    def total_weight(self) -> float:
        return float(self.weights.sum() if self.weighted else self.n)

    @property
    def nbytes(self) -> int:
        held: list[Any] = [self.given, self.all_weights, self.stored, self.weights]
        held += [vars(self).get(name) for name in ("all_points", "points")]
        merged = [one for one in list(self._merged.values()) if one]
        trees = [*self._trees.values(), *(one.tree for one in merged)]
        held += [array for tree in trees for array in tree if isinstance(array, np.ndarray)]
        held += [one.indices for one in merged]
        held += list(self._subclusters.values())
        return sum({id(array): array.nbytes for array in held if array is not None}.values())

    def tree(self, split: str = "sliding-midpoint", leaf_size: int | None = None) -> KdTree:
        """The kd-tree over the points. The default leaf size is the one that runs fastest."""
        key = (split, leaf_size or fast_leaf_size(self.n))
        with self._building, parallel.pausing(None):
            if key not in self._trees:
                weights = self.weights if self.weighted else None
                self._trees[key] = build_tree(self.stored, weights, *key)
            return self._trees[key]

    def merged(self, tree: KdTree) -> Merged | None:
        """One of its trees with the copies of each point merged, if that is worthwhile."""
        with self._building, parallel.pausing(None):
            if id(tree) not in self._merged:
                self._merged[id(tree)] = merge_copies(tree)
            return self._merged[id(tree)]

    def subclusters(self, budget: int | None, k: int) -> Subclusters:
        """BIRCH's summary of the points. The default budget suits k clusters."""
        budget = budget or default_budget(self.n, k)
        with self._building, parallel.pausing(None):
            if budget not in self._subclusters:
                found = summarize(self.points, self.weights, budget)
                if self.rows is not None and found.members is not None:
                    members = np.full(len(self.all_points), -1, np.int32)
                    members[self.rows] = found.members
                    found = replace(found, members=members)
                self._subclusters[budget] = found
            return self._subclusters[budget]

    def check_scale(self, table: Floats, name: str) -> None:
        """Refuse values that are not finite, or whose squared distances float64 cannot hold."""
        low, high = self.extremes if table is self.given else _extremes(table)
        if not np.isfinite([low, high]).all():
            row, column = np.argwhere(~np.isfinite(table))[0]
            found = "NaN (a missing value)" if np.isnan(table[row, column]) else "infinity"
            raise InputError(
                f"The {name} have {found} in row {row}, column {column} (counting from 0). "
                "Remove that row or fill in the value."
            )
        span = 2 * max(-low, high)
        if not np.isfinite(span * span * table.shape[1] * max(1.0, self.total_weight)):
            row, column = np.unravel_index(np.abs(table).argmax(), table.shape)
            raise InputError(
                f"The {name} have {table[row, column]:.3g} in row {row} (counting from 0), so "
                "large that weighted squared distances overflow. Rescale the data or the weights."
            )
        if name == "points" and 0 < (span := _span_if_tiny(self.stored)) < _SMALLEST_RANGE:
            raise InputError(
                f"The points span only {span:.3g}, so their squared distances underflow. "
                "Rescale the data."
            )


def _span_if_tiny(points: Floats) -> float:
    """The range of the widest column, unless a few rows already show that it is wide enough."""
    few = float(np.ptp(points[:: 1 + len(points) // 32].astype(np.float64), axis=0).max())
    return few if few >= _SMALLEST_RANGE else float(np.ptp(points, axis=0).max())


def _stays_single(points: Any) -> bool:
    """Whether to keep a table in float32. A small one is not worth a second set of kernels."""
    if type(points) is not np.ndarray or points.dtype != np.float32 or points.ndim != 2:
        return False
    return points.size >= _LARGE and points.flags.carray


def _extremes(table: Floats) -> tuple[float, float]:
    """The least and the greatest value, or NaN. A piece stays in cache for its second pass."""
    values = table.reshape(-1)
    pieces = [values[at : at + 2**16] for at in range(0, len(values), 2**16)]
    found = np.array([(piece.min(), piece.max()) for piece in pieces])
    return float(found.min()), float(found.max())


def fast_leaf_size(n: int) -> int:
    """The fastest leaf size for n points. Leaves are scanned with SIMD, so large ones pay."""
    return min(max(n // 128, min(n // 16, 32), 1), 1024)


def count_distinct(points: Floats, enough: int) -> int:
    """The number of distinct rows, or `enough` if there are at least that many."""
    size = 4 * enough + 16
    while True:
        stride = max(1, len(points) // size)
        found = len(first_occurrences(points[::stride]))
        if found >= enough or stride == 1:
            return min(found, enough)
        size *= 8


def first_occurrences(points: Floats) -> Ints:
    """The first row at each distinct place, in order."""
    # Adding 0 turns −0.0 into 0.0, so that equal rows have equal bytes.
    rows = np.ascontiguousarray(points + 0.0).view(f"V{points.itemsize * points.shape[1]}").ravel()
    return np.sort(np.unique(rows, return_index=True)[1])


def as_table(values: Any, name: str, copy: bool = False) -> Floats:
    """A C-ordered (rows, columns) float64 array. A flat sequence is one column."""
    table = _as_floats(values, name, copy)
    if table.ndim == 1:
        table = table[:, None]
    if table.ndim != 2:
        raise InputError(
            f"The {name} must be a table with one row each, but have the shape {table.shape}. "
            "Reshape them to (rows, columns)."
        )
    if not table.size:
        missing = "columns" if len(table) else "rows"
        raise InputError(f"The {name} have no {missing}. Give at least one.")
    return table


def _as_weights(values: Any, n: int, copy: bool) -> Floats:
    weights = _as_floats(values, "weights", copy)
    if weights.shape != (n,):
        raise InputError(
            f"There are {n:,} points, but the weights have the shape {weights.shape}. "
            "Give one weight for each point."
        )
    if not (weights.min() >= 0 and weights.max() < np.inf):
        row = np.flatnonzero(~np.isfinite(weights) | (weights < 0))[0]
        fault = "negative" if weights[row] < 0 else "NaN" if np.isnan(weights[row]) else "infinite"
        raise InputError(
            f"The weight in row {row} (counting from 0) is {fault}. "
            "Weights must be finite, and 0 or more."
        )
    if not weights.any():
        raise InputError("All weights are 0. Give at least one point a weight above zero.")
    if not 1e-150 < weights.max() < 1e150:
        raise InputError(f"The largest weight is {weights.max():.3g}. Rescale the weights.")
    return weights


def _as_floats(values: Any, name: str, copy: bool) -> Floats:
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmMV":
            raise InputError(f"The {name} must be real numbers, not {given.dtype}. Convert them.")
        # A read-only array would make Numba compile every kernel a second time.
        fresh = copy or not (given.flags.writeable and given.flags.aligned)
        return np.array(given, dtype=np.float64, order="C", copy=fresh or None)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"The {name} must be numbers, in rows of equal length{_first_fault(values)}."
        ) from error


def _first_fault(values: Any) -> str:
    """Where a table that did not convert goes wrong, as the end of a sentence."""
    rows = values.to_numpy() if hasattr(values, "to_numpy") else values
    if isinstance(rows, str) or not isinstance(rows, Sequence | np.ndarray):
        return f", not a {type(values).__name__}. To load a file, use kmviz.read_points"
    for number, row in enumerate(rows):
        cells = np.atleast_1d(np.asarray(row, dtype=object))
        for cell in cells:
            try:
                float(cell)
            except (TypeError, ValueError, OverflowError):
                return f", but row {number} (counting from 0) has {str(cell)[:40]!r}"
        if len(cells) != np.size(rows[0]):
            return f", but row {number} (counting from 0) has {len(cells)}, not {np.size(rows[0])}"
    return ""
