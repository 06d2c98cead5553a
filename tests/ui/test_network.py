from streamlit import net_util
from streamlit.web.server import server_util

from kmviz.ui.server.network import forbid_address_lookup


def test_a_foreign_origin_is_refused_without_asking_any_service(monkeypatch):
    asked = []
    monkeypatch.setattr(net_util, "_make_blocking_http_get", lambda url, **_: asked.append(url))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip)
    forbid_address_lookup()
    assert not server_util.is_url_from_allowed_origins("http://elsewhere.invalid")
    assert asked == []
