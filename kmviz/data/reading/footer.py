"""Rows at the end of a table that are not data: totals, averages and footnotes."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow.compute as pc

from kmviz.data.reading.grid import Block, as_text
from kmviz.data.reading.numbers import is_number, is_word
from kmviz.data.reading.wording import quoted
from kmviz.engine.arrays import Floats

#: The end of a table is always looked at in one piece of at least this many rows.
TAIL_ROWS = 50
SUMMARY = (
    r"(?i)^\s*(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|insgesamt|somme|suma"
    r"|mean|average|avg|median|mittelwert|moyenne|итого|合计|合計)\s*:?\s*$"
)
_STATISTIC = re.compile(r"(?i)\s*(?:min|max|minimum|maximum|count|n|sd|std|st\.? ?dev\.?)\s*:?\s*")
#: With fewer rows above it, a row can equal their sum by chance.
FEWEST_SUMMED = 5


def with_last_marked(blocks: Iterator[Block], tail: int) -> Iterator[tuple[Block, bool]]:
    """Each block, and whether it is the last. The last has `tail` rows or more, if it can."""
    held = next(blocks, None)
    if held is None:
        return
    for block in blocks:
        if len(block) < tail:
            held = held.followed_by(block)
        else:
            yield held, False
            held = block
    yield held, True


def find_footer(block: Block, values: Sequence[Floats], earlier: Floats) -> tuple[int, str]:
    """How many of the last block's rows are a footer, and the first of them as text.

    `values` are the block's numbers by column, and `earlier` the column sums before the block.
    """
    texts = [as_text(column[-TAIL_ROWS:]).to_pylist() for column in block.columns]
    rows = [[cell for cell in row if cell.strip()] for row in zip(*texts, strict=True)]
    count = summaries = 0
    labels = [cells[0] for cells in rows if len(cells) > 1 and is_word(cells[0])]
    for taken, cells in enumerate(reversed(rows[1:]), 1):
        label = cells[0] if cells else ""
        if re.match(SUMMARY, label) and _occurrences(block, label) == 1:
            count = summaries = taken
        elif len(texts) > 1 and len(cells) == 1 and is_word(label):
            if _is_like(label, labels):
                break
            count = taken if count == taken - 1 else count
        elif not _STATISTIC.fullmatch(label):
            break
    last = len(block) - count - 1
    if not summaries and last >= FEWEST_SUMMED and count < len(rows) - 1:
        cells = rows[-count - 1]
        # A row that is labeled like any other must match in two columns to be taken for a total.
        unlabeled = len(cells) < len(rows[-count - 2]) or any("total" in c.lower() for c in cells)
        if _summed_columns(values, last, earlier) >= (1 if unlabeled else 2):
            count += 1
    if count and not any(any(map(is_number, cells)) for cells in rows[:-count]):
        return 0, ""
    return count, quoted(" ".join(rows[-count])) if count else ""


def _is_like(label: str, labels: Sequence[str]) -> bool:
    """Whether a lone cell is the name of a row that was not filled in, and not a footnote."""
    if not labels or re.search(r"^\W|[:.]$|: |(?i:^(?:source|note|end)s?\b)", label.strip()):
        return False
    words = max(len(other.split()) for other in labels)
    return len(label.split()) <= words and len(label) <= max(map(len, labels)) + 4


def _occurrences(block: Block, label: str) -> int:
    return sum(pc.sum(pc.equal(as_text(column), label)).as_py() for column in block.columns[:8])


def _summed_columns(values: Sequence[Floats], row: int, earlier: Floats) -> int:
    """In how many columns this row is the sum of all above it; 0 unless that is most of them."""
    numbers = matches = 0
    for column, before in zip(values, earlier, strict=True):
        if column[row] and np.isfinite(column[row]):
            numbers += 1
            total = before + np.nansum(column[:row])
            several = np.count_nonzero(np.nan_to_num(column[:row])) >= FEWEST_SUMMED
            # Rows about zero sum to something as small as one of them, and can match by chance.
            large = abs(column[row]) > np.nanmax(np.abs(column[:row]), initial=0)
            matches += bool(several and large and np.isclose(column[row], total, 1e-6, 0))
    return matches if 2 * matches >= numbers else 0
