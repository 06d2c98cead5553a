"""What the server does besides running pages: static files, components' questions, warm-up."""

import asyncio
import gc
import gzip
import mimetypes
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib import metadata, resources
from typing import Any

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kmviz.experiments import floors
from kmviz.paths import PACKAGE
from kmviz.ui.server import internals, questions, room, sweeping, warmup
from kmviz.ui.server.turns import FOREGROUND
from kmviz.views.player_modules import modules_of

SCRIPT = PACKAGE / "ui" / "navigation.py"


def routes() -> list[BaseRoute]:
    # Windows may have .js registered as plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    base = _base()
    return [
        Mount(f"{base}/player", _Revalidated(directory=PACKAGE / "player")),
        Route(f"{base}/plotly.min.js", _plotly),
        Route(f"{base}/room", room.respond),
        Route(f"{base}/ask/{{token}}/{{name}}", questions.respond),
        WebSocketRoute(f"{base}/watch/{{token}}", questions.watch),
        Route(f"{base.removesuffix('kmviz')}explore", _home),
    ]


def middleware() -> list[Middleware]:
    return [Middleware(_Preloading)]


def _base() -> str:
    return "/".join(["", *filter(None, [st.get_option("server.baseUrlPath").strip("/"), "kmviz"])])


class _Preloading:
    """Has the browser fetch the player while Streamlit starts up, not import by import after it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        modules = modules_of("mount.js", "live.js")
        # Relative to the page, since a proxy may add a prefix that the server does not know.
        self.links = ", ".join(f"<kmviz/player/{path}>; rel=modulepreload" for path in modules)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_links(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("Content-Type", "").startswith("text/html"):
                    headers.append("Link", self.links)
            await send(message)

        await self.app(scope, receive, send_with_links if scope["type"] == "http" else send)


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    internals.keep_uploads_in_memory()
    internals.forbid_address_lookup()
    # A page gives up the GIL at every kernel, and would wait 5 ms each time to have it back.
    sys.setswitchinterval(0.001)
    # Narrating an iteration makes many objects and no cycles. `sweeping` collects the large ones.
    gc.set_threshold(50_000)
    floors.yields_to.append(FOREGROUND.is_busy)
    warmup.start()
    housekeeping = asyncio.create_task(sweeping.keep_house())
    yield
    housekeeping.cancel()


class _Revalidated(StaticFiles):
    """Files that the browser checks on each visit, so that an upgrade never mixes versions."""

    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers["Cache-Control"] = "no-cache"
        return response


def _home(request: Request) -> Response:
    """Streamlit gives the home page no address by name, though people type one."""
    return RedirectResponse(f"./?{request.url.query}".removesuffix("?"))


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
