"""Points in brackets: a Python list, a printed array, a MATLAB matrix, or "A(2, 10), B(2, 5)"."""

import re
from dataclasses import replace

from kmviz.data.pasted.lists import bracketed, is_one_list
from kmviz.data.pasted.numbers import normalized, without_clutter
from kmviz.data.reading import decoding, limits
from kmviz.data.reading.dialect import Dialect
from kmviz.data.reading.files import File
from kmviz.data.reading.formats.values import grid_of_rows
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.engine.errors import InputError

_OPENING = re.compile(
    r"""\s*(?P<code>(?:\w+\s*=\s*)?(?:[\w.]*(?:array|tensor)\(\s*)?)"""
    r"""(?:[\[(]\s*[\[(]\s*[-+.0-9'"]|\([-+.0-9eE, ]+\)[,; ]*\([-+.0-9 ]+,)"""
)
#: Openings that no other format has: one list that is given a name, a matrix, and named points.
_ASSIGNED = r"\w++ *+(?:=|<-) *+(?:[\w.]*array\()?\[\s*+[-+.0-9][^[]*+\Z"
_MATRIX = r"\[[-+.0-9eE, ]++;[-+.0-9eE,;\s]++(?:\]\s*+;?\s*+)?\Z"
_NAMED = r"(?:\w++ *+=? *+\([-+.0-9eE ]++,[-+.0-9eE, ]++\)[,;]?\s*+){2}"
_UNMISTAKABLE = re.compile(rf"\s*+(?:{_ASSIGNED}|{_MATRIX}|(?P<named>{_NAMED}))")
#: What JSON does not allow: a tuple, "1.", ".5", a last comma, and blanks for commas.
_NOT_JSON = re.compile(r"[(']|[0-9]\.[^0-9]|[^0-9]\.[0-9]|\],\s*\]|[0-9] +[-0-9]|None|\bnan\b")
_QUOTE = re.compile("['\"]")
_QUOTED = re.compile(r"""('[^'\n]*+'|"[^"\n]*+")""")
_STRING = re.compile(r'"[^"\n]*"')


def is_literal(head: str) -> bool:
    if _UNMISTAKABLE.match(head):
        return True
    opening = _OPENING.match(without_clutter(head))
    return bool(opening and (opening["code"] or _NOT_JSON.search(_STRING.sub("", head))))


def open_literal(file: File, encoding: str, options: ReadOptions) -> Grid:
    content = file.whole(limits.MAX_JSON_BYTES, "Save it as CSV.")
    text = _tidied(decoding.decode(content, encoding))
    if "..." in text:
        raise InputError(
            f'{file.name} has "..." where the printing left numbers out. Save the whole array, '
            "with `numpy.save` or `numpy.savetxt`."
        )
    points = [(name, _cells(" ".join(row.split()).rstrip(",;"))) for name, row in bracketed(text)]
    rows, header = [cells for _, cells in points], options.header if _QUOTE.search(text) else 0
    if is_one_list(text):
        rows = [[cell] for cell in rows[0]]
    if len(widths := {len(row) for row in rows if row}) > 1:
        raise InputError(
            f"The rows in {file.name} have from {min(widths)} to {max(widths)} values. "
            "Give every point the same number."
        )
    if (opening := _UNMISTAKABLE.match(text)) and opening["named"]:
        columns = [f"column {number + 1}" for number in range(len(rows[0]))]
        rows, header = [["name", *columns], *([name, *cells] for name, cells in points)], 1
    grid = grid_of_rows(rows, header)
    return replace(grid, found=replace(grid.found, decimal=".", encoding=encoding))


def _tidied(text: str) -> str:
    """The numbers in one notation. Quoted strings are names and labels, and stay as written."""
    parts = _QUOTED.split(text)
    if len(parts) == 1:
        return normalized(text)
    return "".join(part if at % 2 else without_clutter(part) for at, part in enumerate(parts))


def _cells(row: str) -> list[str]:
    separator = "," if "," in row else ";" if ";" in row and not _QUOTE.search(row) else " "
    dialect = Dialect(separator, "'" if "'" in row else '"')
    return [cell for record in dialect.records([row]) for cell in record.cells]
