"""The Debug page on weighted points, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from kmviz.paths import SITE
from kmviz.ui.sidebar.upload import _Held

POINTS = b"x,w\n0,3\n1,1\n9,0\n10,1\n12.5,4\n"


@pytest.mark.parametrize(
    ("ends", "finding"), [((0.25, 12), "This is Lloyd"), ((0.5, 11.25), "weights left out")]
)
def test_the_chosen_weight_column_reaches_the_checker(ends, finding):
    centers = "iteration,x\n0,0\n0,10\n1,{}\n1,{}\n".format(*ends)
    app = AppTest.from_file(str(SITE / "pages" / "debug.py"), default_timeout=120)
    app.query_params["task"] = "own"
    app.session_state["debug.points"] = _Held("points.csv", POINTS, "weighted", weight=1)
    app.session_state["debug.centers"] = "centers.csv", centers.encode()
    app.run()
    assert not app.exception
    assert finding in " ".join(html.proto.body for html in app.get("html"))


def test_the_function_task_shows_a_tested_example():
    app = AppTest.from_file(str(SITE / "pages" / "debug.py"), default_timeout=120)
    app.query_params["task"] = "function"
    app.run()
    assert not app.exception
    assert "a column ignored" in " ".join(html.proto.body for html in app.get("html"))
