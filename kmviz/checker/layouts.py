"""Group a log's rows of numbers into one set of k centers for each iteration."""

from dataclasses import dataclass

import numpy as np

from kmviz.checker.clusters import alive, iterate
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.wording import counted

#: Centers count as the same within this share of the points' radius.
SAME = 2e-3
#: Rows repeat with a period if those a period apart are this much nearer than others.
PERIODIC = 0.3
MOST_CENTERS = 256


@dataclass(frozen=True, eq=False)
class Layout:
    #: (steps, k, d), and the columns of the rows that they came from, if not laid end to end.
    centers: Floats
    columns: list[int]
    #: Completes "Read … centers".
    how: str


def arrange(blocks: list[Floats], points: Floats, k: int | None) -> Layout:
    d, shapes = points.shape[1], {block.shape for block in blocks}
    height, width = blocks[0].shape
    turned = len(shapes) == 1 and height == d > 1 and width != d and (len(blocks) > 1 or width % d)
    if turned and not _counters(blocks[0])[0]:
        return Layout(np.array(blocks).transpose(0, 2, 1), [], ", one center per column")
    rows = np.vstack(blocks)
    counters, period, order = _counters(rows, spare=width - d)
    columns = [column for column in range(width) if column not in counters]
    if len(columns) < d:
        raise InputError(
            f"The centers have {counted(len(columns), 'coordinate')}, but the points have {d}. "
            "Choose the columns that were clustered."
        )
    if len(columns) >= 2 * d and not (period and period < len(rows)):
        return _end_to_end(rows[:, columns], points, k)
    # Beside the coordinates there may be a size, or a cost.
    while len(columns) > d:
        whole = [column for column in columns if (rows[:, column] % 1 == 0).all()]
        if not whole and not (period and period < len(rows)):
            raise InputError(
                f"The centers have {len(columns)} coordinates, but the points have {d}. Choose "
                "the columns that were clustered."
            )
        columns.remove((whole or columns)[-1])
    rows, how = rows[order][:, columns], ""
    if k is None and period and (period < len(rows) or len(blocks) == 1):
        k = period if period < len(rows) else None
    elif k is None and len(blocks) > 1 and max(map(len, blocks)) > 1:
        k = _common_height(blocks)
    if k is None:
        k = _inferred_k(rows, points)
        how = ", taking k from the numbers" if k < len(rows) else ""
    if k < 1 or len(rows) % k:
        raise InputError(f"The log has {counted(len(rows), 'row')}, which are not sets of {k}.")
    return Layout(rows.reshape(-1, k, d), columns, how)


def _common_height(blocks: list[Floats]) -> int:
    for at, block in enumerate(blocks):
        if len(block) != len(blocks[0]):
            raise InputError(
                f"The log's first set has {counted(len(blocks[0]), 'center')}, but set {at + 1} "
                f"has {len(block):,}. Print all k centers every time, and NaN for a dropped one."
            )
    return len(blocks[0])


def _counters(rows: Floats, spare: int = 1) -> tuple[list[int], int, np.ndarray]:
    """The leading columns that count rows, iterations or centers; their period; the rows' order."""
    found, period, order = [], 0, np.arange(len(rows))
    for column, values in enumerate(rows.T[: max(0, min(3, spare))]):
        if not (values % 1 == 0).all() or values.min() not in (0, 1):
            break
        steps, distinct = values - values.min(), len(np.unique(values))
        if len(rows) % distinct:
            break
        size = len(rows) // distinct
        if (steps == np.arange(len(rows)) // size).all():
            period = size if size > 1 else period
        elif (np.sort(steps.reshape(size, distinct)) == np.arange(distinct)).all():
            period = distinct
            order = np.argsort(np.arange(len(rows)) // distinct * distinct + steps)
        else:
            break
        found.append(column)
    return found, period, order


def _end_to_end(rows: Floats, points: Floats, k: int | None) -> Layout:
    """One row per iteration: center after center, or column after column. A cost may follow."""
    d = points.shape[1]
    k = k or rows.shape[1] // d
    if not 0 < k * d <= rows.shape[1]:
        raise InputError(f"A row of the log has {rows.shape[1]} numbers: not {k} centers of {d}.")
    ways = [rows[:, : k * d].reshape(-1, k, d), rows[:, : k * d].reshape(-1, d, k).swapaxes(1, 2)]
    by_column = _misfit(ways[1], points, False) < min(SAME, _misfit(ways[0], points, False))
    return Layout(ways[int(by_column)], [], ", one row per iteration")


def _misfit(steps: Floats, points: Floats, repeats: bool = True) -> float:
    """How far (steps, k, d) centers are from beginning or ending as a run of Lloyd's does."""
    pairs = [(steps[-1], steps[-1]), (steps[0], steps[min(1, len(steps) - 1)])]
    gaps = [iterate(points, one).centers - other for one, other in pairs if len(alive(one))]
    gaps += [steps[-1] - steps[-2]] if repeats and len(steps) > 1 else []
    radius = np.sqrt(points.var(axis=0).sum()) or 1.0
    largest = (np.nan_to_num(np.abs(gap), nan=np.inf).max() for gap in gaps)
    return min(largest, default=np.inf) / radius


def _inferred_k(rows: Floats, points: Floats) -> int:
    """The k of stacked rows. If nothing speaks for another, they are one set."""
    sizes = [k for k in range(1, min(len(rows), MOST_CENTERS) + 1) if len(rows) % k == 0]
    for k in sizes:
        if _misfit(rows.reshape(-1, k, rows.shape[1]), points, repeats=k > 1) < SAME:
            return k

    def apart(k: int) -> float:
        return float(np.median(np.nan_to_num(np.linalg.norm(rows[k:] - rows[:-k], axis=1))))

    periods = [k for k in sizes[1:] if 3 * k <= len(rows) and apart(k) <= PERIODIC * apart(1)]
    return min(periods, key=apart, default=len(rows))
