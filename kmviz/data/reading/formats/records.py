"""Read JSON and JSON Lines: a list of records, rows or columns, perhaps inside an object."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kmviz.data.reading import decoding, limits
from kmviz.data.reading.files import File
from kmviz.data.reading.formats.values import grid_of_columns, grid_of_rows
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.data.reading.wording import listed, quoted
from kmviz.engine.errors import InputError

_LEAD = re.compile(r"(?:\s*(?://|```)[^\r\n]*+)*\s*")
_BETWEEN = re.compile(r"[\s,]*(?:```\s*)?")
_OPENING = re.compile(
    r"""\{\s*["}]|\[\s*[{\]]|\[[\s\[]*(?:"[^"\n]*"|[-+.0-9eE]+|null|NaN)\s*[,\]]"""
)


def is_json(head: str, name: str) -> bool:
    text = head[_end(_LEAD, head, 0) :]
    named = name.lower().endswith((".json", ".jsonl", ".ndjson", ".geojson"))
    return bool(_OPENING.match(text)) or (named and text.startswith(("[", "{")))


def open_json(file: File, encoding: str, options: ReadOptions) -> Grid:
    content = file.whole(limits.MAX_JSON_BYTES, "Save it as CSV or Parquet.")
    try:
        documents = list(_documents(decoding.decode(content, encoding)))
        grid = _grid(documents[0] if len(documents) == 1 else documents, options.header, [])
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.name} is not valid JSON at line {error.lineno}, column {error.colno}: "
            f"{error.msg}. Look there for a stray or missing comma, quote or bracket."
        ) from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(
            f"{file.name} is nested too deeply or has a number that is too long. "
            "Save it as a list of flat records."
        ) from error
    return replace(grid, found=replace(grid.found, encoding=encoding))


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(strict=False)
    position = _end(_LEAD, text, 0)
    while position < len(text):
        document, position = decoder.raw_decode(text, position)
        yield document
        position = _end(_BETWEEN, text, position)


def _grid(value: Any, header: int | None, notes: list[str]) -> Grid:
    if isinstance(value, dict) and value:
        return _from_object(value, header, notes)
    if not isinstance(value, list) or not value:
        raise InputError('There are no rows in the JSON. Give a list such as [{"x": 1, "y": 2}].')
    if any(isinstance(item, dict) for item in value):
        return _from_records(value, notes)
    rows = [item if isinstance(item, list) else [item] for item in value]
    # A row of numbers in JSON is a point, whatever the numbers are.
    typed = header is None and not any(isinstance(cell, str) for cell in rows[0])
    grid = grid_of_rows(rows, 0 if typed else header)
    grid.notes[:0] = notes
    return grid


def _from_object(value: dict[str, Any], header: int | None, notes: list[str]) -> Grid:
    names, data = value.get("columns"), value.get("data")
    if isinstance(names, list) and isinstance(data, list) and all(type(r) is list for r in data):
        return grid_of_rows([names, *data], 1)
    members = list(value.values())
    flat = [member for member in members if _is_flat(member)]
    if len(flat) == len(members) and len(set(map(len, flat))) == 1:
        notes.append("Each list in the JSON object was read as a column.")
        return _from_columns(value, notes)
    if len(flat) == len(members):
        raise InputError("The lists in the JSON differ in length. Give each column every row.")
    if columns := _columns_among(value):
        rest = [name for name in value if name not in columns]
        notes.append(f"The lists in the JSON object were read as columns, and not {listed(rest)}.")
        return _from_columns(columns, notes)
    if all(isinstance(member, dict) for member in members) and len(members) > 1:
        return _from_keyed(value, notes)
    key = max(value, key=lambda name: _longest_list(value[name]))
    if _longest_list(value[key]) or len(members) == 1:
        if len(members) > 1:
            notes.append(f"Read the list under {quoted(key)}, and nothing else in the JSON.")
        return _grid(value[key], header, notes)
    return _from_records([value], notes)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], dict | list)


def _columns_among(value: dict[str, Any]) -> dict[str, list[Any]]:
    """Two or more equally long lists beside a title or other details, if nothing is longer."""
    rows = _longest_list(value)
    longest = {name: member for name, member in value.items() if _longest_list(member) == rows}
    return longest if len(longest) > 1 and all(map(_is_flat, longest.values())) else {}


def _from_columns(columns: dict[str, list[Any]], notes: list[str]) -> Grid:
    limits.check_shape(_longest_list(columns), len(columns))
    return grid_of_columns(list(columns), list(columns.values()), notes, ReadOptions())


def _longest_list(value: Any) -> int:
    if isinstance(value, dict):
        return max(map(_longest_list, value.values()), default=0)
    return len(value) if isinstance(value, list) else 0


def _from_keyed(value: dict[str, dict[str, Any]], notes: list[str]) -> Grid:
    """An object of objects: columns by row key, as pandas writes by default, or the reverse."""
    key = max(value, key=lambda name: _longest_list(value[name]))
    if _longest_list(value[key]) and len({frozenset(member) for member in value.values()}) > 1:
        notes.append(f"Read the list under {quoted(key)}, and nothing else in the JSON.")
        return _grid(value[key], None, notes)
    inner = list(dict.fromkeys(key for member in value.values() for key in member))
    numbered = [all(key.isdigit() for key in keys) for keys in (value, inner)]
    by_column = numbered[1] if numbered[0] != numbered[1] else len(inner) > len(value)
    if numbered[0] == numbered[1]:
        kind = "column" if by_column else "row"
        notes.append(
            f"Each member of the JSON object, such as {quoted(key)}, was read as a {kind}."
        )
    if not by_column:
        return _from_records([{"": key, **member} for key, member in value.items()], notes)
    limits.check_whole_cells(len(inner), len(value))
    columns = [[member.get(key) for key in inner] for member in value.values()]
    return grid_of_columns(list(value), columns, notes, ReadOptions())


def _from_records(records: list[Any], notes: list[str]) -> Grid:
    columns: dict[str, list[Any]] = {}
    _add_columns(columns, "", [record if isinstance(record, dict) else None for record in records])
    if not columns:
        raise InputError('The JSON records are empty. Give a list such as [{"x": 1, "y": 2}].')
    return grid_of_columns(list(columns), list(columns.values()), notes, ReadOptions())


def _add_columns(columns: dict[str, list[Any]], name: str, values: list[Any]) -> None:
    """Add one column, or one for each member where the values are objects or equal lists."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {dict}:
        keys = dict.fromkeys(key for value in values if value for key in value)
        _check_size(len(values), len(columns) + len(keys))
        for key in keys:
            members = [value.get(key) if value else None for value in values]
            _add_columns(columns, f"{name}.{key}" if name else key, members)
    elif kinds == {list} and len(lengths := {len(value) for value in values if value}) == 1:
        _check_size(len(values), len(columns) + max(lengths))
        for index in range(max(lengths)):
            _add_columns(columns, f"{name}[{index}]", [v[index] if v else None for v in values])
    else:
        while name in columns:
            name += " "
        columns[name] = values


def _check_size(rows: int, columns: int) -> None:
    limits.check_shape(rows, columns)
    limits.check_whole_cells(rows, columns)
