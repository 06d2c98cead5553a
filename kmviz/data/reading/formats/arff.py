"""Weka's ARFF: a declaration of each column, then comma-separated or sparse rows."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice

from kmviz.data.reading import decoding, limits
from kmviz.data.reading.dialect import Dialect
from kmviz.data.reading.files import File
from kmviz.data.reading.formats.lines import Body, check_length
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.data.reading.wording import quoted
from kmviz.engine.errors import InputError

_VALUE = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^\s,{}]+"""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_VALUE})\s*(.*)", re.IGNORECASE)
_SPARSE_CELL = re.compile(rf"([0-9]{{1,9}})\s+({_VALUE})")
_NUMERIC = ("numeric", "real", "integer")


def is_arff(head: str) -> bool:
    lines = (line.strip() for line in head.splitlines())
    first = next((line for line in lines if line and not line.startswith("%")), "")
    return bool(re.match(r"@(?:relation|attribute)\s", first, re.IGNORECASE))


def open_arff(file: File, encoding: str, *, chunked: bool) -> Grid:
    names: list[str] = []
    kinds: list[str] = []
    with closing(decoding.decoded_chunks(file, encoding)) as chunks:
        lines: Iterator[str] = (
            line.strip() for chunk, _ in chunks for line in chunk.decode().split("\n")[:-1]
        )
        for skip, line in enumerate(lines, 1):  # noqa: B007
            if line.lower().startswith("@data"):
                break
            if attribute := _ATTRIBUTE.match(line):
                names.append(attribute[1].strip("'\""))
                kinds.append(attribute[2])
                limits.check_shape(0, len(names))
        sample = [line for line in islice(lines, 200) if line and not line.startswith("%")]
    if not names or not sample:
        raise InputError(f"{file.name} has no @attribute lines or no rows after @data. Add them.")

    text = "\n".join(sample)
    separator = "," if "," in text or len(names) == 1 else " "
    dialect = Dialect(separator, '"' if text.count('"') > text.count("'") else "'")
    expand = partial(_expanded, [_omitted(kind) for kind in kinds]) if text[0] == "{" else None
    body = Body(file, encoding, dialect, len(names), skip, expand=expand)
    if not chunked:
        check_length(body)
    classes = [index for index, kind in enumerate(kinds) if not kind.lower().startswith(_NUMERIC)]
    found = ReadOptions(decimal=".", encoding=encoding)
    return Grid(names, body.blocks, found=found, declared_text=frozenset(classes))


def _omitted(kind: str) -> str:
    """What a sparse row means by leaving a column out: zero, or the first of its classes."""
    first = re.search(_VALUE, kind) if kind.startswith("{") else None
    return first[0].strip("'\"") if first else "0"


def _expanded(defaults: Sequence[str], line: str) -> list[str]:
    cells = list(defaults)
    for index, value in _SPARSE_CELL.findall(line.partition("}")[0]):
        if int(index) >= len(cells):
            raise InputError(
                f"The row {quoted(line)} uses column {index}, but the columns end at "
                f"{len(cells) - 1}. Add the missing @attribute lines."
            )
        cells[int(index)] = value.strip("'\"")
    if not line.lstrip().startswith("{"):
        return Dialect(",", "'").split(line)
    return cells
