"""The app on a free loopback port, and a browser for it. The browser tests use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from kmviz.paths import SITE

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]
NO_CHROMIUM = "This needs Chromium on PATH (on Debian: apt-get install chromium)."


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def serving(
    log: Path,
    environment: Mapping[str, str] | None = None,
    script: Path = SITE / "app.py",
    port: int | None = None,
) -> Iterator[str]:
    """Yield the address of a server, as soon as it listens."""
    port = port or free_port()
    command = ["streamlit", "run", str(script), f"--server.port={port}", "--server.headless=true"]
    variables = {**os.environ, "PYTHONUNBUFFERED": "1", **(environment or {})}
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *command], cwd=SITE, env=variables, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 90
        while not listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
