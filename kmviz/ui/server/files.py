"""The scripts and styles that the server hands out, and how long a browser may keep them."""

import gzip
import mimetypes
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kmviz.paths import PACKAGE
from kmviz.state.cache import digest
from kmviz.views.player_modules import modules_of


def edition(folder: Path) -> str:
    """A name that changes whenever a file in the folder does."""
    files = filter(Path.is_file, folder.rglob("*"))
    return digest({path.relative_to(folder).as_posix(): path.read_bytes() for path in files})[:10]


#: Pages load the player from here. A browser keeps these files without asking again, and an upgrade
#: cannot mix versions, since it changes the address.
PLAYER = f"player-{edition(PACKAGE / 'player')}"


def routes(base: str) -> list[BaseRoute]:
    # Windows may have .js registered as plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    return [
        Mount(f"{base}/{PLAYER}", _PlayerFiles("max-age=31536000, immutable")),
        # For other programs, which need an address that stays.
        Mount(f"{base}/player", _PlayerFiles("no-cache")),
        Route(f"{base}/plotly.min.js", _plotly),
    ]


class Preloading:
    """Has the browser fetch the player while Streamlit starts up, not import by import after it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        modules = modules_of("mount.js", "page.js", "live.js")
        # Relative to the page, since a proxy may add a prefix that the server does not know.
        self.links = ", ".join(f"<kmviz/{PLAYER}/{path}>; rel=modulepreload" for path in modules)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_links(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("Content-Type", "").startswith("text/html"):
                    headers.append("Link", self.links)
            await send(message)

        await self.app(scope, receive, send_with_links if scope["type"] == "http" else send)


class _PlayerFiles(StaticFiles):
    def __init__(self, cache_control: str) -> None:
        super().__init__(directory=PACKAGE / "player")
        self.cache_control = cache_control

    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers["Cache-Control"] = self.cache_control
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
