"""Tables as people and programs really save them."""

import random

import numpy as np
import pytest

from kmviz import InputError, read_points
from kmviz.data.reading import open_table

UNNAMED = ["column 1", "column 2"]
PAIRS = [[1.5, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "columns", "points"),
    [
        ("land,1990,2000\nA,1650,3100\nB,520,610", ["1990", "2000"], [[1650, 3100], [520, 610]]),
        ("state,2022\nP,1950\nQ,7", ["2022"], [[1950], [7]]),
        ("meter,0,1\nm1,12,15\nm2,40,42", ["0", "1"], [[12, 15], [40, 42]]),
        ("a,1,2\nb,4,6\nc,9,8", ["column 2", "column 3"], [[1, 2], [4, 6], [9, 8]]),
        ("P,2001\nQ,150\nR,30000", ["column 2"], [[2001], [150], [30000]]),
        ("2,2,one\n1.5,2.0,0\n3.5,4.0,1", [*UNNAMED, "column 3"], [[1.5, 2, 0], [3.5, 4, 1]]),
        ("name,mark\np,50\nq,57\n" + "r,\n" * 70, ["mark"], [[50], [57]]),
        ("x,y\n1.5,2\n3,4\n" + '"",""\n,\n' * 70, ["x", "y"], PAIRS),
        ("NAME: t\nNODE_COORD_SECTION\n 1 1.5 2\n 2 3 4\nDEMAND_SECTION\n1 0\n", ["x", "y"], PAIRS),
        ('a,b\n" $ -  ",$2\n$3,- €', ["a", "b"], [[0, 2], [3, 0]]),
        ("n,a,b\nP,1.2k,8.2M\nQ,900,-$1.5B", ["a", "b"], [[1200, 8.2e6], [900, -1.5e9]]),
        ("runner,5k,10k\nP,20,43\nQ,25,55", ["5k", "10k"], [[20, 43], [25, 55]]),
        ("x,glow,seat\n1,300K,12B\n2,450K,14B", ["x"], [[1], [2]]),
        ("a,b\nfirst,1.5,2\nsecond,3,4", ["a", "b"], PAIRS),
        ("a,b\nfirst,1,2\nsecond,3,4", ["a", "b"], [[1, 2], [3, 4]]),
        (
            't,v\nred,"[1.5, 2]"\nblue,"[3. \n 4.]"\nodd,"[1, 2, 3]"\nz,"[3,4]"',
            ["v[0]", "v[1]"],
            [*PAIRS, [3, 4]],
        ),
        ("t\tv\nred\t[1.5, 2]\nblue\t[3, 4]", ["v[0]", "v[1]"], PAIRS),
        ("[(1.5, 2), (3, 4)]", UNNAMED, PAIRS),
        ("(1.5, 2), (3, 4)", UNNAMED, PAIRS),
        ("X = np.array([\n  [1.5, 2],\n  [3, 4],\n])", UNNAMED, PAIRS),
        ("[[1.5 2. ]\n [3.  4. ]]", UNNAMED, PAIRS),
        ("[(np.float64(1.5), np.int64(2)), (3, 4)]", UNNAMED, PAIRS),
        ('{"name": "t", "tags": ["a"], "x": [1.5, 3], "y": [2, 4]}', ["x", "y"], PAIRS),
    ],
)
def test_a_table_reads_as_it_was_meant(text, columns, points):
    table = read_points(text.encode())
    assert (table.columns, table.points.tolist()) == (columns, points)


def test_suffixes_get_one_note_for_the_whole_table():
    (note,) = read_points(b"a,b\n650,9800\n1k,12.5k\n").notes
    assert note.startswith('Cells such as "1k" were multiplied out')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fruit,price\napple,1,234\npear,2,500", "2 names"),
        ("[[1. 2. ... 3.]\n [4. 5. ... 6.]]", "left numbers out"),
        ("[(1, 2), (3, 4, 5)]", "from 2 to 3 values"),
        ("NAME: t\nEDGE_WEIGHT_SECTION\n0 1\n1 0\nEOF", "without coordinates"),
    ],
)
def test_what_cannot_be_told_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_points(text.encode())


def untidy_table(seed):
    pick = random.Random(seed)
    kinds = [
        lambda: f"{pick.gauss(0, 50):.2f}",
        lambda: str(pick.randrange(3)),
        lambda: str(pick.randrange(1990, 2020)),
        lambda: pick.choice(["red", "two words", "Total", "n/a", "$-", "12k", "1e999", '"[1, 2]"']),
        lambda: "",
    ]
    columns = pick.choices(kinds, k=pick.randint(1, 5))
    blank, odd, ragged = (pick.choice([0, 0, 0.1, 0.6]) for _ in range(3))
    rows = [pick.choices(["id", "class", "year", "", "name", "2020", "x"], k=len(columns))]
    for _ in range(pick.choice([1, 2, 7, 60])):
        row = [pick.choice(kinds) if pick.random() < odd else kind for kind in columns]
        row = ["" if pick.random() < blank else kind() for kind in row]
        rows.append((row * 2)[: pick.randint(0, 2 * len(row))] if pick.random() < ragged else row)
    rows += [[pick.choice(["", "q", "A note."])] + [""] * (len(columns) - 1)] * pick.choice([0, 60])
    separator = pick.choice(",;\t ")
    return "\n".join(separator.join(row) for row in rows[pick.random() < 0.3 :]).encode()


def test_ragged_half_empty_and_wordy_tables_are_read_or_refused():
    read = 0
    for seed in range(150):
        try:
            source = open_table(untidy_table(seed))
            choice = source.choose(fill=(None, "median", "mean")[seed % 3])
            source.class_column(choice), source.name_column(choice)
            table = source.select(choice)
        except InputError:
            continue
        assert np.isfinite(table.points).all(), seed
        assert table.points.shape[1] == len(table.columns), seed
        read += 1
    assert read > 75
