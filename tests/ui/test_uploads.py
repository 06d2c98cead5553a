import asyncio
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.requests import Request

from kmviz.ui.server import routes as server
from kmviz.ui.server import warmup


def test_a_large_upload_never_reaches_a_temporary_file(monkeypatch):
    monkeypatch.setattr(warmup, "start", lambda: None)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("Written to disk."))
    content = b"1,2\n" * 1_000_000
    part = b'--edge\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n'
    scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=edge")]}

    async def receive():
        return {"type": "http.request", "body": part + content + b"\r\n--edge--\r\n"}

    async def upload():
        async with server.lifespan(None), Request(scope, receive).form() as form:
            return await form["f"].read()

    # Playwright may have left an event loop running in this thread.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(asyncio.run, upload()).result() == content
