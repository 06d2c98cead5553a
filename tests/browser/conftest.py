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
def launcher(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium


@pytest.fixture(scope="session")
def browser(launcher, chromium):
    with launcher.launch(executable_path=chromium, args=CHROMIUM_FLAGS) as browser:
        yield browser


@pytest.fixture(scope="session")
def profile(launcher, chromium, server, tmp_path_factory):
    """A context for each set of options. It keeps compiled scripts, which halves a page's cost."""
    contexts = {}

    def context_with(options):
        key = repr(sorted(options.items()))
        if key not in contexts:
            contexts[key] = launcher.launch_persistent_context(
                tmp_path_factory.mktemp("profile"),
                executable_path=chromium,
                args=CHROMIUM_FLAGS,
                base_url=server.url,
                **options,
            )
            contexts[key].set_default_timeout(PATIENCE)
        return contexts[key]

    yield context_with
    for context in contexts.values():
        context.close()


@pytest.fixture
def visit(server, profile):
    """`visit("/images?k=8", color_scheme="dark")` opens a page as a new visitor.

    Takes a path on the server or a file:// address, and Playwright's context options. With
    `plotly=False` Plotly never arrives, which spares a test that looks at no chart the seconds
    that software WebGL takes.
    """
    contexts, pages, faults = set(), [], []
    logged = server.log.stat().st_size
    own = (f"{server.url}/", f"ws{server.url[4:]}/", "blob:", "data:", "file:", "about:")

    def check(request):
        if not request.url.startswith(own):
            faults.append(f"Request to another host: {request.url}")

    def watch(page):
        pages.append(page)
        page.on("pageerror", lambda error: faults.append(f"Page error: {error.stack or error}"))
        page.on("websocket", check)

    def open_page(path="/", plotly=True, **options):
        defaults = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}
        context = profile(defaults | options)
        if context not in contexts:
            contexts.add(context)
            context.set_offline(options.get("offline", False))
            context.on("request", check)
            context.on("page", watch)
        page = context.new_page()
        tools = context.new_cdp_session(page)
        tools.send(
            "Storage.clearDataForOrigin", {"origin": server.url, "storageTypes": "local_storage"}
        )
        if not plotly:
            # Playwright's own routing would switch the cache off.
            tools.send("Fetch.enable", {"patterns": [{"urlPattern": "*/plotly.min.js"}]})
        page.goto(path)
        return page

    yield open_page
    for page in pages:
        page.close()
    for context in contexts:
        context.remove_listener("request", check)
        context.remove_listener("page", watch)
    log = server.log.read_bytes()[logged:].decode(errors="replace")
    assert "Traceback" not in log, log
    assert "With this version of Streamlit" not in server.log.read_text(errors="replace")
    assert not faults, "\n".join(faults)
