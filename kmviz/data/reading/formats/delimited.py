"""CSV, TSV and space-separated text: finding the dialect and the header from the first lines."""

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace

from kmviz.data.reading import decoding, limits
from kmviz.data.reading.dialect import Dialect, Record, detect_separator, is_remark, usual_width
from kmviz.data.reading.files import File
from kmviz.data.reading.formats.lines import Body, check_length
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.data.reading.layout import HEAD_ROWS, Layout, Row, find_layout, no_header_note
from kmviz.data.reading.numbered_headers import ENTITY
from kmviz.data.reading.numbers import is_number, is_word
from kmviz.data.reading.vectors import BRACKETED
from kmviz.data.reading.wording import quoted
from kmviz.engine.errors import InputError
from kmviz.wording import counted

#: However long the lines are, the sample has this many; and it never runs past the next.
FEWEST_LINES = 12
MOST_SAMPLE_BYTES = 8 * limits.MB

_SEPARATOR_LINE = re.compile(r'"?sep=([!#-~\t])"?[,;\t]*', re.IGNORECASE)
_QUOTED_LINE = re.compile(r'"(?=.*[,;\t])(?:[^"]|"")*"')
_TUPLE = re.compile(r"\s*[(\[]+\s*[-+0-9.eE]++[, ][-+0-9.eE, ]+[)\]]+,?\s*")


def open_text(file: File, encoding: str, options: ReadOptions, *, chunked: bool) -> Grid:
    lines, whole = _sample(file, encoding, options.header or 0)
    separator = options.separator
    notes: list[str] = []
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0].strip(" "))):
        separator = declared[1] if separator is None else separator
        lines[0] = ""
    if unwrap := _wrapping(lines):
        lines = unwrap("\n".join([*lines, ""]).encode()).decode().split("\n")
    if separator is None:
        separator, notes = detect_separator(
            [BRACKETED.sub("0", line) for line in lines[max((options.header or 0) - 1, 0) :]]
        )
    dialect = Dialect(separator, _quote(lines, separator))
    records = [record for record in dialect.records(lines) if "".join(record.cells).strip()]
    if not records:
        raise InputError(f"There are no rows in {file.name}. Check that it was saved whole.")

    width = usual_width([record.cells for record in records])
    limits.check_shape(0, width)
    rows = _rows(records, width, lines, dialect, options.header)
    layout = find_layout(rows, options.header)
    body = Body(file, encoding, dialect, width, 0, unwrap)
    if options.header is None and whole and _states_counts(layout, len(rows), width):
        layout = Layout(None, layout.start, [_shape_note(rows[layout.start - 1])])
    elif layout.header is None and options.header is None:
        layout = _headless(layout, rows, lines, body, whole)
    data = rows[layout.start :]
    if layout.header and separator == "," and not lines[layout.header.number - 1].startswith('"'):
        _check_header_covers(layout.header, data)
    names = _names(layout.header, data, width, separator, notes)
    skip = data[0].number - 1 if data else len(lines)
    body = replace(body, width=len(names), skip=skip)
    if not whole and not chunked:
        check_length(body)
    found = ReadOptions(
        separator, header=layout.header.number if layout.header else 0, encoding=encoding
    )
    return Grid(names, body.blocks, notes + layout.notes, found)


def _sample(file: File, encoding: str, header: int) -> tuple[list[str], bool]:
    """The first lines, and whether they are all there is."""
    lines: list[str] = []
    size = counting = counted_size = 0
    with closing(decoding.decoded_chunks(file, encoding, 1 << 16)) as chunks:
        for chunk, _ in chunks:
            for line in chunk.decode().split("\n")[:-1]:
                long = counted_size > decoding.SAMPLE_BYTES and counting >= FEWEST_LINES
                if long or counting >= HEAD_ROWS or size > MOST_SAMPLE_BYTES:
                    return lines, False
                lines.append(line)
                size += len(line) + 32
                if len(lines) >= header and line.strip() and not is_remark(line):
                    counting += 1
                    counted_size += len(line)
    return lines, True


def _wrapping(lines: Sequence[str]) -> Callable[[bytes], bytes] | None:
    """How to take off what surrounds every line, if something does."""
    filled = [line for line in lines if line]
    if not filled:
        return None
    # Points pasted from code or a textbook, such as "(1, 2)".
    if all(map(_TUPLE.fullmatch, filled)):
        return lambda text: re.sub(rb"(?m)[)\]],? *$", b"", text).translate(None, b"()[]")
    # A spreadsheet that opened a CSV file as one column saves each line as one quoted cell.
    if all(map(_QUOTED_LINE.fullmatch, filled)) and not is_number(filled[0][1:-1]):
        return lambda text: re.sub(rb'(?m)^"|"$', b"", text).replace(b'""', b'"')
    return None


def _quote(lines: Sequence[str], separator: str) -> str:
    """Double quotes, unless the file has none and most lines have a cell in single ones."""
    edge = re.escape(separator[:1] or "\n")
    single = re.compile(f"(?:^|{edge}) ?'[^']*'(?:$|{edge})")
    if any('"' in line for line in lines):
        return '"'
    return "'" if 2 * sum(bool(single.search(line)) for line in lines) >= len(lines) else '"'


def _rows(
    records: Sequence[Record],
    width: int,
    lines: Sequence[str],
    dialect: Dialect,
    header: int | None,
) -> list[Row]:
    """The records as rows. One that is given as the header counts, even if it is a comment."""
    rows = []
    for start, _, cells in records:
        filled = max(index for index, cell in enumerate(cells) if cell.strip()) + 1
        worded = not any(map(is_number, cells))
        # A header may lack a name for the row index or for empty columns, or name absent ones.
        spans = len(cells) >= max(width - 1, 2) and (dialect.separator != " " or filled <= width)
        comment = cells[0].startswith(("#", "%", "//")) and len(cells) != width
        fits = filled <= width <= len(cells) or (worded and spans and not comment)
        rows.append(Row(start + 1, cells, fits))
    if header and header <= len(lines) and is_remark(lines[header - 1]):
        rows = sorted([*rows, _uncommented(lines, header, dialect)])
    named = [row for row in rows if row.fits and not any(map(is_number, row.cells))]
    if not named and width > 2:
        rows = _with_short_header(rows, width)
    return rows


def _with_short_header(rows: list[Row], width: int) -> list[Row]:
    """Let a header count that names every column but the empty ones at the end."""
    fitting = [row.cells for row in rows if row.fits]
    filled = (at for cells in fitting for at, cell in enumerate(cells, 1) if cell.strip())
    used = max(filled, default=width)
    return [row._replace(fits=True) if 1 < used <= len(row.cells) < width else row for row in rows]


def _uncommented(lines: Sequence[str], number: int, dialect: Dialect) -> Row:
    line = lines[number - 1]
    if dialect.separator == " " or not re.match("% |# of ", line):
        line = line.lstrip("#%/ ")
    return Row(number, [cell.strip(dialect.quote) for cell in dialect.split(line)])


def _headless(
    layout: Layout, rows: Sequence[Row], lines: Sequence[str], body: Body, whole: bool
) -> Layout:
    """Look again at a table without a plain header: at the line above it, and at its first."""
    first = rows[layout.start]
    above = rows[layout.start - 1] if layout.start else None
    if above and above.number == first.number - 1:
        _check_not_split_numbers(above, rows[layout.start :], body.dialect.separator)
    if first.number > 1 and lines[first.number - 2].lstrip().startswith(("#", "%", "//")):
        comment = _uncommented(lines, first.number - 1, body.dialect)
        if len(comment.cells) == body.width and all(map(is_word, comment.cells)):
            return Layout(comment, layout.start, [] if above is None else layout.notes)

    def rows_after() -> int:
        if whole:
            return len(rows) - layout.start - 1
        return sum(map(len, replace(body, skip=first.number).blocks()))

    if _states_shape(first, len(rows) - layout.start - 1, rows_after):
        return Layout(None, layout.start + 1, [*layout.notes, _shape_note(first)])
    return replace(layout, notes=[*layout.notes, no_header_note(first)])


def _shape_note(row: Row) -> str:
    return (
        f"Row {row.number}, {quoted(' '.join(row.cells))}, gives the table's shape and was "
        "skipped. If it is a point, set the header row to 0."
    )


def _states_counts(layout: Layout, rows: int, width: int) -> bool:
    """Whether the header is "150,4,…": the counts of rows and measurements, then class names."""
    counts = [str(rows - layout.start), str(width - 1)]
    return layout.header is not None and layout.header.cells[:2] == counts


def _states_shape(row: Row, at_least: int, rows_after: Callable[[], int]) -> bool:
    """Whether the first row of a two-column table is "n 2", with n rows after it."""
    cells = [cell.strip() for cell in row.cells]
    if len(cells) != 2 or cells[1] != "2" or not re.fullmatch("[0-9]{1,12}", cells[0]):
        return False
    return int(cells[0]) >= max(at_least, 3) and int(cells[0]) == rows_after()


def _check_not_split_numbers(above: Row, data: Sequence[Row], separator: str) -> None:
    """Refuse `x,y` over `1,5,2,5`, where the separator is the decimal mark too."""
    names = len(above.cells)
    if separator != "," or names < 2 or not all(map(is_word, above.cells)):
        return
    if above.cells[0].startswith(("#", "%", "//")) or any("." in "".join(r.cells) for r in data):
        return
    if names < len(data[0].cells) <= 2 * names:
        raise _too_many_cells(above, data[0])


def _check_header_covers(header: Row, data: Sequence[Row]) -> None:
    """Refuse `name,x` over `a,1,234`. R writes such a header too, over its row names."""
    overhanging = _overhanging(data, len(header.cells))
    if 2 * len(overhanging) > len(data) and _may_be_split_numbers(header, overhanging):
        raise _too_many_cells(header, overhanging[0])


def _may_be_split_numbers(header: Row, data: Sequence[Row]) -> bool:
    """Whether the cell too many may come from a comma inside a number, and not from a row name."""
    lines = [",".join(cell.strip() for cell in row.cells) for row in data]
    if all(re.search(r",\D?[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?(?:,|$)", line) for line in lines):
        return True
    if any(re.search(r",-?[0-9]*\.[0-9]", line) for line in lines):
        return bool(ENTITY.fullmatch(header.cells[0].strip()))
    padded = any(re.search(",0[0-9]", line) for line in lines)
    named = all(is_word(row.cells[0]) for row in data)
    return padded or not named or bool(ENTITY.fullmatch(header.cells[0].strip()))


def _overhanging(data: Sequence[Row], width: int) -> list[Row]:
    return [row for row in data if "".join(row.cells[width:]).strip()]


def _too_many_cells(header: Row, row: Row) -> InputError:
    return InputError(
        f"Line {header.number} has {counted(len(header.cells), 'name')}, but line {row.number} has "
        f"{len(row.cells)} cells. If commas are also decimal or thousands marks, save the file "
        "with semicolons. If that line is not the header, set the header row, or 0 for none."
    )


def _names(
    header: Row | None, data: Sequence[Row], width: int, separator: str, notes: list[str]
) -> list[str]:
    """One name per column, for a header that may be longer or shorter than the rows."""
    if header is None:
        return [""] * width
    names = list(header.cells)
    if len(names) > width and separator == " " and names[0] in ("#", "%"):
        del names[0]
    while len(names) > width and not names[-1].strip():
        names.pop()
    overhanging = _overhanging(data, len(names))
    if len(names) >= width or 2 * len(overhanging) <= len(data):
        if separator == " " and len(names) > width:
            notes.append(f"Row {header.number} has more names than there are columns.")
            return [""] * width
        return names if overhanging else names + [""] * (width - len(names))
    firsts = [row.cells[0] for row in data]
    if len(names) == width - 1 and len(set(firsts)) == len(firsts) and _could_index(firsts):
        notes.append("The header is one name short, so the first column was taken for row names.")
        if separator == "," and not any("." in "".join(row.cells[1:]) for row in data):
            notes[-1] += " If commas are decimal marks here, save the file with semicolons."
        return ["", *names]
    if separator == ",":
        raise _too_many_cells(header, overhanging[0])
    if separator == " ":
        notes.append(f"Row {header.number} has fewer names than there are columns.")
        return [""] * width
    notes.append(f"The header names only the first {len(names)} of {width} columns.")
    return names + [""] * (width - len(names))


def _could_index(cells: Sequence[str]) -> bool:
    """Whether these are words, or whole numbers that rise."""
    if all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return list(cells) == sorted(cells, key=int)
    return not all(map(is_number, cells))
