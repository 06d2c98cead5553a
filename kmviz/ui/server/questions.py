"""Answering a component's questions over HTTP, without rerunning the page.

Each mounted component gets an address with a secret token. It lives in the visitor's session, and
goes when the session does.
"""

import inspect
import json
import math
import secrets
from collections.abc import Callable, Mapping, Sequence
from types import UnionType
from typing import Any, get_args, get_origin
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.websockets import WebSocket

from kmviz.engine.errors import InputError
from kmviz.state.cache import usage
from kmviz.ui.server.request_queue import BACKGROUND, FOREGROUND
from kmviz.views.payload import pack

Answers = Mapping[str, Callable[..., Any]]

#: The questions that no step waits for.
_BEHIND = ("bounds", "floor", "lower", "tradeoff")

_endpoints: WeakValueDictionary[str, "Endpoint"] = WeakValueDictionary()


class Endpoint:
    """The functions that one component may call, by name."""

    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(18)
        self.answers: Answers = {}
        self.usage = usage.get()
        _endpoints[self.token] = self


def respond(request: Request) -> Response:
    endpoint = _endpoints.get(request.path_params["token"])
    if endpoint is None:
        return PlainTextResponse("This page's session has ended. Reload the page.", 410)
    name = request.path_params["name"]
    with (BACKGROUND if name.rpartition(".")[2] in _BEHIND else FOREGROUND).admitted():
        return _reply(endpoint, name, request.query_params.get("with", "{}"))


def _reply(endpoint: Endpoint, name: str, text: str) -> Response:
    answer = endpoint.answers.get(name)
    if answer is None:
        # A rerun has overtaken the question. Its data is on the way, so there is nothing to say.
        return PlainTextResponse("", 409)
    call = _call_of(answer, text)
    if call is None:
        return PlainTextResponse("The page asked for something unknown. Reload the page.", 400)
    usage.set(endpoint.usage)
    try:
        value = answer(*call.args, **call.kwargs)
    except InputError as error:
        return PlainTextResponse(str(error), 400)
    # Naming an encoding spares the server compressing arrays that hardly shrink.
    headers = {"Cache-Control": "no-store", "Content-Encoding": "identity"}
    body = value if isinstance(value, bytes) else pack(value)
    return Response(body, 200, headers, "application/octet-stream")


def _call_of(answer: Callable[..., Any], text: str) -> inspect.BoundArguments | None:
    """The arguments in this JSON, if they have the names and types that `answer` declares."""
    signature = inspect.signature(answer)
    try:
        call = signature.bind(**json.loads(text))
    except (TypeError, ValueError, RecursionError):
        return None
    declared = signature.parameters
    sound = all(_fits(value, declared[name].annotation) for name, value in call.arguments.items())
    return call if sound else None


def _fits(value: object, kind: Any) -> bool:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return any(_fits(value, part) for part in parts)
    if origin in (list, Sequence):
        return isinstance(value, list) and all(_fits(item, parts[0]) for item in value)
    if origin in (dict, Mapping):
        return isinstance(value, dict) and all(_fits(item, parts[1]) for item in value.values())
    if kind is int:
        return type(value) is int and abs(value) <= 2**53
    if kind is float:
        return math.isfinite(value) if type(value) is float else _fits(value, int)
    return kind not in (str, bool, type(None)) or isinstance(value, kind)


async def watch(socket: WebSocket) -> None:
    """Tell a page whether its session is known, and hold the line so that it sees the server go."""
    await socket.accept()
    await socket.send_text("known" if socket.path_params["token"] in _endpoints else "unknown")
    while (await socket.receive())["type"] != "websocket.disconnect":
        pass
