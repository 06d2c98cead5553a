"""Cells without a number: their rows are left out, or they are filled."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from kmviz.data.reading.survey import Column
from kmviz.data.reading.wording import listed, quoted, were
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.wording import percent

FILLS = ("median", "mean")
#: The command and the app each put their own way in the place of these words.
FILL_ADVICE = 'set fill to "median"'


class NoCompleteRowError(InputError):
    def __init__(self, gappy: Sequence[str]) -> None:
        super().__init__(
            f"No row has a number in every one of {listed(gappy)}. Choose fewer columns, or "
            f"{FILL_ADVICE} to fill the gaps."
        )


def filler(column: Column, fill: str) -> float:
    """Of a column that is not held in memory, the median is that of an even sample."""
    if fill == "mean":
        return column.mean
    return float(np.nanmedian(np.concatenate(column.parts or [column.sample])))


def complete_rows(values: Sequence[Floats]) -> NDArray[np.bool_]:
    complete = np.ones(len(values[0]), bool)
    for column in values:
        complete &= ~np.isnan(column)
    return complete


def filled(values: Floats, stand_in: float, broken: Sequence[int]) -> Floats:
    """Rows whose cells do not line up with the columns are `broken`, and stay without numbers."""
    values = np.where(np.isnan(values), stand_in, values)
    values[list(broken)] = np.nan
    return values


def filling_note(gappy: Mapping[str, Column], sound: int, fill: str) -> str:
    """`sound` is the number of rows that are not broken."""
    count = sum(sound - column.tally.numbers for column in gappy.values())
    sampled = any(not one.parts and len(one.sample) < one.tally.numbers for one in gappy.values())
    how = f"the column's {fill}" + (" (of an even sample)" if sampled and fill == "median" else "")
    return f"{were(count, 'gap')} filled with {how}, in {listed(list(gappy))}."


def loss_note(gappy: Mapping[str, Column], lost: int, rows: int, first: int | None) -> str:
    words = [word for column in gappy.values() for word in column.tally.examples]
    example = f" (such as {quoted(words[0])})" if words else ""
    return (
        f"{were(lost, 'row')} left out, of {rows:,}, for a cell without a number{example} in "
        f"{listed(list(gappy))}."
        + ("" if first is None else f" The first is data row {first + 1:,}.")
    )


def fill_offer(lost: int, rows: int) -> list[str]:
    return [f"Gaps cost {percent(lost, rows)} of the rows. To keep them, {FILL_ADVICE}."]
