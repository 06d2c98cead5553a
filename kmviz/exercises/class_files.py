"""Read and write the files for a class of students: the names, the key and the answers."""

import csv
import hashlib
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kmviz.data.reading import ReadOptions, decoding, files
from kmviz.data.reading.formats import workbooks
from kmviz.data.reading.grid import as_text
from kmviz.engine.errors import InputError
from kmviz.exercises.answers import AXES, Written, read_cluster, read_number
from kmviz.exercises.exercise import METHODS, MOST_ITERATIONS, Exercise, make_exercise
from kmviz.exercises.marking import Attempt
from kmviz.wording import listing

MOST_STUDENTS = 2_000
_KEY_FORMAT = "kmviz key 1"
_TABLES = (".csv", ".tsv")
_MOST_BYTES = 20_000_000

Sheets = dict[str, Exercise]


def folded(name: str) -> str:
    """Two spellings of one name, or of one heading, are equal in this form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip("'").split())


def read_names(path: str) -> list[str]:
    """One name per line. In a table, the columns with "name" in their heading, or else all."""
    rows = _cells(path, split=path.lower().endswith(_TABLES))
    heading = re.compile(r"((first|last|full|given|family|student)[ _]?|sur)?names?|students?")
    columns = [
        at for row in rows[:1] for at, cell in enumerate(row) if heading.fullmatch(folded(cell))
    ]
    if columns:
        rows = [[row[at] for at in columns] for row in rows[1:]]
    texts = ("".join(c if c.isprintable() else " " for c in " ".join(row)) for row in rows)
    names = [" ".join(text.split()) for text in texts if text.strip()]
    if not 0 < len(names) <= MOST_STUDENTS:
        raise InputError(
            f"{path} has {len(names):,} names. Give 1 to {MOST_STUDENTS:,}, one on each line."
        )
    times = Counter(map(folded, names))
    if repeated := list({folded(n): n for n in names if times[folded(n)] > 1}.values()):
        raise InputError(
            f"{path} has {listing(repeated)} more than once. Answers are matched by name, so add "
            "an initial or a number."
        )
    return names


def make_sheets(names: Sequence[str], method: str, seed: int, n: int, k: int) -> Sheets:
    """A sheet depends on the name and not on its place in the list, so the list may grow."""
    sheets, taken = {}, set()
    for name in names:
        rng = np.random.default_rng([seed, *hashlib.sha256(folded(name).encode()).digest()])
        while name not in sheets:
            exercise = make_exercise(method, rng, n, k)
            if (points := frozenset(map(tuple, exercise.points.tolist()))) not in taken:
                sheets[name] = exercise
                taken.add(points)
    return sheets


def key_entries(sheets: Sheets) -> list[dict[str, object]]:
    return [
        {
            "name": name,
            "method": one.method,
            "points": one.points.tolist(),
            "start": one.start.tolist(),
        }
        for name, one in sheets.items()
    ]


def key_text(sheets: Sheets) -> str:
    entries = ",\n".join(json.dumps(entry, ensure_ascii=False) for entry in key_entries(sheets))
    return f'{{"format": "{_KEY_FORMAT}", "sheets": [\n{entries}\n]}}\n'


def read_key(path: Path) -> Sheets:
    try:
        key = json.loads(path.read_text(encoding="utf-8"))
        sheets = {
            str(one["name"]): Exercise(
                one["method"], np.array(one["points"], float), np.array(one["start"], float)
            )
            for one in key["sheets"]
        }
        shapes = {(one.points.shape, one.start.shape) for one in sheets.values()}
        [((_, d), (_, also))] = shapes
        known = all(one.method in METHODS for one in sheets.values())
        if key["format"] != _KEY_FORMAT or not d == also == len(AXES) or not known:
            raise ValueError(path)
    except OSError as error:
        raise InputError(
            f"Cannot read the key {path}: {error.strerror}. Give --key the folder that "
            "`kmviz worksheet` wrote."
        ) from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a key that `kmviz worksheet` wrote.") from error
    return sheets


def answer_columns(exercise: Exercise) -> list[str]:
    centers = [f"c{center} {axis}" for center in range(exercise.k) for axis in AXES]
    return ["name", "iteration", *exercise.names, *centers, "cost"]


def blank_answers(sheets: Sheets) -> list[list[str]]:
    header = answer_columns(next(iter(sheets.values())))
    blanks, numbers = [""] * (len(header) - 2), range(1, MOST_ITERATIONS + 1)
    return [header, *([name, str(number), *blanks] for name in sheets for number in numbers)]


class HandedIn(NamedTuple):
    attempts: list[Attempt]
    cost: Written | None


def read_answers(path: str, sheets: Sheets) -> tuple[dict[str, HandedIn], list[str]]:
    """The work of each student who has any, and notes on what could not be read."""
    header, *rows = _cells(path) or [[]]
    wanted = answer_columns(next(iter(sheets.values())))
    headings = [re.sub(r"[\W_]", "", folded(cell)) for cell in header]
    while headings and not headings[-1]:
        headings.pop()
    places = {name: name.replace(" ", "").casefold() for name in wanted}
    if missing := [name for name in wanted if places[name] not in headings]:
        raise InputError(
            f"{path} has no column {listing(missing)}. Fill in the answers.csv that `kmviz "
            "worksheet` wrote, and keep its first line."
        )
    if wide := next((row for row in rows if any(row[len(headings) :])), None):
        raise InputError(
            f"In {path}, a row of {wide[0]} has more cells than the first line. Put quotes around "
            "any name or number that holds a comma."
        )
    students, notes, name = {folded(each): each for each in sheets}, [], ""
    work: dict[str, dict[int, dict[str, str]]] = {}
    for row in rows:
        cells = {column: row[headings.index(places[column])] for column in wanted}
        name = cells.pop("name") or name
        number = cells.pop("iteration")
        if not any(cells.values()):
            continue
        if folded(name) not in students:
            notes.append(f"{name!r} has answers but no sheet in the key, and was not marked.")
            continue
        own = work.setdefault(students[folded(name)], {})
        if not re.fullmatch(r"[1-9]\d?(\.0)?", number):
            raise InputError(f"{name} has a row with the iteration {number!r}. Count from 1.")
        if own.setdefault(int(float(number)), cells) is not cells:
            raise InputError(f"{name} has two rows for iteration {number}. Keep one.")
    handed = {name: _handed_in(name, sheets[name], own, notes) for name, own in work.items()}
    return handed, list(dict.fromkeys(notes))


def _handed_in(
    name: str, exercise: Exercise, rows: Mapping[int, Mapping[str, str]], notes: list[str]
) -> HandedIn:
    attempts, cost = [], None
    for number in range(1, max(rows) + 1):
        cells = rows.get(number) or dict.fromkeys(rows[max(rows)], "")
        labels = {point: read_cluster(cells[point], exercise.k) for point in exercise.names}
        values = {column: read_number(cells[column]) for column in cells if column not in labels}
        for column, cell in cells.items():
            if cell and (labels[column] < 0 if column in labels else values[column] is None):
                kind = f"cluster from 0 to {exercise.k - 1}" if column in labels else "number"
                notes.append(
                    f"{name}, iteration {number}, {column}: {cell[:20]!r} is no {kind}, and counts "
                    "as blank."
                )
        centers = [[values[f"c{at} {axis}"] for axis in AXES] for at in range(exercise.k)]
        attempts.append(Attempt(np.array(list(labels.values()), np.int32), centers))
        cost = values["cost"] or cost
    # The cost may stand alone in a later row.
    while attempts and (attempts[-1].labels < 0).all() and not any(map(any, attempts[-1].centers)):
        attempts.pop()
    return HandedIn(attempts, cost)


def _cells(path: str, split: bool = True) -> list[list[str]]:
    """Every row of a workbook or of text, with the header. Blank ones are left out.

    The reader of points would pass over rows that hold few numbers, as many of these do.
    """
    file = files.load(path)
    content = file.whole(_MOST_BYTES, "Give a smaller file.")
    if content.startswith((files.ZIP, workbooks.XLS)):
        grid = workbooks.open_workbook(file, ReadOptions(header=1))
        rows = [list(grid.names)]
        for block in grid.blocks():
            columns = [as_text(column).to_pylist() for column in block.columns]
            rows += map(list, zip(*columns, strict=True))
    else:
        text = decoding.decode(content, decoding.detect_encoding(file)[0])
        rows = [[line] for line in text.splitlines()]
        if split:
            separator = max(",;\t", key=text.strip().partition("\n")[0].count)
            try:
                rows = list(csv.reader(text.splitlines(), delimiter=separator))
            except csv.Error as error:
                raise InputError(f"Cannot read {path} as a table: {error}.") from error
    width = max(map(len, rows), default=0)
    padded = ([cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows)
    return [row for row in padded if any(row)]
