"""What `kmviz cluster` says and writes about a table that nobody has prepared."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from kmviz.cli import main
from kmviz.data.dominance import scale_note
from kmviz.data.samples import SAMPLES

PEOPLE = "name,age,income,class\nA,21,30100,1\nB,22,50200,1\nC,23,70300,1\nD,61,30400,2\nE,62,,2\n"


@pytest.fixture
def cluster(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("people.csv").write_text(PEOPLE)

    def run(*words):
        assert main(["cluster", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("algorithm", ["auto", "a-lkm"])
def test_the_notes_lead_to_the_right_answer(cluster, algorithm):
    words = ["people.csv", "-k", 2, "--algorithm", algorithm]
    notes = " ".join(cluster(*words)["notes"])
    assert '"income" holds over 99.9% of the variance' in notes
    assert "--standardize" in notes
    assert "--fill median" in notes
    found = cluster(*words, "--standardize", "--fill", "median", "--restarts", 10)
    assert (found["columns"], found["rows"], found["adjusted_rand"]) == (["age", "income"], 5, 1)
    assert "variance" not in " ".join(found["notes"])


@pytest.mark.parametrize("algorithm", ["auto", "a-lkm"])
def test_without_a_complete_row_the_error_names_the_option(cluster, capsys, algorithm):
    Path("gaps.csv").write_text("a,b,c\n1,,3\n2,1,\n,2,4\n")
    assert main(["cluster", "gaps.csv", "-k", "2", "--algorithm", algorithm]) == 2
    assert "--fill median" in capsys.readouterr().err


def test_the_flags_that_the_search_names_reach_its_cost(cluster):
    words = [SAMPLES["iris"].path, "-k", 3, "--seed", 3, "--init", "random-points"]
    stuck = cluster(*words)
    flags = stuck["search"].partition("lower. ")[2].removesuffix(" goes there.").split()
    best = cluster(*words, *flags)
    assert (best["cost"], best["lower_cost"]) == (stuck["lower_cost"], None)
    assert stuck["cost"] > 1.8 * best["cost"]


def test_names_go_into_every_output_as_text(cluster):
    Path("start.csv").write_text("age,income\n22,50000\n61,30000\n")
    outputs = ["-o", "out.csv", "--centers", "centers.csv", "--report", "report.html"]
    words = ["-k", 2, "--init", "start.csv", "--standardize", "--names", "=1+1, <b>Old"]
    assert cluster("people.csv", *words, *outputs)["names"] == ["=1+1", "<b>Old"]
    rows = list(csv.reader(Path("out.csv").read_text().splitlines()))
    assert [row[-1] for row in rows] == ["cluster name", *["'=1+1"] * 3, "<b>Old", ""]
    assert Path("centers.csv").read_text().splitlines()[2].startswith("1,<b>Old,61,")
    page = Path("report.html").read_text()
    for text in (
        "&lt;b&gt;Old",
        "High age (61 against 31.8 overall)",
        "Most typical: B,",
        "1 row was left",
    ):
        assert text in page
    assert not any(text in page for text in ("<b>", "<script", "http:", "https:"))
    assert cluster("out.csv", "-k", 2)["columns"] == ["age", "income"]


@pytest.mark.parametrize(
    ("columns", "deviations", "named"),
    [
        (["age", "income"], [1, 4], '"income" holds 94.1%'),
        (["age", "income", "spend"], [1, 900, 800], '"income" and "spend" hold'),
        (["x", "y"], [1, 1000], '"y"'),
        (["age", "income"], [1, 2], None),
        (["level", "always"], [9, 0], None),
        (["Latitude", "Longitude"], [0.1, 20], None),
        (["pickupLat", "pickupLon", "load"], [5, 20, 0.1], None),
        (["lat", "lon", "people"], [5, 20, 1e5], '"people"'),
        (["x", "y"], [9, 1], None),
    ],
)
def test_a_column_that_decides_the_result_is_named_but_a_map_is_left_alone(
    columns, deviations, named
):
    note = scale_note(columns, np.square(deviations, dtype=float))
    assert note.startswith(named) if named else not note
