"""One pass over every cell: which columns hold numbers, and with which decimal mark."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kmviz.data.reading import footer, limits
from kmviz.data.reading.grid import Block, Grid, Progress, ReadOptions
from kmviz.data.reading.numbers import FEW_WORDS, Tally, parse
from kmviz.data.reading.wording import quoted, were
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.wording import counted

PREVIEW_ROWS = 100
#: The share of a numeric column's cells that may be words of any kind.
STRAY_SHARE = 0.1
SAMPLED_VALUES = 2048


@dataclass
class Column:
    """What the pass found in one column."""

    #: The decimal mark that settles cells like `1,234`.
    mark: str
    tally: Tally = field(default_factory=Tally)
    #: Its numbers, a block at a time, if they are kept. NaN is a cell without one.
    parts: list[Floats] = field(default_factory=list)
    total: float = 0.0
    whole: bool = True
    #: It goes up by 1 from each row to the next.
    counting: bool = True
    first: float = np.nan
    least: float = np.inf
    most: float = -np.inf
    #: Every `stride`-th of its numbers.
    sample: Floats = field(default_factory=lambda: np.empty(0))
    stride: int = 1

    @property
    def numeric(self) -> bool:
        numbers, words = self.tally.numbers, self.tally.words
        few = words <= STRAY_SHARE * (numbers + words) or len(self.tally.examples) <= FEW_WORDS
        return numbers > 0 and numbers >= words and few and not self.tally.may_be_units

    @property
    def mean(self) -> float:
        return self.total / self.tally.numbers

    @cached_property
    def kinds(self) -> int:
        """How many different values the sample has. Ask only once the pass is over."""
        return len(np.unique(np.append(self.sample, [self.least, self.most])))

    @property
    def distinct(self) -> bool:
        return self.kinds >= len(self.sample)

    def add(self, values: Floats, start: int, keep: bool) -> None:
        absent = np.isnan(values)
        present = values[~absent] if absent.any() else values
        self.total += float(present.sum())
        self.whole = self.whole and bool((present == np.rint(present)).all())
        if start == 0:
            self.first = values[0]
        self.counting = self.counting and np.array_equal(
            values, self.first + np.arange(start, start + len(values))
        )
        self.least, self.most = present.min(initial=self.least), present.max(initial=self.most)
        earlier = self.tally.numbers - len(present)
        self.sample = np.append(self.sample, present[-earlier % self.stride :: self.stride])
        while len(self.sample) > SAMPLED_VALUES:
            # An odd stride does not fall in step with classes that alternate.
            self.sample, self.stride = self.sample[::3].copy(), 3 * self.stride
        if keep:
            self.parts.append(values if len(present) else np.broadcast_to(np.nan, len(values)))


@dataclass
class Survey:
    columns: list[Column]
    rows: int = 0
    preview: Block | None = None
    notes: list[str] = field(default_factory=list)
    #: Rows left out because their cells do not line up with the columns.
    misshapen: int = 0
    #: Which those are in each block, if the numbers are kept.
    broken: list[list[int]] = field(default_factory=list)
    footer_rows: int = 0


def survey(
    grid: Grid, name: str, options: ReadOptions, progress: Progress, *, keep: bool
) -> Survey:
    """Read the grid through. With `keep`, the numbers stay in memory."""
    strict = options.decimal or grid.found.decimal
    marks = [strict or _usual_mark(grid)] * len(grid.names)
    opening = next(grid.blocks(), None)
    if opening is None:
        raise InputError(
            f"There is a header but no rows of data in {name}. Check that it is whole."
        )
    if not strict:
        columns = [Column(mark) for mark in marks]
        block_values(opening.first(1000), columns, strict=False, tally=True)
        marks = _settled_marks(columns, grid)
    with np.errstate(over="ignore", invalid="ignore"):
        found = _read_through(grid, marks, bool(strict), options.footer, progress, keep)
        if strict:
            return found
        # Evidence that comes late in the file can overturn the reading of earlier cells.
        marks = _settled_marks(found.columns, grid)
        pairs = list(zip(found.columns, marks, strict=True))
        if any(c.numeric and c.tally.doubtful and c.mark != mark for c, mark in pairs):
            del found, pairs
            return _read_through(grid, marks, False, options.footer, progress, keep)
    for column, mark in pairs:
        column.mark = mark
    return found


def block_values(
    block: Block,
    columns: Sequence[Column],
    chosen: Sequence[int] | None = None,
    *,
    strict: bool,
    tally: bool = False,
) -> list[Floats]:
    """The numbers in a block's columns. With `tally`, the columns record what was seen."""
    broken = block.broken
    sound = pa.array(~np.isin(np.arange(len(block)), broken)) if broken else None
    values = []
    for index in range(len(columns)) if chosen is None else chosen:
        column, cells = columns[index], block.columns[index]
        if sound is not None:
            cells = pc.if_else(sound, cells, None)
        values.append(parse(cells, column.mark, column.tally if tally else Tally(), strict=strict))
    return values


def _read_through(
    grid: Grid, marks: list[str], strict: bool, cut: int | None, progress: Progress, keep: bool
) -> Survey:
    found = Survey([Column(mark) for mark in marks])
    irregular = _IrregularRows()
    tail = max(footer.TAIL_ROWS, cut or 0)
    for block, last in footer.with_last_marked(grid.blocks(), tail):
        if last:
            block = _without_footer(block, found, grid, strict, cut)
        if not len(block):
            break
        limits.check_shape(found.rows + len(block), len(marks), chunked=not keep)
        values = block_values(block, found.columns, strict=strict, tally=True)
        for column, numbers in zip(found.columns, values, strict=True):
            column.add(numbers, found.rows, keep)
        irregular.add(block, found)
        if keep:
            found.broken.append(block.broken)
        if found.preview is None:
            # A slice would keep its whole block alive.
            rows = np.arange(min(len(block), PREVIEW_ROWS))
            ragged = block.first(PREVIEW_ROWS).ragged
            found.preview = Block([cells.take(rows) for cells in block.columns], 0.0, ragged)
        found.rows += len(block)
        progress(block.share)
    if not found.rows:
        raise InputError(f"Skipping {counted(cut or 0, 'row')} at the end leaves none. Skip fewer.")
    found.misshapen = irregular.counts["broken"]
    found.notes += irregular.notes(len(marks))
    return found


def _without_footer(
    block: Block, found: Survey, grid: Grid, strict: bool, cut: int | None
) -> Block:
    # Only what people lay out by hand, in text or in a sheet, has a footer.
    if cut is None and grid.found.header is not None:
        values = block_values(block, found.columns, strict=strict)
        earlier = np.array([column.total for column in found.columns])
        cut, text = footer.find_footer(block, values, earlier)
        if cut:
            found.notes.append(
                f"{were(cut, 'row')} skipped at the end as totals or footnotes, from {text}. "
                "To keep every row, set the footer to 0."
            )
    found.footer_rows = cut or 0
    return block.first(max(len(block) - found.footer_rows, 0))


class _IrregularRows:
    """Rows that deserve a note: how many there are of each kind, and the first."""

    def __init__(self) -> None:
        self.counts = {"broken": 0, "short": 0, "summary": 0, "comment": 0}
        self.firsts: dict[str, str] = {}

    def add(self, block: Block, found: Survey) -> None:
        for row, text, usable in block.ragged:
            self._count("short" if usable else "broken", 1, found.rows + row, text)
        if block.comments:
            self.counts["comment"] += len(block.comments)
            self.firsts.setdefault("comment", f"The first is {quoted(block.comments[0])}.")
        labels = block.columns[0]
        if found.columns[0].tally.words and pa.types.is_string(labels.type):
            rows = pc.indices_nonzero(pc.match_substring_regex(labels, footer.SUMMARY))
            if len(rows):
                row = rows[0].as_py()
                self._count("summary", len(rows), found.rows + row, labels[row].as_py())

    def _count(self, kind: str, count: int, row: int, text: str) -> None:
        self.counts[kind] += count
        if kind not in self.firsts:
            self.firsts[kind] = f"The first is data row {row + 1:,}: {quoted(text)}."

    def notes(self, width: int) -> list[str]:
        fates = {
            "broken": f"left out for not having {counted(width, 'cell')}",
            "short": f"short of {width} cells, and the last were taken to be empty",
            "comment": "skipped for starting like a comment",
            "summary": "labeled like a total but not skipped as one",
        }
        return [
            f"{were(self.counts[kind], 'row')} {fates[kind]}. {first}"
            for kind, first in self.firsts.items()
        ]


def _usual_mark(grid: Grid) -> str:
    """Semicolons separate cells where the comma is taken."""
    return "," if grid.found.separator == ";" else "."


def _settled_marks(columns: Sequence[Column], grid: Grid) -> list[str]:
    """Each column's decimal mark: by its own cells, or else by the other columns', or by custom."""
    votes = [column.tally.votes for column in columns]
    numeric = [column for column in columns if column.numeric]
    lead = sum(column.tally.votes[","] - column.tally.votes["."] for column in numeric)
    # Nothing but 1.234 and its like is far more often three decimals than thousands.
    commas = any("," in column.tally.doubtful for column in numeric)
    common = "," if lead > 0 else "." if lead < 0 or not commas else _usual_mark(grid)
    return [common if v["."] == v[","] else "." if v["."] > v[","] else "," for v in votes]
