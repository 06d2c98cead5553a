"""What the server does besides running pages: static files, components' questions, warm-up."""

import asyncio
import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Route, WebSocketRoute

from kmviz.experiments import floors
from kmviz.paths import PACKAGE
from kmviz.ui.server import files, garbage, internals, qr_code, questions, warmup
from kmviz.ui.server.request_queue import FOREGROUND

SCRIPT = PACKAGE / "ui" / "navigation.py"


def routes() -> list[BaseRoute]:
    base = _base()
    return [
        *files.routes(base),
        Route(f"{base}/room", qr_code.respond),
        Route(f"{base}/ask/{{token}}/{{name}}", questions.respond),
        WebSocketRoute(f"{base}/watch/{{token}}", questions.watch),
        Route(f"{base.removesuffix('kmviz')}explore", _home),
    ]


def middleware() -> list[Middleware]:
    return [Middleware(files.Preloading)]


def _base() -> str:
    return "/".join(["", *filter(None, [st.get_option("server.baseUrlPath").strip("/"), "kmviz"])])


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    internals.keep_uploads_in_memory()
    internals.forbid_address_lookup()
    # A page gives up the GIL at every kernel, and would wait 5 ms each time to have it back.
    sys.setswitchinterval(0.001)
    # Narrating an iteration makes many objects and no cycles. `garbage` collects the large ones.
    gc.set_threshold(50_000)
    floors.yields_to.append(FOREGROUND.is_busy)
    warmup.start()
    freeing = asyncio.create_task(garbage.free_ended_sessions())
    yield
    freeing.cancel()


def _home(request: Request) -> Response:
    """Streamlit gives the home page no address by name, though people type one."""
    return RedirectResponse(f"./?{request.url.query}".removesuffix("?"))
