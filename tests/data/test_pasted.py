"""Exercises, logs and tables read pasted numbers alike."""

import random
from contextlib import suppress

import numpy as np
import pytest

import kmviz
from kmviz.checker.printed import read_printed
from kmviz.exercises.typed import Typed, read_centers, read_typed


def joined(rows, inside, between, around="{}"):
    return between.join(around.format(inside.join(map(str, row))) for row in rows)


NOTATIONS = {
    "python": lambda rows: str(rows),
    "tuples": lambda rows: joined(rows, ", ", ", ", "({})"),
    "numpy": lambda rows: str(np.array(rows)),
    "repr": lambda rows: repr(np.array(rows, np.float32)),
    "scalars": lambda rows: str([tuple(row) for row in np.array(rows)]),
    "matlab": lambda rows: f"[{joined(rows, ' ', '; ')}]",
    "matlab with commas": lambda rows: f"X = [{joined(rows, ',', ';')}];",
    "minus signs": lambda rows: joined(rows, ", ", ", ", "({})").replace("-", "−"),
    "tabs": lambda rows: joined(rows, "\t", "\r\n"),
    "decimal commas": lambda rows: joined(rows, ";", "\n").replace(".", ","),
}


def as_table(text, folder):
    (folder / "pasted.txt").write_bytes(text.encode())
    return kmviz.read_points(folder / "pasted.txt")


@pytest.mark.parametrize("notation", NOTATIONS)
def test_the_three_readers_agree(notation, tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(15):
        rows = (rng.integers(-4000, 4000, rng.integers(2, 6, 2)) / 4).tolist()
        text = NOTATIONS[notation](rows)
        assert list(map(list, read_typed(text).points)) == rows, text
        # A line of a log is one row, which a later step cuts into centers.
        logged = np.vstack(read_printed(text, 50, len(rows[0])).blocks)
        assert logged.reshape(len(rows), -1).tolist() == rows, text
        assert as_table(text, tmp_path).points.tolist() == rows, text


def test_a_table_may_be_named_points_or_one_list(tmp_path):
    named = as_table("P(4, 1), Q(0.5, 7)\nR = (-3, 2)", tmp_path)
    assert named.points.tolist() == [[4, 1], [0.5, 7], [-3, 2]]
    assert named.notes == ['Not numeric, so not used: "name".']
    assert as_table("[4; 0.5; 7]", tmp_path).points.tolist() == [[4], [0.5], [7]]
    assert as_table("[(4, 1)]", tmp_path).points.tolist() == [[4, 1]]
    assert as_table("ages = [31, 8.5, 60]", tmp_path).points.tolist() == [[31], [8.5], [60]]


def test_quoted_names_in_a_list_stay_as_written(tmp_path):
    table = as_table("[('area m²', '2019–20'), (np.float64(1.5), 2), (3, 4)]", tmp_path)
    assert list(table.columns) == ["area m²", "2019–20"]
    assert table.points.tolist() == [[1.5, 2], [3, 4]]


def test_commas_that_separate_stay_separators():
    log = "Loaded 1,000 of 2,500 rows\n\n1,2 3,4\n\n1.5,2.5 3.5,4.5\n"
    assert np.vstack(read_printed(log, 50, 4).blocks).tolist() == [
        [1, 2, 3, 4],
        [1.5, 2.5, 3.5, 4.5],
    ]


PIECES = [*"0123456789" * 2, *"  ,,;;..()[]{}\t\n\n|&:=-+/eEdA$²½−", "nan", "000", "and", "..."]


def test_any_text_is_read_or_refused_with_a_reason():
    rng, read = random.Random(0), 0
    for _ in range(4000):
        text = "".join(rng.choices(PIECES, k=rng.randint(1, 14)))
        with suppress(kmviz.InputError):
            points = np.array(read_typed(text).points)
            assert points.ndim == 2, text
            assert np.isfinite(points).all(), text
            read += 1
        with suppress(kmviz.InputError):
            assert all(
                len(one) == 2 for one in read_centers(text, Typed(((0, 1), (2, 3)), ("A", "B")))
            )
        with suppress(kmviz.InputError):
            assert all(block.ndim == 2 for block in read_printed(text, 9, 2).blocks), text
    assert read > 200
