"""Showing one of the ES modules in kmviz/player/ on a page. Its other half is player/mount.js."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from kmviz.ui.server.files import PLAYER
from kmviz.ui.server.questions import Answers, Desk
from kmviz.views.payload import pack

_LOADER = f"""
export default async function (component) {{
  const {{ mount }} = await import(new URL("kmviz/{PLAYER}/mount.js", document.baseURI));
  return mount(component);
}}
"""

_component = st.components.v2.component("kmviz", js=_LOADER, isolate_styles=False)


def mount(
    module: str,
    data: object,
    *,
    key: str,
    on: Mapping[str, Callable[[Any], None]] | None = None,
    answers: Answers | None = None,
) -> None:
    """Show `module`, a path under kmviz/player/, and hand it `data`.

    `data` is anything that `pack` takes, or bytes that it made. When the module calls
    `host.send(name, value)`, `on[name](value)` runs and then the page reruns. When it calls
    `host.ask(name, arguments)`, `answers[name](**arguments)` runs on a server thread, outside
    Streamlit, and the page does not rerun. Both get their values from the browser: check them.
    """
    desk = st.session_state.setdefault(f"{key}.desk", Desk())
    desk.answers = answers or {}
    callbacks: dict[str, Any] = {
        f"on_{name}_change": partial(_deliver, key, name, handler)
        for name, handler in (on or {}).items()
    }
    envelope = pack({"module": module, "token": desk.token})
    _component(
        key=key, data=envelope + (data if isinstance(data, bytes) else pack(data)), **callbacks
    )


def _deliver(key: str, name: str, handler: Callable[[Any], None]) -> None:
    value = st.session_state[key].get(name)
    if value is not None:
        handler(value)
