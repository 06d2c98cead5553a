"""Formats whose columns have types: NumPy's .npy, which is never unpickled, and Parquet."""

import io
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kmviz.data.reading import limits
from kmviz.data.reading.files import File
from kmviz.data.reading.grid import Block, Grid, block_rows
from kmviz.engine.errors import InputError

NPY = b"\x93NUMPY"
PARQUET = b"PAR1"
#: The most text that one column of a block may unpack to.
MAX_BLOCK_TEXT = 200 * limits.MB


def open_npy(file: File, *, chunked: bool) -> Grid:
    with file.open() as stream:
        shape, by_column, dtype = _npy_header(file, stream.data)
        offset = stream.data.tell()
    fields = dtype.names or ()
    kinds = [dtype[name] for name in fields] or [dtype]
    if dtype.hasobject:
        raise InputError(
            f"{file.name} holds Python objects, and loading those could run code. "
            "Save it with `array.astype(float)`."
        )
    if any(kind.kind not in "biufSUMm" or not kind.itemsize for kind in kinds):
        raise InputError(f"{file.name} holds values of type {dtype}. Save real numbers.")
    if len(shape) not in ((1,) if fields else (1, 2)) or min(shape) < 1:
        raise InputError(f"{file.name} has shape {shape}. Save it as (rows, columns).")
    rows, width = shape[0], shape[1] if len(shape) == 2 else 1
    limits.check_shape(rows, len(fields) or width, chunked=chunked)
    limits.check_bytes(width * dtype.itemsize, limits.MAX_LINE_BYTES, "Save shorter rows.")
    if file.unpack:
        limits.check_expansion(file.size, rows * width * dtype.itemsize)

    def read(data: IO[bytes], first: int, count: int) -> NDArray[Any]:
        data.seek(offset + first * dtype.itemsize)
        content = data.read(count * dtype.itemsize)
        if len(content) < count * dtype.itemsize:
            raise EOFError(f"it should hold {rows:,} rows")
        return np.frombuffer(content, dtype)

    def blocks() -> Iterator[Block]:
        # A packed file cannot be read out of order at any speed.
        step = rows if by_column and file.unpack else block_rows(width * dtype.itemsize // 8)
        with file.open() as stream:
            for start in range(0, rows, step):
                count = min(step, rows - start)
                if by_column:
                    columns = [read(stream.data, j * rows + start, count) for j in range(width)]
                else:
                    values = read(stream.data, start * width, count * width)
                    columns = [values[name] for name in fields] or list(values.reshape(count, -1).T)
                yield Block([_from_numpy(column) for column in columns], (start + count) / rows)

    return Grid(list(fields) or [""] * width, blocks)


def _npy_header(file: File, data: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        old = np.lib.format.read_magic(data) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, by_column, dtype = read(data)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise file.damaged(error) from error
    return shape, by_column and len(shape) == 2, dtype


def _from_numpy(values: NDArray[Any]) -> pa.Array:
    if values.dtype.kind in "iu":
        return pa.array(values.astype(values.dtype.newbyteorder("=")))
    if values.dtype.kind in "bf":
        return pa.array(values.astype(np.float64))
    if values.dtype.kind == "S":
        values = np.strings.decode(values, errors="replace")
    return pa.array(values.astype(str).tolist(), pa.string())


def open_parquet(file: File, *, chunked: bool) -> Grid:
    with _parquet(file) as parquet:
        metadata = parquet.metadata
        rows = metadata.num_rows
        limits.check_shape(rows, metadata.num_columns, chunked=chunked)
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        cells = sum(
            group.column(j).num_values for group in groups for j in range(group.num_columns)
        )
        limits.check_shape(rows, cells // max(rows, 1), chunked=chunked)
        unpacked = sum(group.total_byte_size for group in groups)
        limits.check_expansion(file.size, unpacked)
        if not chunked:
            limits.check_bytes(unpacked, limits.MAX_BYTES)
        first = next(parquet.iter_batches(64), None)
        if first is None or not first.num_columns:
            raise InputError(f"There are no rows in {file.name}. Check that it was saved whole.")
        lengths = [_list_length(column) for column in first.columns]
        names = [
            f"{name}[{index}]" if length else name
            for name, length in zip(first.schema.names, lengths, strict=True)
            for index in range(length or 1)
        ]

    def blocks() -> Iterator[Block]:
        done = 0
        with _parquet(file) as parquet:
            for batch in parquet.iter_batches(block_rows(len(names)), use_threads=False):
                done += batch.num_rows
                columns = []
                for column, length in zip(batch.columns, lengths, strict=True):
                    columns += _spread(column, length) if length else [_from_arrow(column)]
                yield Block(columns, done / max(rows, 1))

    return Grid(names, blocks)


@contextmanager
def _parquet(file: File) -> Iterator[Any]:
    from pyarrow import parquet

    with file.open() as stream:
        data = (
            io.BytesIO(file.whole(limits.MAX_BYTES, "Unpack it.")) if file.unpack else stream.data
        )
        try:
            metadata = parquet.read_metadata(data)
            # Repeated text stays packed until its size is known.
            texts = [leaf.path for leaf in metadata.schema if leaf.physical_type == "BYTE_ARRAY"]
            yield parquet.ParquetFile(
                data,
                metadata=metadata,
                read_dictionary=texts,
                buffer_size=1 << 16,
                pre_buffer=False,
            )
        except pa.ArrowException as error:
            raise file.damaged(error) from error


def _list_length(column: pa.Array) -> int:
    """How many numbers each cell holds, in a column of vectors; otherwise 0."""
    kind = column.type
    if not isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        return 0
    lengths = pc.unique(pc.list_value_length(column).drop_null()).to_pylist()
    return lengths[0] if len(lengths) == 1 and _is_numeric(kind.value_type) else 0


def _spread(column: pa.Array, length: int) -> list[pa.Array]:
    """One column per coordinate. A vector of another length counts as missing."""
    whole = pc.equal(pc.list_value_length(column), length).fill_null(False)
    values = np.full((len(column), length), np.nan)
    flat = column.filter(whole).flatten().cast(pa.float64(), safe=False)
    values[np.asarray(whole)] = flat.to_numpy(zero_copy_only=False).reshape(-1, length)
    return [pa.array(coordinate) for coordinate in values.T]


def _is_numeric(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _from_arrow(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        values = _from_arrow(column.dictionary)
        if pa.types.is_string(values.type):
            size = pc.sum(pc.binary_length(values).take(column.indices)).as_py() or 0
            limits.check_bytes(size, MAX_BLOCK_TEXT, "Save it without its columns of long text.")
        return values.take(column.indices)
    if pa.types.is_decimal(column.type):
        return column.cast(pa.string()).cast(pa.float64())
    if _is_numeric(column.type):
        return column
    if pa.types.is_duration(column.type):
        return pc.binary_join_element_wise(column.cast(pa.string()), column.type.unit, " ")
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return pa.repeat(f"({column.type})"[:40], len(column))
