"""The Debug page, without a browser."""

from streamlit.testing.v1 import AppTest

from kmviz.paths import SITE


def test_the_function_task_shows_a_tested_example():
    app = AppTest.from_file(str(SITE / "pages" / "debug.py"), default_timeout=120)
    app.query_params["task"] = "function"
    app.run()
    assert not app.exception
    assert "a column ignored" in " ".join(html.proto.body for html in app.get("html"))
