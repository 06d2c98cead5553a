import pytest
import segno
from streamlit import net_util

from kmviz.ui.server.qr_code import invitation, link_for_others


@pytest.fixture(autouse=True)
def own_address(monkeypatch):
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: "192.0.2.7")


@pytest.mark.parametrize(
    ("link", "listening", "shared"),
    [
        ("http://localhost:8501/?k=3", "127.0.0.1", None),
        ("http://[::1]:8501/?k=3", "localhost", None),
        ("http://localhost:8501/?k=3&present=1", "0.0.0.0", "http://192.0.2.7:8501/?k=3"),
        ("http://0.0.0.0:8501/lessons", "0.0.0.0", "http://192.0.2.7:8501/lessons"),
        ("http://192.0.2.9:80/?camera=1,2", "192.0.2.9", "http://192.0.2.9:80/?camera=1,2"),
        ("https://class.example/kmviz/?k=3", "127.0.0.1", "https://class.example/kmviz/?k=3"),
    ],
)
def test_the_room_gets_an_address_that_it_can_reach(link, listening, shared):
    assert link_for_others(link, listening) == shared


def test_the_code_holds_the_link_and_a_long_one_falls_back_to_the_page():
    page = "http://192.0.2.9:8501/lessons"
    for link, held in ((f"{page}?part=2",) * 2, (f"{page}?drawn={'1,' * 2_000}", page)):
        found = invitation(link, "192.0.2.9")
        assert found["code"] == segno.make_qr(held, error="L").png_data_uri(scale=4)
        assert ("too long" in found["text"]) == (held != link)


def test_a_closed_server_says_how_to_open_it():
    assert "--address" in invitation("http://127.0.0.1:8501/", "127.0.0.1")["text"]
    assert "code" not in invitation("http://[broken", "0.0.0.0")
