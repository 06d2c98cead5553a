"""One server and one Chromium for the whole run.

A test fails if its page raises an error, asks another host for anything, or makes the server log
a traceback.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
#: Milliseconds. The first page of a run may wait for the compiler.
PATIENCE = 90_000
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]


class Server(NamedTuple):
    url: str
    log: Path


@pytest.fixture(scope="session")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        message = "Browser tests need Chromium on PATH (on Debian: apt-get install chromium)."
        if os.environ.get("CI"):
            pytest.fail(message)
        pytest.skip(message)
    return path


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = tmp_path_factory.mktemp("server") / "log.txt"
    command = ["streamlit", "run", "app.py", f"--server.port={port}", "--server.headless=true"]
    # Numba's least forgiving threading layer: it aborts if two tabs enter a parallel kernel.
    environment = os.environ | {"NUMBA_THREADING_LAYER": "workqueue", "PYTHONUNBUFFERED": "1"}
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *command],
            cwd=ROOT,
            env=environment,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                pytest.fail(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.05)
        yield Server(f"http://127.0.0.1:{port}", log)
    finally:
        process.kill()
        process.wait()


def listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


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

    Takes a path on the server or a file:// address, and Playwright's context options.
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

    def open_page(path="/", **options):
        defaults = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}
        context = browser.new_context(base_url=server.url, **defaults | options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE)
        context.on("request", check)
        context.on("page", watch)
        page = context.new_page()
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    log = server.log.read_bytes()[logged:].decode(errors="replace")
    assert "Traceback" not in log, log
    assert not faults, "\n".join(faults)
