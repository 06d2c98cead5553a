"""Find the numbers in a log as a program printed it: NumPy, Python, printf, MATLAB, R or JSON.

Headings, costs and other chatter are passed over. What the rows mean is left to `layouts`.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from kmviz.data.pasted.numbers import NOT_FINITE, NUMBER, normalized, value_of
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError

_NUMBER = f"(?:{NUMBER}|{NOT_FINITE})"
_NUMBERS = re.compile(rf"(?<![\w.]){_NUMBER}|(?<=\d)(?=-){_NUMBER}", re.I)
_TOKENS = re.compile(rf"[\[\](){{}}]|{_NUMBERS.pattern}", re.I)
_HEADING = re.compile(
    r"iter|step|epoch|round|pass|cost|inertia|sse|error|shift|converg|loss|size|count|point|time",
    re.I,
)
_CENTER = re.compile(r"cent|mean|\bmu\b|\bc\d*\b", re.I)
_ITERATION = re.compile(r"\b(?:iteration|iter|it|step|epoch|round)\W{0,4}(\d+)", re.I)
_SCALE = re.compile(r"\s*(1(?:\.0*)?e[-+]?\d+)\s*\*\s*", re.I)
_MORE_COLUMNS = re.compile(r"\s*Columns? (\d+)(?: (?:through|and) \d+)?:?\s*|\s*\[,(\d+)\].*")
_TIME_STAMP = re.compile(
    r"^(?:\x1b\[[\d;]*m)?\[?(?:\d{4}-\d\d-\d\d[ T])?\d\d:\d\d:\d\d(?:[.,]\d+)?\]?", re.M
)
#: Text that looks like numbers or lists and is neither, and what takes its place.
_TIDYING = [
    (re.compile(pattern, re.M), instead)
    for pattern, instead in (
        (r"^ *\d+[×x]\d+(?:[×x]\d+)? .*", "matrix"),
        (r"^\[\[\d+\]\]$|^, , \d+$|^\w*[(\[]:, ?:, ?\d+[)\]].*", "matrix"),
        (r"^ *\[(\d+),\]", r"\1"),
        (r"^ *\[\d+\](?= +\S)", ""),
        (r"(?<=\w)\[(\d+)\]", r" \1 "),
        (r'"\w*\d\w*" *:', ""),
    )
]


@dataclass(frozen=True, eq=False)
class Printed:
    #: Runs of rows with nothing printed between them. All rows are equally long.
    blocks: list[Floats]
    #: The lists of one whole number per point, if there were any.
    labels: Floats | None
    #: The number that the headings give to each iteration, and whether a start comes before them.
    numbers: list[int]
    has_start: bool


@dataclass(eq=False)
class _Group:
    """What stands between two brackets."""

    opener: str
    begin: int
    end: int = 0
    numbers: list[float] = field(default_factory=list)
    inner: list["_Group"] = field(default_factory=list)


def read_printed(text: str, n: int, d: int) -> Printed:
    """The rows that can be centers of n points in d columns."""
    if re.search(r"[\d.,\]]\s+\.\.\.[\s,]+[-\d\[ ]", text) and "[" in text:
        raise InputError(
            "The log leaves numbers out, with '...'. Print them all, after "
            "np.set_printoptions(threshold=10**9)."
        )
    heading = _ITERATION.search(text)
    has_start = bool(heading and re.search("init|start", text[: heading.start()], re.I))
    numbers = list(dict.fromkeys(int(one[:9]) for one in _ITERATION.findall(text)))
    text = normalized(_TIME_STAMP.sub("", text))
    for pattern, instead in _TIDYING:
        text = pattern.sub(instead, text)
    top = _grouped(text)
    labels = [one for one in _rows_in(top) if _are_labels(one.numbers, n, d)]
    for one in labels:
        text = text[: one.begin] + " " * (one.end - one.begin) + text[one.end :]
    top = _grouped(text) if labels else top
    blocks = _commonest(list(_matrices(top)), d) or _by_lines(text, top, d)
    sets = np.array([one.numbers for one in labels]) if labels else None
    return Printed(blocks, sets, numbers, has_start)


def _grouped(text: str) -> _Group:
    stack = [_Group("", 0)]
    for token in _TOKENS.finditer(text):
        if token[0] in "[({":
            if len(stack) > 50:
                raise InputError("The log has brackets that are never closed.")
            stack.append(_Group(token[0], token.start()))
        elif token[0] not in "])}":
            stack[-1].numbers.append(value_of(token[0]))
        elif len(stack) > 1:
            group = stack.pop()
            group.end = token.end()
            # array([…]) is the same as […].
            wraps = group.opener == "(" and len(group.inner) == 1 and not group.numbers
            if group.numbers or group.inner:
                stack[-1].inner.append(group.inner[0] if wraps else group)
    for unclosed in stack[1:]:
        stack[0].inner += [one for one in unclosed.inner if one.inner or unclosed.opener != "["]
    return stack[0]


def _rows_in(group: _Group) -> Iterator[_Group]:
    for one in group.inner:
        yield from _rows_in(one) if one.inner else [one]


def _are_labels(numbers: list[float], n: int, d: int) -> bool:
    whole = all(value.is_integer() and -1 <= value < n for value in numbers)
    return len(numbers) == n > d and whole and len(set(numbers)) < n


def _matrices(group: _Group) -> Iterator[Floats]:
    for one in group.inner:
        widths = {len(row.numbers) for row in one.inner}
        if len(widths) == 1 and not any(row.inner for row in one.inner):
            # The mean of no points is one NaN, where the others are rows.
            lost = one.opener == "[" and one.numbers and np.isnan(one.numbers).all()
            rows = [row.numbers for row in one.inner]
            yield np.array(rows + [[np.nan] * len(rows[0])] * (len(one.numbers) if lost else 0))
        else:
            yield from _matrices(one)


def _commonest(blocks: list[Floats], d: int) -> list[Floats]:
    """The blocks of the centers' width, or else of the commonest."""
    widths = Counter(block.shape[1] for block in blocks)
    width = d if d in widths else max(widths, key=widths.__getitem__, default=0)
    return [block for block in blocks if block.shape[1] == width]


@dataclass(frozen=True)
class _Line:
    #: Its values, the last number before them if they are set off, and its words.
    values: list[float]
    key: float | None
    words: str


def _by_lines(text: str, top: _Group, d: int) -> list[Floats]:
    # A long row in brackets is printed over several lines.
    letters = list(text)
    for row in top.inner:
        letters[row.begin : row.end] = text[row.begin : row.end].replace("\n", " ")
    texts = _unwrapped("".join(letters).splitlines())
    lines = [_line(one, d) for one in texts]
    held = [line for line in lines if len(line.values) >= d]
    telling = [
        line for line in held if _CENTER.search(line.words) or not _HEADING.search(line.words)
    ]
    sizes = Counter(len(line.values) for line in telling or held)
    if not sizes:
        return []
    size = max(sizes, key=lambda one: (sizes[one] * one, one))
    usual = Counter(one.words for one in telling or held if len(one.values) == size).most_common(1)

    def wanted(line: _Line) -> bool:
        heading = _HEADING.search(line.words) and not _CENTER.search(line.words)
        fits = line.words == usual[0][0] or not heading
        return len(line.values) == size and fits and not (d == 1 and line.words and not usual[0][0])

    keyed = all(line.key is not None for line in lines if wanted(line))
    blocks: list[list[list[float]]] = [[]]
    for line in lines:
        if wanted(line):
            blocks[-1].append(
                [line.key, *line.values] if keyed and line.key is not None else line.values
            )
        elif blocks[-1]:
            blocks.append([])
    return [np.array(block) for block in blocks if block]


def _line(text: str, d: int) -> _Line:
    words = " ".join(re.findall(r"[^\W\d]+", _NUMBERS.sub(" ", text)))
    rows = [row for row in _grouped(text).inner if len(row.numbers) >= d]
    if rows and len({len(row.numbers) for row in rows}) == 1 and not any(r.inner for r in rows):
        values, before = [value for row in rows for value in row.numbers], text[: rows[0].begin]
    else:
        tab = r"|\t" if re.search(r"\w=", text.partition("\t")[2]) else ""
        cut = re.search(rf":|->|(?<!\w)={tab}", text)
        before = text[: cut.end()] if cut and len(_NUMBERS.findall(text[cut.end() :])) >= d else ""
        values = [value_of(token) for token in _NUMBERS.findall(text[len(before) :])]
    keys = re.findall(r"\d+", before)
    return _Line(values, float(keys[-1]) if keys else None, words)


def _unwrapped(lines: list[str]) -> list[str]:
    """Apply MATLAB's common factor, and rejoin the rows that it or R prints in parts."""
    done: list[str] = []
    scale, first, at, numbered = 1.0, 0, None, False
    for line in lines:
        if factor := _SCALE.fullmatch(line):
            scale = float(factor[1])
        elif part := _MORE_COLUMNS.fullmatch(line):
            numbered = bool(part[2])
            if int(part[1] or part[2]) == 1:
                done.append("")
                first, at = len(done), None
            else:
                at = first
        elif re.search(r"[^\W\d]", _NUMBERS.sub("", line)):
            scale, at = 1.0, None
            done.append(line)
        elif not line.strip():
            if len(done) > first and at is None:
                done.append(line)
        else:
            if scale != 1:
                line = " ".join(f"{value_of(one) * scale:.12g}" for one in _NUMBERS.findall(line))
            if at is None or at >= len(done):
                done.append(line)
            else:
                done[at] += " " + " ".join(line.split()[numbered:])
                at += 1
    return done
