"""The Restarts and Compare pages at the edges of their settings, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from kmviz.paths import SITE


def opened(page, link):
    app = AppTest.from_file(str(SITE / "pages" / f"{page}.py"), default_timeout=120)
    app.query_params.update(pair.split("=") for pair in link.split("&"))
    app.run()
    assert not app.exception
    return " ".join(text.value for text in app.markdown), app


@pytest.mark.parametrize(
    "link", ["k=1", "n=3&k=3", "data=iris&columns=0", "data=wine&max_iter=1", "data=grid&n=4"]
)
def test_degenerate_runs_get_a_verdict_and_the_ball_picture(link):
    text, app = opened("restarts", f"prune=ball&tries=2&{link}")
    assert "The ball bound" in text
    assert "Δ" in app.text[0].value


def test_two_points_have_no_silhouette():
    assert "undefined" in opened("compare", "compare=k&n=2")[0]


@pytest.mark.parametrize(("page", "link"), [("restarts", "tries=48"), ("compare", "compare=table")])
def test_a_link_starts_no_long_work(page, link):
    _, app = opened(page, f"{link}&n=50000&k=256")
    assert "Run them" in [button.label for button in app.button]
