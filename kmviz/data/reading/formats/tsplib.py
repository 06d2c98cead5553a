"""TSPLIB: lines such as `NAME : demo`, then a section of numbered nodes with their coordinates."""

import re
from dataclasses import replace

from kmviz.data.reading import decoding, limits
from kmviz.data.reading.files import File
from kmviz.data.reading.formats.values import grid_of_rows
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.engine.errors import InputError
from kmviz.wording import counted

_SECTION = re.compile(r"(?im)^[ \t]*(?:NODE_COORD|DISPLAY_DATA)_SECTION[ \t:]*$")
_NO_PLACES = re.compile(r"(?im)^[ \t]*EDGE_WEIGHT_SECTION\b")
_END = re.compile(r"(?im)^[ \t]*(?:EOF|[A-Z_]+_SECTION)\b")
_DIMENSION = re.compile(r"(?im)^[ \t]*DIMENSION[ \t]*:?[ \t]*([0-9]{1,12})")


def is_tsplib(head: str) -> bool:
    return bool(_SECTION.search(head.replace("\r", "\n")) or _NO_PLACES.search(head))


def open_tsplib(file: File, encoding: str) -> Grid:
    # The file is read whole, as JSON is, so it has the same limit.
    content = file.whole(limits.MAX_JSON_BYTES, "Save the coordinates as CSV.")
    text = decoding.decode(content, encoding).replace("\r", "\n")
    top, *sections = _SECTION.split(text, maxsplit=1)
    lines = _END.split(sections[0], maxsplit=1)[0].splitlines() if sections else []
    rows = [cells for line in lines if (cells := line.split())]
    if not rows or len(rows[0]) < 2:
        raise InputError(
            f"{file.name} is a TSPLIB file without coordinates. Use one that has a "
            "NODE_COORD_SECTION."
        )
    d = len(rows[0]) - 1
    axes = list("xyz"[:d]) if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
    grid = grid_of_rows([["node", *axes], *rows], 1)
    if (stated := _DIMENSION.search(top)) and int(stated[1]) != len(rows):
        grid.notes.append(
            f"The file's DIMENSION is {int(stated[1]):,}, but it has {counted(len(rows), 'node')}."
        )
    found = ReadOptions(decimal=".", encoding=encoding)
    # Column 0 numbers the nodes, and is no coordinate.
    return replace(grid, found=found, declared_text=frozenset([0]))
