"""`Source`: a table that has been scanned once, and gives any choice of its columns as points."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kmviz.data.reading import files, gaps
from kmviz.data.reading.choosing import Choice, measurements, verdicts_on
from kmviz.data.reading.columns import reading_notes, unique_names, unused_notes
from kmviz.data.reading.formats import open_grid
from kmviz.data.reading.grid import Block, Grid, Progress, ReadOptions, as_text
from kmviz.data.reading.numbers import BLANKS
from kmviz.data.reading.roles import Role, Verdict, merit_as_names, names_classes
from kmviz.data.reading.survey import block_values, survey
from kmviz.data.reading.vectors import with_vectors_spread
from kmviz.data.reading.wording import listed, quoted
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.engine.options import one_of

Name = str | int


@dataclass(frozen=True)
class Batch:
    """The points in one block of rows."""

    block: Block
    #: Which of the block's rows are complete. The arrays below hold those alone.
    complete: NDArray[np.bool_]
    points: Floats
    weights: Floats | None


def open_table(
    file: files.Readable,
    options: ReadOptions | None = None,
    *,
    name: str | None = None,
    chunked: bool = False,
    progress: Progress | None = None,
) -> "Source":
    """Read a table through. If `chunked`, none of it stays in memory: use `Source.batches`."""
    options = options or ReadOptions()
    loaded = files.load(file, name, chunked=chunked)
    grid = with_vectors_spread(open_grid(loaded, options, chunked=chunked))
    return Source(loaded, grid, options, progress or (lambda _: None), chunked)


class Source:
    def __init__(
        self, file: files.File, grid: Grid, options: ReadOptions, progress: Progress, chunked: bool
    ) -> None:
        self.name = file.name
        self.sheets = list(grid.sheets)
        self._file, self._grid = file, grid
        self._strict = bool(options.decimal or grid.found.decimal)
        self._survey = survey(grid, file.name, options, progress, keep=not chunked)
        self._columns = self._survey.columns
        #: Rows of data, complete or not.
        self.rows = self._survey.rows
        self._names = unique_names(grid.names)
        #: The name of each column by its index, but for those with neither a name nor a value.
        self.names = {
            index: self._names[index]
            for index, column in enumerate(self._columns)
            if grid.names[index].strip() or column.tally.numbers or column.tally.words
        }
        self.numeric = [
            index
            for index in self.names
            if self._columns[index].numeric and index not in grid.declared_text
        ]
        #: The columns that can be chosen: those with any number in them.
        self.usable = [index for index in self.names if self._columns[index].tally.numbers]
        #: Those without a value of any kind.
        self.blank = {
            j
            for j in self.names
            if not self._columns[j].tally.numbers and not self._columns[j].tally.words
        }
        commas = any(self.has_decimal_comma(index) for index in self.numeric)
        #: The options that were given or detected.
        self.found = replace(
            grid.found, decimal="," if commas else ".", footer=self._survey.footer_rows
        )

    @property
    def nbytes(self) -> int:
        """About how much memory it holds."""
        held = self._file.size if isinstance(self._file.content, bytes) else 0
        return held + 8 * self.rows * len(self.usable)

    def has_decimal_comma(self, index: int) -> bool:
        column = self._columns[index]
        marked = bool(column.tally.votes[","] or column.tally.doubtful)
        return column.numeric and column.mark == "," and marked

    def choose(
        self,
        columns: Sequence[Name] | Name | None = None,
        weight: Name | None = None,
        label: Name | None = None,
        *,
        every: bool = False,
        fill: str | None = None,
    ) -> Choice:
        """Resolve names, or positions from 1.

        Without `columns`, take the numeric ones that look like measurements, or `every` one.
        """
        weight_index = None if weight is None else self._index(weight, numeric=True)
        label_index = None if label is None else self._index(label, numeric=False)
        fill = None if fill is None else one_of("fill", fill, gaps.FILLS)
        if columns is None:
            return replace(self._default_choice(weight_index, label_index, every), fill=fill)
        wanted = [columns] if isinstance(columns, str | int) else columns
        indices = tuple(dict.fromkeys(self._index(name, numeric=True) for name in wanted))
        if not indices:
            raise InputError("No column is chosen. Choose at least one.")
        return Choice(indices, weight_index, label_index, fill=fill)

    def select(self, choice: Choice) -> Table:
        """The chosen columns' complete rows."""
        parts: list[Sequence[Floats]]
        parts = list(zip(*(self._columns[index].parts for index in choice.needed), strict=True))
        fill = self._filling(choice)
        parts = [fill(*each) for each in zip(parts, self._survey.broken, strict=True)]
        masks = [gaps.complete_rows(values) for values in parts]
        complete = np.concatenate(masks)
        count = int(np.count_nonzero(complete))
        notes = self.notes(choice, count, int(complete.argmin()))
        points = np.empty((count, len(choice.columns)))
        start = 0
        for values, mask in zip(parts, masks, strict=True):
            start += _gather(values, mask, points[start:])
        rows = None if count == self.rows else np.flatnonzero(complete)
        weights = labels = names = None
        if choice.weight is not None:
            weights = np.concatenate(self._columns[choice.weight].parts)
            self._check_weights(np.where(complete, weights, 0), choice.weight, 0)
            weights = weights[complete]
        if choice.label is not None:
            labels = self._labels(choice.label)[complete]
        if choice.name is not None:
            names = self._labels(choice.name)[complete]
            if choice.name in self.numeric:
                names = f"{self.names[choice.name]} " + names
        table = Table(points, self.named(choice.columns), notes, weights, labels, rows, names)
        return (
            table if choice.label is None else replace(table, label_column=self.names[choice.label])
        )

    def _filling(
        self, choice: Choice
    ) -> Callable[[Sequence[Floats], Sequence[int]], Sequence[Floats]]:
        """What fills the gaps in a block's needed columns, given its broken rows."""
        stand_ins = {
            at: gaps.filler(self._columns[index], choice.fill)
            for at, index in enumerate(choice.columns)
            if choice.fill and self._columns[index].tally.numbers < self.rows
        }
        return lambda values, broken: [
            gaps.filled(column, stand_ins[at], broken) if at in stand_ins else column
            for at, column in enumerate(values)
        ]

    def batches(self, choice: Choice) -> Iterator[Batch]:
        """A new pass over the file, for a table that is too large to hold."""
        start, fill = 0, self._filling(choice)
        for block in self.blocks():
            values = fill(self.numbers(block, choice.needed), block.broken)
            complete = gaps.complete_rows(values)
            points = np.empty((int(np.count_nonzero(complete)), len(choice.columns)))
            _gather(values, complete, points)
            weights = None
            if choice.weight is not None:
                self._check_weights(np.where(complete, values[-1], 0), choice.weight, start)
                weights = values[-1][complete]
            yield Batch(block, complete, points, weights)
            start += len(block)

    def blocks(self) -> Iterator[Block]:
        """A new pass over the rows of data, as the file has them."""
        left = self.rows
        for block in self._grid.blocks():
            yield block.first(left)
            left -= len(block)
            if left <= 0:
                return
        raise InputError(f"{self.name} changed while it was being read. Try again.")

    def numbers(self, block: Block, indices: Sequence[int]) -> list[Floats]:
        return block_values(block, self._columns, indices, strict=self._strict)

    @property
    def preview(self) -> Block:
        """The first rows."""
        assert self._survey.preview is not None
        return self._survey.preview

    def named(self, indices: Sequence[int]) -> list[str]:
        return [self._names[index] for index in indices]

    def notes(self, choice: Choice, complete: int, first_gap: int) -> list[str]:
        """All that was assumed or left out, given how many rows are complete and the first not."""
        chosen = {self._names[index]: self._columns[index] for index in choice.needed}
        sound = self.rows - self._survey.misshapen
        gappy = {name: column for name, column in chosen.items() if column.tally.numbers < sound}
        if not complete:
            raise gaps.NoCompleteRowError(list(gappy))
        notes = [*self._grid.notes, *self._survey.notes]
        notes += reading_notes(chosen, self._grid.found.separator, strict=self._strict)
        if len(self.names) == 1 and "," in self._names[0] and self.has_decimal_comma(0):
            notes.append(
                f"The only column, {quoted(self._names[0])}, was read with decimal commas. "
                "If its commas separate columns, split it in the spreadsheet."
            )
        fillable = {name: gappy[name] for name in self.named(choice.columns) if name in gappy}
        if choice.fill and fillable:
            notes.append(gaps.filling_note(fillable, sound, choice.fill))
            gappy = {name: column for name, column in gappy.items() if name not in fillable}
        if complete < sound:
            first = None if self._survey.misshapen else first_gap
            notes.append(gaps.loss_note(gappy, sound - complete, self.rows, first))
            if fillable and not choice.fill:
                notes += gaps.fill_offer(sound - complete, self.rows)
        return [*notes, *choice.notes]

    def _default_choice(self, weight: int | None, label: int | None, every: bool) -> Choice:
        numeric = [index for index in self.numeric if index not in (weight, label)]
        if not numeric:
            raise InputError(self._why_no_numbers())
        chosen, notes = measurements(numeric, self.verdicts, self.names, every)
        used = {*self.numeric, weight, label}
        notes += unused_notes({n: self._columns[j] for j, n in self.names.items() if j not in used})
        return Choice(chosen, weight, label, tuple(notes))

    @cached_property
    def verdicts(self) -> dict[int, Verdict]:
        """What the numeric columns that are no measurements seem to be, by index."""
        given = [name.strip(BLANKS) for name in self._grid.names]
        return verdicts_on(self.numeric, given, self._columns) if self.numeric else {}

    def class_column(self, choice: Choice) -> int | None:
        """An unused column that clearly holds known classes."""
        for index, name in self.names.items():
            if index in self.numeric:
                fits = self.verdicts.get(index) == Verdict(Role.CLASS)
            else:
                cells = label_text(self.preview, index).to_pylist()
                fits = names_classes(name) and any(cells) and len(set(cells)) < len(cells)
            if fits and index not in choice.needed:
                return index
        return None

    def name_column(self, choice: Choice) -> int | None:
        """The unused column that best tells the rows apart: text, or failing that an ID."""
        merits: dict[int, float] = {}
        for index in self.names.keys() - {*choice.needed, choice.label}:
            if index not in self.numeric:
                cells = label_text(self.preview, index).to_pylist()
                merits[index] = merit_as_names(self.names[index], cells)
            elif self.verdicts.get(index) == Verdict(Role.ID) and self._grid.names[index].strip():
                merits[index] = 0.5 * self._columns[index].distinct
        return max(sorted(filter(merits.get, merits)), key=merits.__getitem__, default=None)

    def _why_no_numbers(self) -> str:
        if self.numeric:
            return (
                "No numeric column is left besides the weights and labels. Choose fewer of those."
            )
        words = [word for column in self._columns for word in column.tally.examples]
        digits = [word for word in words if any(map(str.isdigit, word))]
        example = f": its cells look like {listed((digits or words)[:2])}" if words else ""
        return (
            f"No column of {self.name} is numeric{example}. "
            "Check the separator, the decimal mark and the header row."
        )

    def _index(self, name: Name, *, numeric: bool) -> int:
        """A column by its exact name, by its name in any case, or by its position."""
        text = _folded(str(name))
        matches = []
        if not isinstance(name, Integral):
            exact = [index for index, known in self.names.items() if known == name]
            matches = exact or [j for j, known in self.names.items() if _folded(known) == text]
        matches = matches or [index for index in self.names if str(index + 1) == text]
        if len(matches) != 1:
            raise InputError(
                f"There is no column {quoted(str(name))}. Choose from "
                f"{listed(list(self.names.values()))}, or give a position from 1."
            )
        if numeric and not self._columns[matches[0]].tally.numbers:
            raise InputError(
                f"The column {quoted(self._names[matches[0]])} holds no numbers. Choose another."
            )
        return matches[0]

    def _check_weights(self, weights: Floats, index: int, start: int) -> None:
        if (negative := weights < 0).any():
            row = int(negative.argmax())
            raise InputError(
                f"The weight in {quoted(self._names[index])} is {weights[row]:g} in data row "
                f"{start + row + 1:,}. Weights cannot be negative: fix it or choose another."
            )

    def _labels(self, index: int) -> NDArray[np.object_]:
        cells = pa.chunked_array([label_text(block, index) for block in self.blocks()])
        # Equal labels share one string.
        classes = pc.unique(cells)
        return np.array(classes.to_pylist(), dtype=object)[pc.index_in(cells, classes).to_numpy()]


def label_text(block: Block, index: int) -> pa.Array:
    return pc.utf8_trim(as_text(block.columns[index]), BLANKS)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _gather(values: Sequence[Floats], complete: NDArray[np.bool_], points: Floats) -> int:
    """Copy the complete rows of the leading columns to the top of `points`, and count them."""
    count = int(np.count_nonzero(complete))
    for axis in range(points.shape[1]):
        points[:count, axis] = values[axis] if count == len(complete) else values[axis][complete]
    return count
