"""One server and one Chromium for the whole run.

A test fails if its page raises an error, asks another host for anything, or makes the server log
a traceback. It must not end while its page is on the way to another: closing that tab would hang.
"""

import os
import shutil
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

from benchmarks.server import CHROMIUM_FLAGS, NO_CHROMIUM, find_chromium, serving

#: Milliseconds. The first page of a run may wait for the compiler.
PATIENCE = 90_000
LAPTOP = {"width": 1366, "height": 768}
#: Our copy, and Streamlit's own.
PLOTLY = ("*/plotly.min.js", "*/PlotlyChart.*.js")

FLAGS = [
    *CHROMIUM_FLAGS,
    # A request to another host fails its test, and never leaves this computer.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # A new tab finds Streamlit's scripts compiled.
    "--process-per-site",
]


class Server(NamedTuple):
    url: str
    log: Path


@pytest.fixture(scope="session")
def chromium():
    # The shell is Chromium without its windows, and opens a page for half the work.
    path = shutil.which("chromium-headless-shell") or find_chromium()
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
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def device(server, browser):
    """One context for each kind of device, so that Streamlit's scripts are loaded only once.

    Its first tab stays open: that keeps alive the process which has compiled them.
    """

    @cache
    def context_for(has_touch, is_mobile):
        context = browser.new_context(base_url=server.url, has_touch=has_touch, is_mobile=is_mobile)
        context.set_default_timeout(PATIENCE)
        context.new_page().goto("/kmviz/player/dom.js")
        return context

    return context_for


@pytest.fixture
def visit(server, device):
    """`visit("/images?k=8", color_scheme="dark")` opens a page in a new tab, as a new visitor.

    Takes a path on the server or a file:// address. With `plotly=False` Plotly never arrives, which
    spares a test that looks at no chart the seconds that software WebGL takes.
    """
    contexts, faults = set(), []
    logged = server.log.stat().st_size
    own = (f"{server.url}/", f"ws{server.url[4:]}/", "blob:", "data:", "file:", "about:")

    def check(request):
        if not request.url.startswith(own):
            faults.append(f"Request to another host: {request.url}")

    def watch(page):
        page.on("pageerror", lambda error: faults.append(f"Page error: {error.stack or error}"))
        page.on("websocket", check)

    def open_page(
        path="/",
        plotly=True,
        viewport=LAPTOP,
        has_touch=False,
        is_mobile=False,
        offline=False,
        **media,
    ):
        context = device(has_touch, is_mobile)
        if context not in contexts:
            contexts.add(context)
            context.on("request", check)
            context.on("page", watch)
        context.pages[0].evaluate("localStorage.clear()")
        context.set_offline(offline)
        page = context.new_page()
        page.set_viewport_size(viewport)
        page.emulate_media(**{"reduced_motion": "reduce"} | media)
        if not plotly:
            # Playwright's own routing would switch the browser's cache off.
            held = {"patterns": [{"urlPattern": url} for url in PLOTLY]}
            context.new_cdp_session(page).send("Fetch.enable", held)
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        for page in context.pages[1:]:
            page.close()
        context.remove_listener("request", check)
        context.remove_listener("page", watch)
    log = server.log.read_bytes()[logged:].decode(errors="replace")
    assert "Traceback" not in log, log
    assert "With this version of Streamlit" not in server.log.read_text(errors="replace")
    assert not faults, "\n".join(faults)
