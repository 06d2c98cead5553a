"""Imports flow one way."""

import ast

from kmviz.paths import PACKAGE


def imports(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield path.relative_to(PACKAGE), node.module
            elif isinstance(node, ast.Import):
                yield from ((path.relative_to(PACKAGE), alias.name) for alias in node.names)


def test_the_engine_imports_nothing_else_of_kmviz():
    ours = {name for _, name in imports("engine") if name.split(".")[0] == "kmviz"}
    assert ours
    assert [name for name in ours if not name.startswith("kmviz.engine")] == []


def test_only_the_ui_and_the_launcher_import_streamlit():
    users = {path.parts[0] for path, name in imports(".") if name.split(".")[0] == "streamlit"}
    assert users == {"ui", "cli"}
