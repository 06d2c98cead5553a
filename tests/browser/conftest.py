"""One server and one Chromium for the whole run.

A test fails if its page raises an error, asks another host for anything, or makes the server log
a traceback.
"""

import os
from pathlib import Path
from typing import NamedTuple

import pytest

from benchmarks.server import CHROMIUM_FLAGS, NO_CHROMIUM, find_chromium, serving

#: Milliseconds. The first page of a run may wait for the compiler.
PATIENCE = 90_000


class Server(NamedTuple):
    url: str
    log: Path


@pytest.fixture(scope="session")
def chromium():
    path = find_chromium()
    if path is None:
        if os.environ.get("CI"):
            pytest.fail(NO_CHROMIUM)
        pytest.skip(NO_CHROMIUM)
    return path


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log.txt"
    # Numba's least forgiving threading layer: it aborts if two tabs enter a parallel kernel.
    with serving(log, {"NUMBA_THREADING_LAYER": "workqueue"}) as url:
        yield Server(url, log)


@pytest.fixture(scope="session")
def browser(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(server, browser):
    """`visit("/images?k=8", color_scheme="dark")` opens a page as a new visitor.

    Takes a path on the server or a file:// address, and Playwright's context options. With
    `plotly=False` Plotly never arrives, which spares a test that looks at no chart the seconds
    that software WebGL takes.
    """
    contexts, faults = [], []
    logged = server.log.stat().st_size
    own = (f"{server.url}/", f"ws{server.url[4:]}/", "blob:", "data:", "file:", "about:")

    def check(request):
        if not request.url.startswith(own):
            faults.append(f"Request to another host: {request.url}")

    def watch(page):
        page.on("pageerror", lambda error: faults.append(f"Page error: {error.stack or error}"))
        page.on("websocket", check)

    def open_page(path="/", plotly=True, **options):
        defaults = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}
        context = browser.new_context(base_url=server.url, **defaults | options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE)
        context.on("request", check)
        context.on("page", watch)
        page = context.new_page()
        if not plotly:
            page.route("**/plotly.min.js", lambda route: None)
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    log = server.log.read_bytes()[logged:].decode(errors="replace")
    assert "Traceback" not in log, log
    assert "With this version of Streamlit" not in server.log.read_text(errors="replace")
    assert not faults, "\n".join(faults)
