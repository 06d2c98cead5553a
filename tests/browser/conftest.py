"""One server and one Chromium for the whole run.

A test fails if its page raises an error, asks another host for anything, or makes the server log
a traceback.
"""

import os
import shutil
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

from benchmarks.server import CHROMIUM_FLAGS, NO_CHROMIUM, find_chromium, serving
from tests.browser.tabs import Tabs, devtools, hold_plotly, refuse_webgl

#: Milliseconds. The first page of a run may wait for the compiler.
PATIENCE = 90_000
LAPTOP = {"width": 1366, "height": 768}

FLAGS = [
    *CHROMIUM_FLAGS,
    # A request to another host fails its test, and never leaves this computer.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # A second tab finds Streamlit's scripts compiled.
    "--process-per-site",
    # A page lives for seconds: too short for early optimizing and frequent collections to pay.
    "--js-flags=--invocation-count-for-maglev=10000 --invocation-count-for-turbofan=100000"
    " --no-flush-bytecode --single-threaded-gc --min-semi-space-size=32",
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
    """The tabs of a computer, or of a device with a touch screen."""

    @cache
    def tabs(touch):
        context = browser.new_context(base_url=server.url, has_touch=touch, is_mobile=touch)
        context.set_default_timeout(PATIENCE)
        return Tabs(context)

    return tabs


@pytest.fixture
def visit(server, device):
    """`visit("/images?k=8", color_scheme="dark")` opens a page in another tab, as a new visitor.

    Takes a path on the server or a file:// address. With `plotly=False` Plotly never arrives, which
    spares a test that looks at no chart the seconds that software WebGL takes.
    """
    faults, logged = [], server.log.stat().st_size
    own = (f"{server.url}/", f"ws{server.url[4:]}/", "blob:", "data:", "file:", "about:")

    def check(request):
        if not request.url.startswith(own):
            faults.append(f"Request to another host: {request.url}")

    def listen(source, event, listener):
        source.on(event, listener)
        undo.callback(source.remove_listener, event, listener)

    @cache
    def watched(touch):
        tabs = device(touch)
        listen(tabs.context, "request", check)
        listen(tabs.context, "weberror", lambda fault: faults.append(described(fault.error)))
        return tabs

    def open_page(
        path="/", plotly=True, webgl=True, viewport=LAPTOP, touch=False, offline=False, **media
    ):
        tabs = watched(touch)
        page = undo.enter_context(tabs.one_for(path))
        listen(page, "websocket", check)
        tabs.context.set_offline(offline)
        page.set_viewport_size(viewport)
        page.emulate_media(**{"reduced_motion": "reduce", "color_scheme": "light"} | media)
        if not plotly:
            hold_plotly(undo.enter_context(devtools(page)))
        if not webgl:
            refuse_webgl(undo.enter_context(devtools(page)))
        page.goto(path)
        return page

    with ExitStack() as undo:
        yield open_page
    log = server.log.read_bytes()[logged:].decode(errors="replace")
    assert "Traceback" not in log, log
    assert "With this version of Streamlit" not in server.log.read_text(errors="replace")
    assert not faults, "\n".join(faults)


@pytest.fixture
def visit_html(visit, tmp_path):
    """Open HTML from a file, as a visitor would an export. Takes the options of `visit`."""

    def open_file(html, **options):
        head = "<meta charset=utf-8><meta name=viewport content='width=device-width'>"
        (tmp_path / "page.html").write_text(head + html, encoding="utf-8")
        return visit((tmp_path / "page.html").as_uri(), **options)

    return open_file


def described(error):
    return f"Page error: {error.stack or error}"
