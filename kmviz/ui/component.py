"""Showing one of the ES modules in kmviz/player/ on a page. Its other half is player/mount.js."""

from collections.abc import Mapping

import streamlit as st

from kmviz.ui.server.files import PLAYER
from kmviz.ui.server.questions import Answers, Endpoint
from kmviz.ui.session import Handler, current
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
    on: Mapping[str, Handler] | None = None,
    answers: Answers | None = None,
    carries_messages: bool = False,
) -> None:
    """Show `module`, a path under kmviz/player/, and hand it `data`.

    `data` is anything that `pack` takes. When the module calls `host.send(name, value)`, the page
    reruns, and `on[name](value)` runs first. When it calls `host.ask(name, arguments)`,
    `answers[name](**arguments)` runs on a server thread, outside Streamlit, and the page does not
    rerun. Both get their values from the browser: check them.
    """
    session = current()
    if key not in session.endpoints:
        session.endpoints[key] = Endpoint()
    endpoint = session.endpoints[key]
    endpoint.answers = answers or {}
    session.handlers |= {(key, name): handler for name, handler in (on or {}).items()}
    content = pack({"module": module, "key": key, "token": endpoint.token}) + pack(data)
    if carries_messages:
        # Streamlit accepts a value from a component only if there is a callback for it.
        _component(key=key, data=content, on_messages_change=lambda: None)
    else:
        _component(key=key, data=content)
