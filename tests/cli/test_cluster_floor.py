"""`kmviz cluster --floor`."""

import json

import pytest

from kmviz.cli import main
from kmviz.paths import PACKAGE

IRIS = ["cluster", str(PACKAGE / "data" / "sample_tables" / "iris.csv"), "-k", "3", "--floor"]


@pytest.mark.parametrize("words", ["", "--algorithm a-km", "--init random-points --seed 3"])
def test_the_floor_is_that_of_all_the_rows_however_the_run_went(capsys, words):
    assert main([*IRIS, "--json", *words.split()]) == 0
    told = json.loads(capsys.readouterr().out)
    assert 78.5 < told["floor"] < 78.8514
    assert "No clustering of these points costs less than 78." in told["search"]
    assert ("best possible" in told["search"]) == (told["lower_cost"] is None)


def test_k_medians_is_refused(capsys):
    assert main([*IRIS, "--algorithm", "k-medians"]) != 0
    assert "--floor is for squared distances" in capsys.readouterr().err
