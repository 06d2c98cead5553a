"""The `Cells` of a table that was read from a file: every column, as the file has it."""

import threading
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kmviz.data.cells import Grouping
from kmviz.data.reading.grid import as_text
from kmviz.data.reading.numbers import BLANKS
from kmviz.data.reading.roles import Role
from kmviz.data.reading.source import Source
from kmviz.data.table import Table
from kmviz.engine.arrays import Ints

LONGEST_CELL = 120


class FileCells:
    """The file is read again when its cells are first wanted."""

    def __init__(self, source: Source, table: Table) -> None:
        self._source, self._rows = source, table.rows
        self._cells: dict[str, pa.ChunkedArray] = {}
        self._reading = threading.Lock()
        self.columns = list(source.names.values())
        classes = {index for index, one in source.verdicts.items() if one.role is Role.CLASS}
        worded = set(source.names) - set(source.numeric) - source.blank
        # Columns whose values repeat make better groups than names do.
        order = sorted(classes | worded, key=lambda index: (self._variety(index), index))
        known = [] if table.labels is None else [table.label_column]
        self.groupings = list(dict.fromkeys(known + source.named(order)))

    def _variety(self, index: int) -> bool:
        cells = as_text(self._source.preview.columns[index])
        return 2 * len(pc.unique(cells)) > len(cells)

    @property
    def nbytes(self) -> int:
        return sum(cells.nbytes for cells in list(self._cells.values()))

    def _read(self) -> dict[str, pa.ChunkedArray]:
        with self._reading:
            if not self._cells:
                blocks = list(self._source.blocks())
                self._cells = {
                    name: pa.chunked_array([block.columns[index] for block in blocks])
                    for index, name in self._source.names.items()
                }
            return self._cells

    def rows(self, points: Sequence[int] | Ints) -> list[list[str]]:
        rows = np.asarray(points, np.int64) if self._rows is None else self._rows[list(points)]
        columns = [
            as_text(pa.array([cells[row] for row in rows.tolist()], cells.type)).to_pylist()
            for cells in self._read().values()
        ]
        return [[cell.strip()[:LONGEST_CELL] for cell in row] for row in zip(*columns, strict=True)]

    def grouping(self, column: str) -> Grouping:
        chunks = [pc.utf8_trim(as_text(chunk), BLANKS) for chunk in self._read()[column].chunks]
        cells = pa.chunked_array(chunks)
        values = pc.unique(cells)
        values = values.filter(pc.not_equal(values, ""))
        codes = pc.index_in(cells, values).fill_null(-1).to_numpy()
        return Grouping(values.to_pylist(), codes if self._rows is None else codes[self._rows])
