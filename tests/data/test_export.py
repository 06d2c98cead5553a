import csv
import io

import numpy as np
import pytest

from kmviz import read_points
from kmviz.data.export import centers_csv, labels_csv
from kmviz.data.reading import open_table
from kmviz.data.table import Table


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


def exported(text, labels):
    source = open_table(text.encode())
    return rows_of(labels_csv(labels, source.select(source.choose()), source))


def test_labels_stand_beside_the_original_rows_and_a_row_left_out_has_none():
    text = 'Title\n\nid;name;x\n007;"a;\nb";-1,5\n008;c, "d";NA\n009;é;1.234,5\n'
    assert exported(text, [1, 0]) == [
        ["id", "name", "x", "cluster"],
        ["007", "a;\nb", "-1.5", "1"],
        ["008", 'c, "d"', "NA", ""],
        ["009", "é", "1234.5", "0"],
    ]


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "-2-3", "@SUM(A1)", "＝1"])
def test_formulas_are_written_as_text(formula):
    rows = exported(f"{formula},x\n{formula},-1\n{formula},-2e3\n", [0, 1])
    assert rows == [
        [f"'{formula}", "x", "cluster"],
        [f"'{formula}", "-1", "0"],
        [f"'{formula}", "-2e3", "1"],
    ]
    assert rows_of(centers_csv([[1.0]], [formula]))[0] == ["cluster", f"'{formula}"]


def test_a_semicolon_cannot_start_a_new_cell():
    assert b'"a;=1+1"' in centers_csv([[1.0]], ["a;=1+1"])


def test_a_column_already_called_cluster_is_kept():
    assert exported("x,cluster\n1,a\n", [0])[0] == ["x", "cluster", "cluster (2)"]


def test_points_without_a_file_and_centers_keep_every_digit():
    points = np.random.default_rng(0).normal(size=(50, 2)) * [1e-9, 1e15]
    labels = np.arange(50) % 3
    table = read_points(labels_csv(labels, Table(points, ["x", "y"], [])))
    assert np.array_equal(table.points, np.column_stack([points, labels]))
    assert np.array_equal(read_points(centers_csv(points, ["x", "y"])).points[:, 1:], points)
