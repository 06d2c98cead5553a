"""The table reader that serves the app, the command and `kmviz.read_points`.

A file's bytes (`files`) become a grid of cells (`formats`). One pass over the grid finds which
columns hold numbers (`survey`), and a `Source` then hands out any choice of them as points.
"""

from collections.abc import Sequence

from kmviz.data.reading.files import Readable
from kmviz.data.reading.grid import Progress, ReadOptions
from kmviz.data.reading.source import Source, open_table
from kmviz.data.table import Table

__all__ = ["ReadOptions", "Source", "open_table", "read_points"]


def read_points(
    file: Readable,
    *,
    columns: Sequence[str | int] | None = None,
    weight_column: str | int | None = None,
    label_column: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    footer: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
    fill: str | None = None,
) -> Table:
    """Read a table from a path, bytes or an open file. Its format is told from its content.

    The points are every numeric column, or `columns`, given by name or by position from 1. Rows
    that lack a number in one of them are left out, unless `fill` is "median" or "mean". The
    table's notes say so, and list whatever was assumed. `ReadOptions` explains the overrides;
    `progress` is called with the share read.
    """
    options = ReadOptions(separator, decimal, header, footer, sheet, encoding)
    source = open_table(file, options, progress=progress)
    return source.select(source.choose(columns, weight_column, label_column, every=True, fill=fill))
