"""A table's original columns, by point: to list a cluster's members and to group them by text."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from kmviz.data.table import Table
from kmviz.engine.arrays import Floats, Ints


class Grouping(NamedTuple):
    """A column's different values, and (n,) which one each point has: -1 for none."""

    values: list[str]
    codes: NDArray[np.integer]


class Cells(Protocol):
    @property
    def columns(self) -> list[str]: ...

    @property
    def groupings(self) -> list[str]:
        """The columns to compare the clusters with. Known classes come first."""

    def rows(self, points: Sequence[int] | Ints) -> list[list[str]]: ...

    def grouping(self, column: str) -> Grouping: ...


class TableCells:
    """For a table that has no file behind it."""

    def __init__(self, table: Table) -> None:
        self._table = table
        texts = {"name": table.names, table.label_column: table.labels}
        self._texts = {name: cells for name, cells in texts.items() if cells is not None}
        self.groupings = [] if table.labels is None else [table.label_column]
        self.columns = [*self._texts, *table.columns]
        if table.weights is not None:
            self.columns.append("weight")

    def rows(self, points: Sequence[int] | Ints) -> list[list[str]]:
        table, rows = self._table, []
        for point in points:
            numbers = [
                *table.points[point],
                *([] if table.weights is None else [table.weights[point]]),
            ]
            texts = [str(cells[point]) for cells in self._texts.values()]
            rows.append(texts + [f"{value:.7g}" for value in numbers])
        return rows

    def grouping(self, column: str) -> Grouping:
        cells, codes = self._texts[column], {"": -1}
        found = (codes.setdefault(cell, len(codes) - 1) for cell in cells)
        array = np.fromiter(found, np.int32, len(cells))
        return Grouping([str(value) for value in codes][1:], array)


class EditedCells:
    """For a table from which points were erased, and to whose end others were added.

    `origins` has each point's number in `cells`, or -1, and `added` the new ones' values by column.
    """

    def __init__(self, cells: Cells, origins: Ints, added: Mapping[str, Floats]) -> None:
        self._cells, self._origins, self._added = cells, origins, added
        self._kept = int(np.count_nonzero(origins >= 0))
        self.columns, self.groupings = cells.columns, cells.groupings

    @property
    def nbytes(self) -> int:
        return int(getattr(self._cells, "nbytes", 0))

    def rows(self, points: Sequence[int] | Ints) -> list[list[str]]:
        kept = iter(self._cells.rows(self._origins[[at for at in points if at < self._kept]]))
        return [next(kept) if at < self._kept else self._added_row(at) for at in points]

    def _added_row(self, point: int) -> list[str]:
        values = {name: f"{column[point - self._kept]:.7g}" for name, column in self._added.items()}
        return [values.get(name, "") for name in self.columns]

    def grouping(self, column: str) -> Grouping:
        values, codes = self._cells.grouping(column)
        return Grouping(values, np.where(self._origins >= 0, codes[self._origins], -1))
