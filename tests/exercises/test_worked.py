import numpy as np
import pytest

import kmviz
from kmviz.views.exercises.documents import as_html, as_latex, as_markdown
from kmviz.views.exercises.worked import Working, is_workable
from kmviz.views.explore.table import WorkedTable
from kmviz.views.stage.drawing import Drawing
from kmviz.views.stage.narration.seeding import frames_of
from kmviz.views.stage.scene import Scene

POINTS = [[1, 1], [2, 1], [4, 3], [5, -4]]


def sections(algorithm="lloyd", names="ABCD", roots=False):
    trace = kmviz.trace(POINTS, 2, algorithm, POINTS[:2])
    return Working(trace, names, roots).sections()


def test_a_case_worked_on_paper():
    _, assign, move, again, *_, result = sections()
    assert [row[1:] for row in assign.rows] == [
        ["0", "1", 0],
        ["1", "0", 1],
        ["13", "8", 1],
        ["41", "34", 1],
    ]
    assert assign.marked == [(0, 1), (1, 2), (2, 2), (3, 2)]
    assert assign.sums[3][1] == "(5 − 1)² + (−4 − 1)² = 41"
    assert assign.closing[-1].endswith("0 + 0 + 8 + 34 = 42")
    assert move.rows[1] == [1, "B, C, D", "x: (2 + 4 + 5) / 3 ≈ 3.667\ny: (1 + 3 − 4) / 3 = 0"]
    assert again.closing[0] == "B changes cluster."
    assert result.rows == [[0, "(2.333, 1.667)", "A, B, C", "7.333"], [1, "(5, −4)", "D", "0"]]
    assert sections(roots=True)[1].rows[2][1:3] == ["3.606", "2.828"]


def test_k_medians_has_its_own_arithmetic():
    _, assign, move, *_ = sections("k-medians")
    assert assign.sums[3][1] == "|5 − 1| + |−4 − 1| = 9"
    assert move.rows[1][2] == "x: median of 2, 4, 5 = 4\ny: median of −4, 1, 3 = 1"


def test_ties_and_empty_clusters_are_told():
    trace = kmviz.trace([0, 1, 2, 9], 3, "blacklist", [0, 2, 99])
    _, assign, move, *_ = Working(trace, "ABCD").sections()
    assert {(1, 1), (1, 2)} <= set(assign.marked)
    assert assign.closing[0].startswith("Tied: B.")
    assert move.rows[2] == [2, "no points", "It stays at (99)."]
    assert not is_workable(kmviz.trace(POINTS, 2, "lkm"))


def test_documents_mark_the_least_and_keep_names_as_text():
    told = sections(names=["<b>", "a|b", r"\x_%", "D"])
    html, markdown, latex = (write("T", told) for write in (as_html, as_markdown, as_latex))
    assert "<td>&lt;b&gt; (1, 1)</td><td><mark>0</mark></td><td>1</td><td>c0</td>" in html
    assert r"| a\|b (2, 1) | 1 | **0** | c1 |" in markdown
    assert r"\textbackslash{}x\_\% (4, 3) & 13 & \fbox{\textbf{8}} & c1 \\" in latex
    assert latex.isascii()


def test_the_table_follows_the_steps():
    scene = Scene(kmviz.trace(POINTS, 2, "lloyd", POINTS[:2]))
    table = WorkedTable(scene.outline)
    titles = [table.worked(step)["title"] for step in range(len(scene.outline.steps))]
    assert titles == [section.title for section in sections()]


@pytest.mark.parametrize(
    "init", ["k-means++", "plain-k-means++", "random-points", "farthest-first"]
)
def test_the_seeding_is_told_center_by_center(init):
    trace = kmviz.trace(POINTS, 3, "lloyd", init)
    frames = frames_of(Drawing(trace, Scene(trace).projection))
    assert [frame["placed"] for frame in frames] == ([1, 1, 2, 2, 3] if "++" in init else [1, 2, 3])
    assert f"point {trace.seeding()[2].point}" in frames[-1]["text"].lower()
    if "++" in init:
        squares = np.square(trace.points - trace.iterations[0].before[0]).sum(axis=1)
        assert frames[1]["marks"][0]["shares"] == pytest.approx(squares / squares.max())
