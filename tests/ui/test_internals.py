"""A failure here means that Streamlit has moved a private part."""

import ast
import logging
import re

import pytest
from streamlit import net_util
from streamlit.web.server import server_util

from kmviz.paths import PACKAGE, SITE
from kmviz.ui.server import internals


def test_a_foreign_origin_is_refused_without_asking_any_service(monkeypatch):
    asked = []
    monkeypatch.setattr(net_util, "_make_blocking_http_get", lambda url, **_: asked.append(url))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip)
    internals.forbid_address_lookup()
    assert not server_util.is_url_from_allowed_origins("http://elsewhere.invalid")
    assert asked == []


def test_a_missing_part_costs_only_its_feature_and_is_reported_once(monkeypatch, caplog):
    monkeypatch.setattr(internals, "lost", set())
    monkeypatch.delattr("streamlit.runtime.scriptrunner.get_script_run_ctx")
    with caplog.at_level(logging.WARNING):
        internals.drop_uploaded_file("a")
        internals.drop_uploaded_file("b")
    [message] = caplog.messages
    assert "kmviz cannot free an upload" in message


@pytest.mark.parametrize("folder", [PACKAGE, SITE / "pages"])
def test_no_other_module_reaches_into_streamlit(folder):
    for path in set(folder.rglob("*.py")) - {PACKAGE / "ui" / "server" / "internals.py"}:
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source if "streamlit" in source else "")):
            on_st = isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "st"
            if on_st or isinstance(node, ast.Import | ast.ImportFrom):
                private = r"^import streamlit\.|^from streamlit\b|^st\.(runtime|web|_)"
                assert not re.search(private, ast.unparse(node)), path
