"""Which columns are used when nobody chooses, and what becomes of gaps."""

import numpy as np
import pytest

from kmviz import InputError, read_points
from kmviz.data.reading import open_table


def with_column(name, values, *, last=False):
    """A table of this column and two measurements. Without a name, it has no header."""
    rng = np.random.default_rng(0)
    rows = [[name, "a", "b"]] * bool(name) + [[v, *rng.random(2).round(2)] for v in values]
    lines = (",".join(map(str, row[::-1] if last else row)) for row in rows)
    return open_table("\n".join(lines).encode())


CODES = [4100217, 4102950, 4115003, 4116488, 4230071, 4231402, 4377730, 4390018]


@pytest.mark.parametrize(
    ("name", "values", "why"),
    [
        ("plotid", range(1001, 1009), "an ID"),
        ("Order No", [55821, 31377, 90413, 12006], "an ID"),
        ("Customer", range(17, 27), "an ID"),
        ("Kunde", range(501, 701), "an ID"),
        ("", CODES, "an ID"),
        ("", range(1, 20), "an ID"),
        ("class", [1, 1, 2, 2, 3, 3], "classes"),
        ("cluster (2)", [0, 0, 1, 1], "classes"),
        ("true_label", [-1, 1, 1], "classes"),
        ("target", [0, 1] * 3000, "classes"),
    ],
)
def test_a_clear_id_or_class_is_left_out_with_a_note(name, values, why):
    choice = with_column(name, values).choose()
    assert choice.columns == (1, 2)
    assert why in choice.notes[0]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("age", range(18, 200)),
        ("dose (mg)", range(12)),
        ("hour", range(24)),
        ("lipid", range(2011, 2091, 7)),
        ("population", CODES),
        ("target", [151, 75, 141, 206, 135, 97, 138, 63]),
        ("class size", [20, 20, 25, 25, 30, 30]),
        ("", [30100, 30400, 50200, 50500, 70300, 70600, 81000, 99000]),
    ],
)
def test_a_measurement_stays_though_the_table_is_sorted_by_it(name, values):
    choice = with_column(name, values).choose()
    assert (choice.columns, choice.notes) == ((0, 1, 2), ())


@pytest.mark.parametrize(
    ("name", "values", "last"),
    [
        ("year", range(1990, 2010), False),
        ("", range(1990, 2010), False),
        ("q", [1, 2, 3] * 4, True),
    ],
)
def test_a_likely_year_or_class_is_kept_with_a_note(name, values, last):
    choice = with_column(name, values, last=last).choose()
    assert choice.columns == (0, 1, 2)
    assert "It was kept" in choice.notes[0]


def test_a_lone_id_is_used_with_a_warning():
    (note, _) = open_table(b"respondent_id,answer\n901,yes\n417,no\n").choose().notes
    assert note.startswith('The only numeric column, "respondent_id", seems to be an ID')


def test_the_class_and_the_names_are_found():
    source = open_table(b"id,city,full name,x,class\n7,P,A a,1,0\n9,Q,B b,2,0\n8,R,C c,4,1\n")
    choice = source.choose()
    assert (source.class_column(choice), source.name_column(choice)) == (4, 2)
    assert source.class_column(source.choose(["x", "class"])) is None


GAPS = b"a,b,w\n1,,1\n2,10,1\n,20,1\n9,90,1\n5,5,5,5\n"


@pytest.mark.parametrize(("fill", "a", "b"), [("median", 2, 20), ("mean", 4, 40)])
def test_gaps_are_filled_and_counted_but_a_broken_row_stays_out(fill, a, b):
    table = read_points(GAPS, weight_column="w", fill=fill)
    assert table.points.tolist() == [[1, b], [2, 10], [a, 20], [9, 90]]
    assert f'2 gaps were filled with the column\'s {fill}, in "a" and "b".' in table.notes
    source = open_table(GAPS, chunked=True)
    (batch,) = source.batches(source.choose(weight="w", fill=fill))
    assert batch.points.tolist() == table.points.tolist()


def test_filling_is_offered_whenever_a_gap_costs_a_row():
    assert "Gaps cost 40% of the rows" in read_points(GAPS).notes[-1]
    assert "set fill to" in read_points(b"a,b\n1,\n" + b"1,2\n" * 99).notes[-1]
    assert "fill" not in " ".join(read_points(b"a,b\n" + b"1,2\n" * 9).notes)
    with pytest.raises(InputError, match="fill"):
        read_points(b"a,b,c\n1,,3\n2,1,\n,2,4\n")
    with pytest.raises(InputError, match="median, mean"):
        read_points(GAPS, fill="zero")
