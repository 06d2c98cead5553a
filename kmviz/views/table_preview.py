"""A table as it was read, in HTML. Everything that comes from the file is escaped."""

from html import escape

import numpy as np

from kmviz.data.reading import Source
from kmviz.data.reading.gaps import FILL_ADVICE
from kmviz.data.reading.grid import as_text
from kmviz.data.reading.source import Choice
from kmviz.data.table import Table
from kmviz.wording import counted

SHOWN_ROWS, SHOWN_COLUMNS, CELL_WIDTH = 50, 60, 40
#: More notes than this are left for the preview.
SUMMARY_NOTES = 2


def summary_html(name: str, table: Table | None) -> str:
    """The file's name and shape, and its first notes."""
    parts = [f"<b>{escape(name)}</b>"]
    if table:
        n, d = table.points.shape
        parts.append(f"<div>{counted(n, 'row')} × {counted(d, 'column')}</div>")
        # The page offers to fill gaps with a button.
        notes = [note for note in table.notes if FILL_ADVICE not in note][:SUMMARY_NOTES]
        if more := len(table.notes) - len(notes):
            notes.append(f"{counted(more, 'more note')} under Options.")
        parts += [f'<p title="{escape(note)}">{escape(note)}</p>' for note in notes]
    return f'<div class="kmv-table-summary">{"".join(parts)}</div>'


def preview_html(source: Source, choice: Choice | None) -> str:
    """The first rows. Chosen columns show the numbers that were read, and others their text."""
    block = source.preview.first(SHOWN_ROWS)
    needed = choice.needed if choice else ()
    numbers = dict(zip(needed, source.numbers(block, needed), strict=True))
    roles = {choice.weight: "weight", choice.label: "label", choice.name: "names"} if choice else {}
    required = needed[len(choice.columns) :] if choice and choice.fill else needed
    shown = list(source.names)[:SHOWN_COLUMNS]
    texts = {index: as_text(block.columns[index]).to_pylist() for index in shown}

    def heading(index: int) -> str:
        role = f" <small>{roles[index]}</small>" if index in roles else ""
        kind = "used" if index in numbers else "unused"
        return f'<th scope="col" class="{kind}">{_short(source.names[index])}{role}</th>'

    def cell(index: int, row: int) -> str:
        if index not in numbers:
            return f'<td class="unused">{_short(texts[index][row])}</td>'
        if np.isnan(numbers[index][row]):
            return f'<td class="used hole">{_short(texts[index][row].strip()) or "empty"}</td>'
        return f'<td class="used">{numbers[index][row]:.15g}</td>'

    def line(row: int) -> str:
        left_out = any(np.isnan(numbers[index][row]) for index in required)
        cells = "".join(cell(index, row) for index in shown)
        mark = " <small>left out</small>" if left_out else ""
        return f'<tr><th scope="row">{row + 1}{mark}</th>{cells}</tr>'

    extent = f"First {len(block)} of {counted(source.rows, 'row')}"
    if len(shown) < len(source.names):
        extent += f" and {len(shown)} of {len(source.names):,} columns"
    return (
        f'<div class="kmv-table-preview" role="region" tabindex="0" aria-label="{extent}"><table>'
        f'<thead><tr><th scope="col">Row</th>{"".join(map(heading, shown))}</tr></thead>'
        f"<tbody>{''.join(map(line, range(len(block))))}</tbody></table></div>"
    )


def _short(text: str) -> str:
    return escape(text if len(text) <= CELL_WIDTH else f"{text[:CELL_WIDTH]}…")
