"""One module per format, each making a `Grid`. The content decides the format, not the name."""

import re

from kmviz.data.reading import decoding
from kmviz.data.reading.files import ZIP, File
from kmviz.data.reading.formats import arff, arrays, delimited, literals, records, tsplib, workbooks
from kmviz.data.reading.grid import Grid, ReadOptions
from kmviz.engine.errors import InputError

_OTHER_KINDS = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP": "an image",
    rb"%PDF-": "a PDF document",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code",
    rb"\x89HDF": "an HDF5 file",
    rb"SQLite format": "a database",
    rb"ARROW1": "an Arrow file",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "an archive of a kind that kmviz cannot unpack",
}
_MARKUP = re.compile(r"\s*<(?:!doctype|\?xml|html|table|head|meta)\b", re.IGNORECASE)
_CONTROLS = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1e]")


def open_grid(file: File, options: ReadOptions, *, chunked: bool) -> Grid:
    head = file.head(decoding.SAMPLE_BYTES)
    if head.startswith((ZIP, workbooks.XLS)):
        return workbooks.open_workbook(file, options)
    if options.sheet is not None:
        raise InputError(f"{file.name} is not a workbook, so it has no sheets. Choose none.")
    if head.startswith(arrays.NPY):
        return arrays.open_npy(file, chunked=chunked)
    if head.startswith(arrays.PARQUET) and b"\0" in head:
        return arrays.open_parquet(file, chunked=chunked)
    for mark, kind in _OTHER_KINDS.items():
        if re.match(mark, head, re.DOTALL):
            raise _not_a_table(file, kind)

    encoding, notes = (options.encoding, []) if options.encoding else decoding.detect_encoding(file)
    text = decoding.decode(head, encoding)
    if _MARKUP.match(text):
        raise _not_a_table(file, "a web page or XML")
    if len(_CONTROLS.findall(text)) > 2 + len(text) / 100:
        raise _not_a_table(file, "binary data")
    if literals.is_literal(text):
        grid = literals.open_literal(file, encoding, options)
    elif tsplib.is_tsplib(text):
        grid = tsplib.open_tsplib(file, encoding)
    elif records.is_json(text, file.name):
        grid = records.open_json(file, encoding, options)
    elif arff.is_arff(text):
        grid = arff.open_arff(file, encoding, chunked=chunked)
    else:
        grid = delimited.open_text(file, encoding, options, chunked=chunked)
    grid.notes[:0] = notes
    return grid


def _not_a_table(file: File, kind: str) -> InputError:
    return InputError(
        f"Cannot read {file.name} as a table: it is {kind}. "
        "Save the table as CSV, xlsx, ods, Parquet, JSON, .npy or ARFF."
    )
