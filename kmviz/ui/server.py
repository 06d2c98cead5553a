"""What the server does besides running pages: static files, components' questions, warm-up."""

import gzip
import mimetypes
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib import metadata, resources
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from kmviz.paths import PACKAGE
from kmviz.ui import questions, warmup

SCRIPT = PACKAGE / "ui" / "navigation.py"


def routes() -> list[BaseRoute]:
    # Windows may have .js registered as plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    base = "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), "kmviz"]))
    return [
        Mount(f"/{base}/player", _Revalidated(directory=PACKAGE / "player")),
        Route(f"/{base}/plotly.min.js", _plotly),
        Route(f"/{base}/ask/{{token}}/{{name}}", questions.respond),
    ]


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    # Starlette would move an upload of more than 1 MB to a temporary file while it arrives.
    MultiPartParser.spool_max_size = sys.maxsize
    warmup.start()
    yield


class _Revalidated(StaticFiles):
    """Files that the browser checks on each visit, so that an upgrade never mixes versions."""

    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers["Cache-Control"] = "no-cache"
        return response


def _plotly(request: Request) -> Response:
    headers = {"ETag": f'"{metadata.version("plotly")}"', "Cache-Control": "no-cache"}
    if request.headers.get("If-None-Match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(gzip.decompress(_plotly_gzip()), 200, headers, "text/javascript")
    return Response(_plotly_gzip(), 200, headers | {"Content-Encoding": "gzip"}, "text/javascript")


@cache
def _plotly_gzip() -> bytes:
    source = resources.files("plotly") / "package_data" / "plotly.min.js"
    return gzip.compress(source.read_bytes(), compresslevel=4)
