"""`kmviz check`, on files as people write them."""

import csv

import numpy as np
import pytest

from benchmarks import mutants
from kmviz.cli import main

POINTS = "id,x,y\n1,0,0\n2,1,0.5\n3,4,3.25\n4,9,8\n5,10,12\n6,,1\n7,12.5,10.75\n"
STEPS = np.array([[[0, 0], [1, 0.5]], [[0, 0], [7.3, 6.9]], [[5 / 3, 1.25], [10.5, 10.25]]])
STEPS = np.insert(STEPS, 2, [[0.5, 0.25], [8.875, 8.5]], axis=0)


def table(header, line, steps=STEPS, first=0):
    rows = [
        line.format(*place, step=step, center=center, row=2 * (step - first) + center)
        for step, centers in enumerate(steps, first)
        for center, place in enumerate(centers)
    ]
    return "\n".join([*header.splitlines(), *rows])


@pytest.fixture
def check(tmp_path, capsys):
    def run(centers, *options, points=POINTS):
        (tmp_path / "points.csv").write_text(points)
        path = tmp_path / ("centers.csv" if isinstance(centers, str) else "centers.npy")
        path.write_text(centers) if isinstance(centers, str) else np.save(path, centers)
        return main(
            ["check", str(tmp_path / "points.csv"), str(path), *options]
        ), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "centers",
    [
        STEPS,
        STEPS.astype(np.float32),
        np.column_stack([np.arange(8) // 2, STEPS.reshape(8, 2)]),
        table("iteration,x,y", "{step},{0},{1}"),
        table("y,x,Iteration", "{1},{0},{step}", first=1),
        table("iteration;cluster;c0;c1", "{step};{center};{0:.4f};{1:.4f}").replace(".", ","),
        table(",iteration,0,1", "{row},{step},{0},{1}"),
        table("", "{step:.18e} {0:.18e} {1:.18e}"),
    ],
)
def test_lloyd_exits_0(check, centers):
    status, out, _ = check(centers)
    assert (status, out.splitlines()[0]) == (0, "This is Lloyd's algorithm, in all 3 iterations.")


def test_a_departure_exits_1_and_uses_the_files_own_numbering(check):
    steps = STEPS[:2].copy()
    steps[1, 1] = [6, 5.9375]
    status, out, err = check(table("iteration,x,y", "{step},{0},{1}", steps, first=1))
    assert status == 1
    assert "departs at iteration 2" in out
    assert "Likely cause: a dropped last point." in out
    assert "Center 1 is at (6, 5.938). Lloyd's is at (7.3, 6.9)." in out
    assert "data row 7." in out
    assert "1 row was left out" in err


def test_a_nan_center_keeps_its_row(check):
    centers = "iteration,x\n0,1\n0,99\n1,2\n1,nan\n2,2\n2,nan\n"
    status, out, _ = check(centers, points="x\n0.5\n1.25\n4.25\n")
    assert status == 0
    assert "gets NaN for a center" in out


@pytest.mark.parametrize(
    ("centers", "message"),
    [
        (STEPS[:1], "only one set of centers"),
        (STEPS[None], "(steps, k, d)"),
        (STEPS[:, :, [0, 1, 1, 1]], "4 coordinates, but the points have 2"),
        (STEPS * np.nan, "starting center is not a number"),
        (STEPS.astype(object), "Python objects"),
        (STEPS.astype(complex), "real numbers"),
        ("iteration,y\n0.5,1\n2,3\n", "no whole number in data row 1"),
        ("iteration,x,y\n0,1,1\n0,2,2\n1,1,1\n", "iteration 1 has 1"),
        ("iteration,x,y\n0,1,1\n2,1,1\n", "skips iteration 1"),
        ("iteration,x,y\n", "no rows of data in "),
        ("iteration\n0\n1\n", "fewer than two numeric columns"),
    ],
)
def test_bad_input_exits_2_with_one_line(check, centers, message):
    status, out, err = check(centers)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_weight_column_is_used_and_is_no_coordinate(check):
    points, steps = "x,w\n0,3\n1,1\n9,0\n10,1\n12.5,4\n", np.array([[[0], [10]], [[0.25], [12]]])
    assert check(steps, "--weight-column", "w", points=points)[0] == 0
    assert check(steps, "--columns", "x", points=points)[0] == 1
    status, _, err = check(steps, "--weight-column", "mass", points=points)
    assert status == 2
    assert "mass" in err


def test_columns_can_be_chosen(check):
    assert check(STEPS[:, :, ::-1], "--columns", "y", "x")[0] == 0
    assert check(STEPS[:, :, ::-1])[0] == 1


def test_a_printed_log_is_read_back_and_an_end_needs_only_labels(check, tmp_path, capsys):
    status, _, err = check("\n".join(f"Iteration {at}:\n{one}" for at, one in enumerate(STEPS)))
    assert (status, "Read 4 sets of 2 centers" in err) == (0, True)
    status, out, _ = check("y,x\n1.25,1.66667\n10.25,10.5\n")
    assert (status, "This is a fixed point" in out) == (0, True)
    (tmp_path / "labels.txt").write_text("1 1 2 2 2 2")
    words = ["check", str(tmp_path / "points.csv"), "--labels", str(tmp_path / "labels.txt")]
    assert main(words) == 1
    assert "1 point went to the wrong center: data row 3." in capsys.readouterr().out


def test_one_array_logged_many_times_exits_2(check):
    status, out, err = check(STEPS[[-1] * 4])
    assert (status, out, "copy" in err) == (2, "", True)


def test_a_folder_of_submissions_gets_a_row_each(tmp_path, capsys):
    right = "import numpy as np\n" + mutants.ARRAYS + mutants.DRIVER
    (tmp_path / "a.py").write_text(right + "data = np.loadtxt('absent.csv')\nprint(data)\n")
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "main.py").write_text("def step(points, centers):\n    while True: pass\n")
    (tmp_path / "c.py").write_text("import os\ndef step(points, centers):\n    os._exit(3)\n")
    assert main(["check", "--function", f"{tmp_path}:step", "--timeout", "0.1"]) == 1
    rows = csv.DictReader(capsys.readouterr().out.splitlines())
    assert [(row["file"], row["result"], row["cause"]) for row in rows] == [
        ("a.py", "pass", ""),
        ("b/main.py", "fail", "an endless loop"),
        ("c.py", "fail", "a crash"),
    ]
    assert main(["check", "--function", f"{tmp_path / 'a.py'}:lloyd"]) == 2
    assert "has no function lloyd. It has assign, update" in capsys.readouterr().err
