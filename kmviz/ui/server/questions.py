"""Answering a component's questions over HTTP, without rerunning the page.

Each mounted component gets an address with a secret token. It lives in the visitor's session, and
goes when the session does.
"""

import inspect
import json
import secrets
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from kmviz.engine.errors import InputError
from kmviz.views.payload import pack

Answers = Mapping[str, Callable[..., Any]]

_desks: WeakValueDictionary[str, "Desk"] = WeakValueDictionary()


class Desk:
    """The functions that one component may call, by name."""

    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(18)
        self.answers: Answers = {}
        _desks[self.token] = self


def respond(request: Request) -> Response:
    desk = _desks.get(request.path_params["token"])
    if desk is None:
        return PlainTextResponse("This page's session has ended. Reload the page.", 410)
    answer = desk.answers.get(request.path_params["name"])
    if answer is None:
        # A rerun has overtaken the question. Its data is on the way, so there is nothing to say.
        return PlainTextResponse("", 409)
    try:
        call = inspect.signature(answer).bind(**json.loads(request.query_params.get("with", "{}")))
    except (TypeError, ValueError):
        return PlainTextResponse("The page asked for something unknown. Reload the page.", 400)
    try:
        value = answer(*call.args, **call.kwargs)
    except InputError as error:
        return PlainTextResponse(str(error), 400)
    # Naming an encoding spares the server compressing arrays that hardly shrink.
    headers = {"Cache-Control": "no-store", "Content-Encoding": "identity"}
    body = value if isinstance(value, bytes) else pack(value)
    return Response(body, 200, headers, "application/octet-stream")
