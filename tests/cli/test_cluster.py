import csv
import io
import json
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import kmviz
from kmviz.cli import main, terminal
from kmviz.data.generators import gaussian_mixture
from kmviz.data.samples import SAMPLES

IRIS = SAMPLES["iris"]
MESSY = "Survey\n\nid;x;y;w\n1;0,0;0;1\n2;1,0;0;3\n3;NA;5;1\n4;10,0;0;1\n5;11,0;0;1\n"


@pytest.fixture
def cluster(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("messy.csv").write_text(MESSY)

    def run(*words):
        assert main(["cluster", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def rows_of(path):
    return list(csv.reader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize("algorithm", ["auto", "a-km", "a-lkm"])
def test_a_messy_file_is_clustered_and_labeled_beside_its_rows(cluster, algorithm):
    Path("start.csv").write_text("0 0\n9 0\n")
    words = f"-k 2 --init start.csv --weight-column w --algorithm {algorithm}".split()
    found = cluster("messy.csv", *words, "-o", "labels.csv", "--centers", "centers.csv")
    assert (found["rows"], found["columns"], found["sizes"]) == (4, ["x", "y"], [2, 2])
    assert (found["cost"], found["centers"]) == (1.25, [[0.75, 0], [10.5, 0]])
    assert sum("data row 3" in note or "an ID" in note for note in found["notes"]) == 2
    assert [row[-1] for row in rows_of("labels.csv")] == ["cluster", "0", "0", "", "1", "1"]
    assert rows_of("centers.csv") == [["cluster", "x", "y"], ["0", "0.75", "0"], ["1", "10.5", "0"]]
    assert cluster("messy.csv", *words, "--init", "centers.csv")["iterations"] <= 2


def test_the_engine_gets_its_options(cluster):
    options = {"algorithm": "lkm", "init": "random-partition", "seed": 4, "order": "random"}
    options |= {"max_iter": 3, "restarts": 2}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    found = cluster(IRIS.path, "-k", 5, *words, "--label-column", "species", "--trace", "run.kmviz")
    table = IRIS.load()
    result = kmviz.fit(table.points, 5, **options)
    assert (found["cost"], found["centers"]) == (result.cost, result.centers.tolist())
    assert found["adjusted_rand"] == pytest.approx(adjusted_rand_score(table.labels, result.labels))
    assert kmviz.load_trace("run.kmviz").columns == tuple(table.columns)


def test_the_reader_gets_its_options_and_standard_input(cluster, monkeypatch):
    text = "9:9:9\na:b:c\n1,500:2:7\n2,500:4:7\n8:8:8\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("cp500"))))
    words = "--separator : --decimal comma --header 2 --footer 1 --encoding cp500 --columns b,1"
    found = cluster("-", "-k", 1, *words.split())
    assert (found["columns"], found["centers"]) == (["b", "a"], [[3, 2]])


@pytest.mark.parametrize("algorithm", ["auto", "a-lkm"])
def test_a_file_of_many_chunks_standardized(cluster, algorithm, monkeypatch):
    points, classes = gaussian_mixture(60_000, 2, 3, 0.01)
    points *= [1, 1000]
    np.savetxt("long.csv", np.column_stack([points, classes]), delimiter=",", header="x,y,class")
    words = ["--algorithm", algorithm, "--standardize", "--label-column", "class", "-o", "out.csv"]
    found = cluster("long.csv", "-k", 3, *words)
    labels = kmviz.read_points("out.csv").points[:, -1].astype(int)
    errors = (points - np.array(found["centers"])[labels]) / points.std(axis=0)
    assert found["cost"] == pytest.approx((errors**2).sum())
    assert (found["adjusted_rand"], found["purity"], found["rows"]) == (1, 1, 60_000)


def test_plain_output_and_progress(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "LOG_SECONDS", 0)
    assert main(["cluster", str(IRIS.path), "-k", "2", "--algorithm", "a-lkm"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("150 rows, 4 columns, k = 2: a-lkm converged")
    assert f"Summarizing [{'#' * 30}] 100%" in err
    assert 'Note: Not numeric, so not used: "species".' in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("cluster messy.csv", "-k"),
        ("cluster messy.csv -k two", "invalid int"),
        ("cluster messy.csv -k 0", "k must be"),
        ("cluster messy.csv -k 9 -o out.csv", "only 4 distinct"),
        ("cluster messy.csv -k 9 --algorithm a-km -o out.csv", "only 4 distinct"),
        ("cluster messy.csv -k 2 --algorithm best", "one of auto"),
        ("cluster messy.csv -k 2 --init none.csv", "none.csv"),
        ("cluster messy.csv -k 2 --columns z", "no column"),
        ("cluster messy.csv -k 2 -o ./messy.csv", "overwrite the input"),
        ("cluster messy.csv -k 2 -o a.csv --centers a.csv", "same name"),
        ("cluster messy.csv -k 2 -o a.csv --centers nowhere/b.csv", "Cannot write"),
        ("cluster absent.csv -k 2", "absent.csv"),
        ("clutser", "invalid choice"),
        ("--port 70000", "no port"),
    ],
)
def test_bad_input_is_one_line_and_leaves_no_file(cluster, capsys, words, cause):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("messy.csv", MESSY)]


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1])]) == 2
    assert "another --port" in capsys.readouterr().err


def test_the_bare_command_runs_the_app_on_loopback(monkeypatch):
    calls = []
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr("streamlit.web.cli.main", lambda **_: calls.append(sys.argv[1:]))
    assert main([]) == 0
    ((verb, script, address),) = calls
    assert (verb, Path(script).is_file(), address) == ("run", True, "--server.address=127.0.0.1")


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit) as leaving:
        main(["--version"])
    assert (leaving.value.code, capsys.readouterr().out) == (0, f"kmviz {kmviz.__version__}\n")


def test_help_loads_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "kmviz", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert "cluster" in done.stdout
    assert "numpy" not in done.stderr
