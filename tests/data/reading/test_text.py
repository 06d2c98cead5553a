"""Text as people save it. Each case must give the clean file's numbers, or say why not."""

import numpy as np
import pytest

from kmviz import InputError, read_points
from kmviz.data.reading import open_table

CLEAN = [[1234.5, -2.0], [12.0, 3.5], [0.25, 7.0]]
ROWS = "1234.5,-2\n12,3.5\n0.25,7\n"


def read(text, **options):
    return read_points(text.encode() if isinstance(text, str) else text, **options)


def said(table, words):
    return any(words in note for note in table.notes)


SAME = {
    "clean": "x,y\n" + ROWS,
    "decimal commas": "x;y\n1234,5;-2\n12;3,5\n0,25;7\n",
    "quoted decimal commas": 'x,y\n"1234,5",-2\n12,"3,5"\n"0,25",7\n',
    "tabs": "x\ty\n1234.5\t-2\n12\t3.5\n0.25\t7\n",
    "extra tabs": "x\ty\n1234.5\t-2\n12\t\t3.5\n0.25\t7\n",
    "runs of spaces": "     x    y\n1234.5   -2 \n    12  3.5\n  0.25 \t  7\n",
    "spaces and decimal commas": "x y\n1234,5 -2,0\n12,0 3,5\n0,25 7,0\n",
    "names with spaces, lined up": "place     x       y\nNew York  1234.5  -2\nRome      12      3.5\nLa Paz    0.25    7\n",  # noqa: E501
    "space after comma": 'x, y\n1234.5, "-2"\n12, 3.5\n0.25, 7\n',
    "spaced thousands": "x;y\n1 234,5;-2\n12;3,5\n0,25;7\n",
    "narrow spaced thousands": "x;y\n1\u202f234,5;-2\n12;3,5\n0,25;7\n",
    "comma thousands": 'x,y\n"1,234.5",-2\n12,3.5\n0.25,7\n',
    "point thousands": "x;y\n1.234,5;-2\n12;3,5\n0,25;7\n",
    "swiss thousands": "x;y\n1'234.5;-2\n12;3.5\n0.25;7\n",
    "unicode minus": "x,y\n1234.5,−2\n12,3.5\n0.25,7\n",
    "accounting": "x,y\n1234.5,(2)\n12,3.5\n0.25,7\n",
    "trailing minus": "x,y\n1234.5,2-\n12,3.5\n0.25,7\n",
    "percent and currency": "x,y\n1234.5%,-$2\n12%,$3.50\n.25 %,$7\n",
    "euros": "x;y\n1.234,50 €;-2 €\n12,00 €;3,50 €\n0,25 €;7 €\n",
    "exponents": "x,y\n1.2345E+03,-2e0\n1.2D+01,+3.5\n2.5e−1,7.\n",
    "full-width digits": "x,y\n1234.5,－２\n１２,3.5\n0.25,7\n",
    "sep line": "sep=;\nx;y\n1234.5;-2\n12;3.5\n0.25;7\n",
    "title": "Survey, spring, 2024\n\nx,y\n" + ROWS,
    "padded title": "Survey,\n,\nx,y\n" + ROWS,
    "details above": "Rows,3\n\nx,y\n" + ROWS + "\n",
    "comments": "# made today, 1\nx,y\n1234.5,-2\n# 5,6\n12,3.5\n#note\n0.25,7\n// end\n",
    "commented header": "# x y\n1234.5 -2\n12 3.5 # checked\n0.25 7\n",
    "empty rows": "\nx,y\n\n1234.5,-2\n,\n  \n12,3.5\n0.25,7\n,\n\n",
    "empty trailing columns": "x,y,,\n1234.5,-2,,\n12,3.5,,\n0.25,7,,\n",
    "trailing separators below the header": "x,y\n1234.5,-2,,\n12,3.5,,\n0.25,7,,\n",
    "units row": "x,y\n(cm),(kg)\n" + ROWS,
    "group row": "size,size\nx,y\n" + ROWS,
    "total row": "name,x,y\na,1234.5,-2\nb,12,3.5\nc,0.25,7\nTotal,1246.75,8.5\nSource: us\n",
    "repeated header": "x,y\n1234.5,-2\nx,y\n12,3.5\n0.25,7\n",
    "markdown": "| x | y |\n|---|--:|\n| 1234.5 | -2 |\n| 12 | 3.5 |\n| 0.25 | 7 |\n",
    "code fence": f"```csv\nx,y\n{ROWS}```\n",
    "row names without a header cell": '"x" "y"\n"a b" 1234.5 -2\n"c" 12 3.5\n"d" 0.25 7\n',
    "line break in a cell": 'n,x,y\n"a,\n5,6",1234.5,-2\nb,12,3.5\n"c ""d""",0.25,7\n',
    "stray quote": 'n,x,y\n"a,1234.5,-2\nb,12,3.5\n5" disk,0.25,7\n',
    "ditto marks": 'n,x,y\na,1234.5,-2\n",12,3.5\n",0.25,7\n',
    "backslash escapes": 'n,x,y\n"a \\", b",1234.5,-2\nb,12,3.5\nc,0.25,7\n',
    "single quotes": "n,x,y\n'a, b',1234.5,-2\n'c',12,3.5\n'd',0.25,7\n",
    "each line in quotes": '"x,y"\n"1234.5,-2"\n"12,3.5"\n"0.25,7"\n',
    "hex colors": "c,x,y\n#ff0000,1234.5,-2\n#00ff00,12,3.5\n#0000ff,0.25,7\n",
    "dates and flags": "d,x,y,f\n31.01.2024,1234.5,-2,TRUE\n01.02.2024,12,3.5,no\n,0.25,7,no\n",
}


@pytest.mark.parametrize("case", SAME)
def test_the_same_numbers_as_the_clean_file(case):
    table = read(SAME[case])
    assert (table.points.tolist(), table.columns) == (CLEAN, ["x", "y"])


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_ending(encoding, ending):
    table = read(("Größe,coût €\n" + ROWS).replace("\n", ending).encode(encoding))
    assert (table.points.tolist(), table.columns) == (CLEAN, ["Größe", "coût €"])
    assert said(table, "not UTF-8") == (encoding == "cp1252")


def test_other_code_pages_are_detected_or_given():
    text = "Температура воздуха,Количество осадков\n" + ROWS
    assert read(text.encode("cp1251")).columns[0] == "Температура воздуха"
    assert read(("łódź,y\n" + ROWS).encode("cp1250"), encoding="cp1250").columns[0] == "łódź"


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "My points\n" + ROWS,
        "1234,5;-2\n12;3,5\n0,25;7",
        "1234,5 -2,0\n12,0 3,5\n0,25 7,0",
        "3 2\n1234.5 -2\n12 3.5\n0.25 7\n",
        "3\n1234.5 -2\n12 3.5\n0.25 7\n",
        "(1234.5, -2)\n(12, 3.5)\n(0.25, 7)",
        "[[1234.5 -2. ]\n [ 12. 3.5]\n [ 0.25 7. ]]",
        "a,1234.5,-2\nb,12,3.5\nc,0.25,7",
    ],
)
def test_without_a_header_every_data_row_is_kept(text):
    assert read(text).points.tolist() == CLEAN


def test_a_first_row_that_only_resembles_a_shape_or_a_header_is_data():
    assert len(read("5 2\n1 1\n2 2\n3 4\n").points) == 4
    assert len(read("3 2\n1 1\n2 2\n3 4\n", header=0).points) == 4
    assert len(read("0,1,2\n3,4,5\n6,7,8\n9,9,9\n").points) == 4
    assert len(read("2001,2002\n2003,2007\n1999,2010\n").points) == 3


def test_the_shape_line_of_a_long_file_is_checked_against_all_its_rows():
    body = "".join(f"{i} {i % 7}\n" for i in range(1000))
    assert len(read("1000 2\n" + body).points) == 1000
    assert len(read("1001 2\n" + body).points) == 1001


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("land,2019,2020\na,1,2\nb,3,4\nc,5,6\nd,7,8", ["2019", "2020"]),
        ("0,1\n1.5,2.5\n3.5,4.5\n5.5,6.5\n7.5,8.5", ["0", "1"]),
        (",0,1\n0,1,2\n1,3,4\n2,5,6\n3,7,8", ["column 1", "0", "1"]),
    ],
)
def test_a_header_of_numbers_is_recognized_and_noted(text, columns):
    table = read(text)
    assert (table.columns, len(table.points)) == (columns, 4)
    assert said(table, "header row to 0")


@pytest.mark.parametrize("hole", ["NA", "?", "-", "", " ", "n/a", "#DIV/0!", "inf", "oops"])
@pytest.mark.parametrize("row", [0, 2])
def test_a_hole_costs_its_row_only_if_its_column_is_chosen(hole, row):
    lines = ["1,2", "3,4", "5,6"]
    lines.insert(row, f"9,{hole}")
    text = "x,y\n" + "\n".join(lines)
    table = read(text)
    assert table.points.tolist() == [[1, 2], [3, 4], [5, 6]]
    assert table.rows.tolist() == [index for index in range(4) if index != row]
    assert said(table, "1 row was left out")
    assert len(read(text, columns=["x"]).points) == 4


def test_a_column_with_many_different_words_is_text_unless_it_is_chosen():
    text = "x,ticket\n" + "".join(f"{i},{f'A/{i}' if i % 3 == 0 else i}\n" for i in range(30))
    assert read(text).columns == ["x"]
    assert said(read(text), "20 numbers and 10 words")
    assert len(read(text, columns=["ticket"]).points) == 20


@pytest.mark.parametrize(
    ("text", "first", "override", "other"),
    [
        ('x,y\n"1,234","5,678"\n"2,345","6,789"', 1234, ",", 1.234),
        ("x\ty\n1,234\t5,678\n2,345\t6,789", 1234, "comma", 1.234),
        ("x;y\n1,234;5,678\n2,345;6,789", 1.234, ".", 1234),
        ("x;y\n1.234;5,5\n2.345;6,5", 1234, "point", 1.234),
        ("x\n1,234\n2,345\n", 1234, ",", 1.234),
    ],
)
def test_where_both_readings_fit_a_note_says_which_was_taken(text, first, override, other):
    table = read(text)
    assert table.points[0, 0] == first
    assert said(table, f"was read as {first}")
    assert read(text, decimal=override).points[0, 0] == other


def test_evidence_at_the_end_of_a_long_file_settles_its_first_rows():
    table = read("x\ty\n" + "1,234\t1\n" * 200_000 + "0,5\t2\n")
    assert np.unique(table.points[:, 0]).tolist() == [0.5, 1.234]


def test_a_column_that_starts_late_in_a_long_file_is_numeric():
    table = read("x,y\n" + "1.5,\n" * 300_000 + "2,3\n")
    assert table.points.tolist() == [[2, 3]]


def test_quoted_line_breaks_survive_the_edges_of_chunks():
    text = "n,x\n" + "".join(f'"{"a" * 40},1\n2,{"b" * 40}\nc",{i}\n' for i in range(25_000))
    assert np.array_equal(read(text).points[:, 0], np.arange(25_000))


def test_one_column_with_decimal_commas_is_not_two():
    assert read("height\n1,75\n1,8\n1,62\n").points.tolist() == [[1.75], [1.8], [1.62]]
    assert read("1,75\n2\n1,62\n1,5\n1,9\n").points.shape == (5, 1)
    assert read("1,75\n1,05\n").points.tolist() == [[1.75], [1.05]]
    assert said(read("1,75\n1,62\n"), 'separator to "none"')
    assert read("1,75\n1,62\n", separator="none").points.shape == (2, 1)


def test_a_row_with_too_many_cells_is_left_out_and_not_shifted():
    table = read("name,x,y\na,1,2\nb, 7,3,4\nc,5,6\nd,7,8\n")
    assert table.points.tolist() == [[1, 2], [5, 6], [7, 8]]
    assert said(table, 'data row 2: "b, 7,3,4"')


def test_between_blanks_a_short_row_is_not_guessed_at():
    assert read("x y z\n1 2 3\n4 6\n7 8 9\n", columns=["x"]).points.tolist() == [[1], [7]]
    assert read("x,y,z\n1,2,3\n4,6\n7,8,9\n", columns=["x"]).points.tolist() == [[1], [4], [7]]


def test_an_unlabeled_total_is_skipped_unless_the_footer_is_overridden():
    text = "x,y\n" + "".join(f"{i},{i * i}\n" for i in range(1, 7)) + "21,91\n"
    assert len(read(text).points) == 6
    assert len(read(text, footer=0).points) == 7
    assert len(read(text, footer=3).points) == 4


def test_details_directly_above_the_header_are_not_data():
    table = read("Rows,4\nVersion,2\nname,x\na,2\nb,4\nc,6\nd,7")
    assert (table.columns, table.points.tolist()) == (["x"], [[2], [4], [6], [7]])


def test_a_comment_with_the_shape_of_a_row_is_noted():
    assert said(read("n,x\nb,3\n# 1 fan,2\nc,4"), '"# 1 fan,2"')
    assert read("x,y\n1,2\n# checked\n3,4").notes == []


def test_a_class_named_total_is_data():
    assert len(read("sex,x\nM,1\nF,2\nTotal,3\nM,2\nF,2\nTotal,4\n").points) == 6


@pytest.mark.parametrize("name", ["id", "ID", "customer_id", "CustomerID", "", "Unnamed: 0"])
def test_an_id_column_is_read_but_not_preselected(name):
    content = f"{name},x,y\n7,1,2\n12,3,4\n30,5,6\n".encode()
    assert read(content).points.shape == (3, 3)
    source = open_table(content)
    table = source.select(source.choose())
    assert table.columns == ["x", "y"]
    assert said(table, "an ID or a row number")


@pytest.mark.parametrize("name", ["acid", "humid", "width", "year"])
def test_a_measurement_is_not_taken_for_an_id(name):
    source = open_table(f"{name},x\n7,1\n12,3\n30,5\n".encode())
    assert source.choose().columns == (0, 1)


def test_mostly_empty_columns_and_serial_dates_are_not_preselected():
    source = open_table(b"date,x,y\n45296,1,\n45305,2,\n45314,4,5\n")
    assert source.select(source.choose()).columns == ["x"]


def test_weights_and_labels_follow_their_rows():
    text = "x,w,kind\n1,2,a\n2,,b\n3,0.5,a\n4,1,7\n"
    table = read(text, weight_column="W", label_column=3)
    assert (table.columns, table.points.tolist()) == (["x"], [[1], [3], [4]])
    assert (table.weights.tolist(), table.labels.tolist()) == ([2, 0.5, 1], ["a", "a", "7"])


def test_names_are_kept_as_text_and_made_unique():
    table = read("<img src=x onerror=a>,**a**,=1+1,x,x,\n1,2,3,4,5,6\n")
    assert table.columns == ["<img src=x onerror=a>", "**a**", "=1+1", "x", "x (2)", "column 6"]


def test_overrides_win():
    assert read("a:b\n1:2\n", separator=":").points.tolist() == [[1, 2]]
    table = read("5,6\n10,20\n1,2\n3,4\n", header=2)
    assert (table.columns, table.points.tolist()) == (["10", "20"], [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", {}, "no rows"),
        ("x,y\n", {}, "no rows of data"),
        ("a,b\nc,d\n", {}, "No column .* is numeric"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", {}, "2 names, but line 2 has 4 cells"),
        ("name,x\na,1,234\nb,2,345\n", {}, "2 names, but line 2 has 3 cells"),
        ("x,y\n1,\n,2\n", {}, "No row has a number in every one"),
        ("x,y\n1,2\n", {"columns": ["z"]}, 'no column "z". Choose from "x" and "y"'),
        ("x,y\n1,a\n", {"columns": ["y"]}, "holds no numbers"),
        ("x,y\n1,2\n", {"columns": []}, "at least one"),
        ("x,w\n1,2\n2,-1\n", {"weight_column": "w"}, "-1 in data row 2"),
        ("x,y\n1,2\n", {"header": 9}, "cannot be the header"),
        ("x,y\n1,2\n", {"header": -1}, "whole number"),
        ("x,y\n1,2\n", {"footer": 5}, "leaves none"),
        ("x,y\n1,2\n", {"separator": "ab"}, "one ASCII character"),
        ("x,y\n1,2\n", {"decimal": ";"}, "decimal mark"),
        ("x,y\n1,2\n", {"encoding": "rot13"}, "no encoding"),
        ("x,y\n1,2\n", {"sheet": "a"}, "not a workbook"),
    ],
)
def test_refusals_name_the_cause(text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


def test_progress_rises_to_one_and_can_cancel():
    content = b"x,y\n" + b"1.25,2.5\n" * 400_000
    shares = []
    read(content, progress=shares.append)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        read(content, progress=lambda share: 1 / 0)


def test_a_row_cut_short_does_not_turn_separators_into_decimal_commas():
    table = read_points(b"x,y\n" + b"12,5\n" * 50 + b"8\n")
    assert (table.columns, table.points.tolist()) == (["x", "y"], [[12, 5]] * 50)


@pytest.mark.parametrize("line", [b"12,5\n", b"12 500\n"])
def test_lines_that_are_one_number_or_two_get_a_note_though_one_is_short(line):
    assert "read as one number" in " ".join(read_points(line * 50 + b"8\n").notes)
