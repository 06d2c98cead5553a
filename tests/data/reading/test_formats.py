"""Workbooks, JSON, Parquet, .npy, ARFF and compressed files; and the limits on all of them."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import pickle
import random
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import xlwt
from pyarrow import parquet

from kmviz import InputError, read_points
from kmviz.data.reading import limits, open_table

POINTS = [[1.5, -2.0], [1.234, 3.0], [1e-7, 4000.0]]
FRAME = pd.DataFrame(POINTS, columns=["x", "y"]).assign(kind=["a", "b", "a"])
CSV = FRAME.to_csv(index=False).encode()


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([["x", "y"], *POINTS]):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j + 1, cell)
    return saved(book.save)


def ods():
    return saved(lambda file: FRAME.to_excel(file, engine="odf", index=False))


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def npy(array):
    return saved(lambda file: np.save(file, array))


FILES = {
    "xlsx": lambda: xlsx(data=[["Title"], [], ["x", "y"], *POINTS]),
    "xls": xls,
    "ods": ods,
    "parquet": lambda: saved(FRAME.to_parquet),
    **{
        f"json {orient}": lambda orient=orient: FRAME.to_json(orient=orient).encode()
        for orient in ("records", "columns", "split")
    },
    "json lines": lambda: FRAME.to_json(orient="records", lines=True).encode(),
    "json lists": lambda: json.dumps(FRAME.to_dict("list")).encode(),
    "json rows": lambda: json.dumps([["x", "y"], *POINTS]).encode("utf-16"),
    "json wrapped": lambda: json.dumps({"n": 3, "a": {"b": FRAME.to_dict("records")}}).encode(),
    "structured npy": lambda: npy(
        np.array([tuple(p) for p in POINTS], [("x", ">f8"), ("y", "i4")])
    ),
    "arff": lambda: (
        b"% about\n@RELATION r\n@attribute 'x' real\n@ATTRIBUTE y NUMERIC\n@attribute c {1,2}\n"
        b"@data\n1.5,-2,1\n% remark\n1.234, 3, 2\n?,1,1\n1e-7,4000,'1'\n"
    ),
    "gzip": lambda: gzip.compress(CSV),
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "zip": lambda: zipped({"a/t.csv": CSV, "__MACOSX/a/._t.csv": b"\0"}),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_the_same_points_whatever_the_file_is_called(kind, tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(FILES[kind]())
    table = read_points(path)
    assert (table.points.tolist(), table.columns) == (POINTS, ["x", "y"])


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(kind):
    content, pick = FILES[kind](), random.Random(0)
    refused = 0
    for trial in range(16):
        damaged = bytearray(content[: len(content) * trial // 16] if trial % 2 else content)
        damaged[pick.randrange(len(damaged))] = pick.randrange(256)
        try:
            read_points(damaged)
        except InputError:
            refused += 1
    assert refused


def test_open_files_are_read_and_missing_ones_named(tmp_path):
    assert read_points(io.BytesIO(CSV)).points.tolist() == POINTS
    assert read_points(io.StringIO(CSV.decode())).points.tolist() == POINTS
    for source, cause in [(tmp_path / "no.csv", "no.csv"), (tmp_path, "Cannot read"), (3, "path")]:
        with pytest.raises(InputError, match=cause):
            read_points(source)


def test_a_cover_sheet_is_passed_over_and_any_sheet_can_be_chosen():
    book = xlsx(about=[["Notes"], ["Year", 2024]], data=[["x", "y"], *POINTS], more=[["z"], [1]])
    table = read_points(book)
    assert table.points.tolist() == POINTS
    assert table.notes == ['Read the sheet "data", and not "about" and "more".']
    assert read_points(book, sheet="More").columns == read_points(book, sheet=3).columns == ["z"]
    with pytest.raises(InputError, match='Choose from "about"'):
        read_points(book, sheet="other")


def test_real_numbers_in_a_sheet_are_never_reread_with_the_decimal_mark_of_its_text():
    day = datetime.date(2024, 1, 31)
    book = xlsx(data=[["x", "day", "ok"], [1.234, day, True], ["2,5", day, False], ["1.500", day]])
    assert read_points(book).points.tolist() == [[1.234], [2.5], [1500]]


def test_the_header_row_of_a_sheet_counts_as_the_sheet_does():
    assert read_points(xls(), header=4).columns == ["1.5", "-2"]


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f2", "u1", "i8"])
@pytest.mark.parametrize("order", "CF")
def test_npy_of_any_type_and_order(dtype, order):
    array = np.asarray(np.arange(12).reshape(4, 3), dtype, order)
    assert np.array_equal(read_points(npy(array)).points, array)
    assert read_points(npy(array[:, 0])).points.shape == (4, 1)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("The file was unpickled.",)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: npy(np.array([Trap()])), "Python objects"),
        (lambda: pickle.dumps(Trap()), "pickle"),
        (lambda: npy(np.zeros((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (lambda: npy(np.zeros(3, complex)), "real numbers"),
        (lambda: npy(np.zeros((100, 2)))[:-8], "cut short"),
        (lambda: b"\x89PNG\r\n\x1a\n", "an image"),
        (lambda: b"<!DOCTYPE html><p>1,2", "web page"),
        (lambda: random.Random(0).randbytes(3000), "binary data"),
        (lambda: zipped({"a.csv": CSV, "b.csv": CSV}), '"a.csv" and "b.csv"'),
        (lambda: b'[{"x": 1},\n{"x": 2,}]', "line 2"),
        (lambda: b'{"x": [1, 2], "y": [1]}', "differ in length"),
        (lambda: b'{"a":' * 100_000, "nested too deeply"),
    ],
)
def test_what_is_not_a_table_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        read_points(make())


def test_nested_json_and_vectors_in_parquet_become_columns():
    records = [{"at": {"v": [1, 2]}, "z": "3"}, {"at": {"v": [4, 5]}, "z": 6}, {"z": 7}]
    table = read_points(json.dumps(records).encode())
    assert table.columns == ["at.v[0]", "at.v[1]", "z"]
    assert table.points.tolist() == [[1, 2, 3], [4, 5, 6]]
    columns = pa.table(
        {"v": [[1.0, 2.0], None, [4.0, 5.0]], "t": pa.array([1, 2, 3], "duration[s]")}
    )
    table = read_points(saved(lambda file: parquet.write_table(columns, file)))
    assert (table.columns, table.points.tolist()) == (["v[0]", "v[1]"], [[1, 2], [4, 5]])


def test_sparse_arff():
    head = b"@relation r\n@attribute a real\n@attribute b real\n@attribute c {u,v}\n@data\n"
    table = read_points(head + b"{0 1.5, 2 v}\n{1 2}\n", label_column="c")
    assert (table.points.tolist(), table.labels.tolist()) == ([[1.5, 0], [0, 2]], ["v", "u"])


def far_corners():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    return saved(book.save)


def repeated_ods():
    with zipfile.ZipFile(io.BytesIO(ods())) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    repeat = b'<table:table-row table:number-rows-repeated="900000000">'
    return zipped(
        parts | {"content.xml": parts["content.xml"].replace(b"<table:table-row>", repeat)}
    )


def declared_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2)}
    return saved(lambda file: np.lib.format.write_array_header_1_0(file, header))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: gzip.compress(b"1,2\n" * 250_000) * 5000, "200 times its size"),
        (lambda: b"1,2\n" * (limits.MAX_ROWS + 10_000), "20,000,000 rows"),
        (lambda: b"1," * 20_000 + b"1\n", "20,001 columns"),
        (lambda: b"1" * 9_000_000, "line is longer"),
        (far_corners, "1,048,576 rows by 16,384 columns"),
        (repeated_ods, "limit for this format"),
        (declared_npy, "20,000,000 rows"),
    ],
)
def test_past_a_limit_the_refusal_needs_little_memory(make, cause):
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_points(content)
        assert tracemalloc.get_traced_memory()[1] < 30 * limits.MB
    finally:
        tracemalloc.stop()


def test_a_zip_that_swells_is_refused_from_its_directory(monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED", 1000)
    with pytest.raises(InputError, match="times its size"):
        read_points(zipped({"xl/workbook.xml": b" " * 2_000_000}))


def test_reading_in_chunks_has_no_limit_on_rows(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="in chunks"):
        read_points(CSV)
    source = open_table(CSV, chunked=True)
    assert [batch.points.tolist() for batch in source.batches(source.choose())] == [POINTS]


def test_a_thousand_columns():
    values = np.random.default_rng(0).integers(0, 99, (20, 1000))
    content = saved(lambda file: np.savetxt(file, values, "%d", ","))
    assert np.array_equal(read_points(content).points, values)


PUBLIC = Path(__file__).resolve().parents[4] / "shared" / "data" / "points"


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public data sets are not beside the project")
@pytest.mark.parametrize(
    ("name", "sheet", "shape", "first"),
    [
        ("s1.txt", None, (5000, 2), 664159),
        ("a1.txt", None, (3000, 2), 54620),
        ("a3.txt", None, (7500, 2), 53920),
        ("unbalance.txt", None, (6500, 2), 151700),
        ("birch1.txt", None, (100_000, 2), 58164),
        ("iris.csv", None, (150, 4), 5.1),
        ("faithful.csv", None, (272, 2), 3.6),
        ("penguins.csv", None, (342, 5), 39.1),
        ("airports.csv", None, (3376, 2), 31.95376472),
        ("ruspini.txt", None, (75, 2), 4),
        ("letter.txt", None, (20_000, 16), 2),
        ("Temp_Tunisie.csv", None, (16, 14), 12.3),
        ("fusion1.csv", None, (40, 5), -0.370139303),
        ("datasets.xlsx", "mtcars", (32, 11), 21),
        ("datasets.xlsx", "quakes", (1000, 5), -20.42),
        ("wine.arff", None, (178, 13), 14.23),
    ],
)
def test_public_data_sets(name, sheet, shape, first):
    points = read_points(PUBLIC / name, sheet=sheet).points
    assert (points.shape, points[0, 0]) == (shape, first)
