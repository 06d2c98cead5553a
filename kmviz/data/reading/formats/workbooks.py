"""xlsx, xls and ods, read by Calamine once they are known to fit in memory."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from kmviz.data.reading import limits
from kmviz.data.reading.files import PIECE_BYTES, ZIP, File, open_zip
from kmviz.data.reading.formats.values import grid_of_rows
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.data.reading.numbers import is_number
from kmviz.data.reading.wording import listed, quoted
from kmviz.engine.errors import InputError

XLS = b"\xd0\xcf\x11\xe0"
_AS_CSV = "Save the sheet as CSV."
#: A sheet with fewer rows of numbers than this is passed over if a later one has more.
FEWEST_ROWS = 5

_XLSX_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*|/?)>")
_ODS_REPEAT = re.compile(rb"""-repeated=["']([0-9]{1,18})""")


def open_workbook(file: File, options: ReadOptions) -> Grid:
    from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

    content = file.whole(limits.MAX_WORKBOOK_BYTES, _AS_CSV)
    try:
        if content.startswith(ZIP):
            _check_extent(file, content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheets = book.sheet_names
            if options.sheet is None:
                shown = [
                    s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible
                ]
                sheet = _first_with_numbers(book, shown or sheets)
            else:
                sheet = book.get_sheet_by_name(_sheet_named(options.sheet, sheets))
            rows = sheet.to_python()
    except PasswordError as error:
        raise InputError(f"{file.name} has a password. Save a copy without one.") from error
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # A panic in Calamine's Rust code is not an Exception.
        if not isinstance(error, Exception) and "Panic" not in type(error).__name__:
            raise
        raise file.damaged(error) from error
    if not rows:
        raise InputError(
            f"The sheet {quoted(sheet.name)} is empty. Choose one with a table: {listed(sheets)}."
        )
    grid = grid_of_rows(rows, options.header, sheet.start[0] + 1)
    if options.sheet is None and len(sheets) > 1:
        others = [name for name in sheets if name != sheet.name]
        grid.notes.insert(0, f"Read the sheet {quoted(sheet.name)}, and not {listed(others)}.")
    return replace(grid, sheets=sheets, found=replace(grid.found, sheet=sheet.name))


def _sheet_named(wanted: str | int, sheets: list[str]) -> str:
    positions = {str(index): name for index, name in enumerate(sheets, 1)}
    known = positions | {name.casefold(): name for name in sheets}
    name = (positions if isinstance(wanted, int) else known).get(str(wanted).casefold())
    if name is None:
        raise InputError(f"There is no sheet {quoted(str(wanted))}. Choose from {listed(sheets)}.")
    return name


def _first_with_numbers(book: Any, names: list[str]) -> Any:
    """The first sheet that holds a table, and not just a cover page or notes."""
    best, most = None, -1
    for name in names:
        sheet = book.get_sheet_by_name(name)
        rows = sum(any(map(_holds_number, row)) for row in sheet.to_python(nrows=100))
        if rows > most:
            best, most = sheet, rows
        if rows >= FEWEST_ROWS:
            break
    return best


def _holds_number(cell: object) -> bool:
    return type(cell) in (int, float) or (type(cell) is str and is_number(cell))


def _check_extent(file: File, content: bytes) -> None:
    """Calamine allocates a sheet's whole rectangle, which two far-apart cells can make enormous."""
    with open_zip(file, io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check_bytes(sum(m.file_size for m in members), limits.MAX_WORKBOOK_BYTES, _AS_CSV)
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{file.name} is a binary workbook (xlsb). Save it as xlsx or CSV.")
        for member in members:
            # Reading each to its end also proves that its declared size is true.
            with archive.open(member) as part:
                check = _check_ods if member.filename == "content.xml" else _check_xlsx
                check(_whole_tags(part))


def _whole_tags(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while piece := part.read(PIECE_BYTES):
        text, end, rest = (rest[-PIECE_BYTES:] + piece).rpartition(b">")
        yield text + end


def _check_xlsx(pieces: Iterator[bytes]) -> None:
    rows = columns = 0
    for piece in pieces:
        if cells := _XLSX_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *(int(number[:18]) for number in numbers))
            columns = max(columns, *map(_column_number, letters))
            limits.check_whole_cells(rows, columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


def _check_ods(pieces: Iterator[bytes]) -> None:
    """Rows and cells carry repeat counts. Empty ones count only if something comes after them."""
    row = column = widest = earlier = last = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                # All the sheets are loaded together.
                earlier += last * widest
                limits.check_whole_cells(earlier, 1)
                row = widest = last = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in attributes or b"formula" in attributes:
                    widest, last = max(widest, column), row
                    limits.check_whole_cells(last, widest)
