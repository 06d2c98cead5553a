"""Points as Python writes them: a list of tuples or of lists, or a printed array."""

import re
from dataclasses import replace

from kmviz.data.reading import decoding, limits
from kmviz.data.reading.dialect import Dialect
from kmviz.data.reading.files import File
from kmviz.data.reading.formats.values import grid_of_rows
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.engine.errors import InputError

_SCALAR = re.compile(r"(?:np|numpy)\.(?:float|u?int)[0-9]+\(([^()]*)\)")
_ROW = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_OPENING = re.compile(
    r"""\s*(?P<code>(?:\w+\s*=\s*)?(?:[\w.]*(?:array|tensor)\(\s*)?)"""
    r"""(?:[\[(]\s*[\[(]\s*[-+.0-9'"]|\([-+.0-9eE, ]+\)[,; ]*\([-+.0-9 ]+,)"""
)
#: What JSON does not allow: a tuple, "1.", ".5", a last comma, and blanks for commas.
_NOT_JSON = re.compile(r"[(']|[0-9]\.[^0-9]|[^0-9]\.[0-9]|\],\s*\]|[0-9] +[-0-9]|None|\bnan\b")
_STRING = re.compile(r'"[^"\n]*"')


def is_literal(head: str) -> bool:
    opening = _OPENING.match(_SCALAR.sub(r"\1", head))
    return bool(opening and (opening["code"] or _NOT_JSON.search(_STRING.sub("", head))))


def open_literal(file: File, encoding: str, options: ReadOptions) -> Grid:
    content = file.whole(limits.MAX_JSON_BYTES, "Save it as CSV.")
    text = _SCALAR.sub(r"\1", decoding.decode(content, encoding))
    if "..." in text:
        raise InputError(
            f'{file.name} has "..." where the printing left numbers out. Save the whole array, '
            "with `numpy.save` or `numpy.savetxt`."
        )
    rows = [_cells(" ".join(inside.split()).rstrip(",")) for inside in _ROW.findall(text)]
    if len(widths := {len(row) for row in rows if row}) > 1:
        raise InputError(
            f"The rows in {file.name} have from {min(widths)} to {max(widths)} values. "
            "Give every point the same number."
        )
    grid = grid_of_rows(rows, options.header if re.search("""['"]""", text) else 0)
    return replace(grid, found=replace(grid.found, decimal=".", encoding=encoding))


def _cells(row: str) -> list[str]:
    dialect = Dialect("," if "," in row else " ", "'" if "'" in row else '"')
    return [cell for record in dialect.records([row]) for cell in record.cells]
