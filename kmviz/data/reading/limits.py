"""How large a table may be. A table that is read in chunks has no limit on rows, cells or bytes."""

from kmviz.engine.errors import InputError

MB = 1_000_000

MAX_ROWS = 20_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 250_000_000
#: Of a file, after unpacking.
MAX_BYTES = 2_000 * MB
MAX_LINE_BYTES = 4 * MB

# These formats are parsed whole, at many times their size in memory.
MAX_JSON_BYTES = 300 * MB
MAX_WORKBOOK_BYTES = 1_000 * MB
MAX_WHOLE_CELLS = 30_000_000

#: A compressed file may unpack to MAX_EXPANSION times its size, or to ALWAYS_UNPACKED bytes.
MAX_EXPANSION = 200
ALWAYS_UNPACKED = 100 * MB

IN_CHUNKS = "Use a part of it, or read it in chunks with `kmviz cluster --algorithm a-lkm`."


def check_shape(rows: int, columns: int, *, chunked: bool = False) -> None:
    """Refuse a table that has at least this many rows and columns, if that is too many."""
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Keep fewer, and check that each row is one point."
        )
    if not chunked and rows > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows. {IN_CHUNKS}")
    if not chunked and rows * columns > MAX_CELLS:
        raise InputError(f"The table has more than the limit of {MAX_CELLS:,} cells. {IN_CHUNKS}")


def check_bytes(size: float, limit: int, remedy: str = IN_CHUNKS) -> None:
    if size > limit:
        raise InputError(f"The file holds more than the limit of {limit // MB:,} MB. {remedy}")


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > max(ALWAYS_UNPACKED, MAX_EXPANSION * packed):
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_EXPANSION} times its size. "
            "If you trust it, unpack it yourself, or save the table as plain CSV."
        )


def check_whole_cells(rows: int, columns: int) -> None:
    """Refuse a sheet or a JSON table whose cells, empty ones included, would fill memory."""
    if rows * columns > MAX_WHOLE_CELLS:
        raise InputError(
            f"The table spans {rows:,} rows by {columns:,} columns, and the limit for this format "
            f"is {MAX_WHOLE_CELLS:,} cells. Delete stray cells far from it, or save it as CSV."
        )
