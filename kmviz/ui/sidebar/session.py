"""A visitor's choices: read from the link once, kept for the session, and written back to it.

They are kept apart from the widgets, so that a page that does not show one does not lose it.
"""

import inspect
from collections.abc import Callable
from typing import Any

import streamlit as st

from kmviz.ui.frame.messages import show_note
from kmviz.ui.server.component import mount
from kmviz.ui.sidebar.link import FIELDS, Number, read_link, write_link

#: A change of these leaves the run as it is.
_ONLY_THE_VIEW = ("view", "axes")


def choices() -> dict[str, Any]:
    """The session's own dict, by the names in `fields.FIELDS`. Change it freely before a widget."""
    if "choices" not in st.session_state:
        st.session_state["link"] = st.query_params.to_dict()
        st.session_state["choices"], st.session_state["link.notes"] = read_link(
            st.session_state["link"]
        )
    return st.session_state["choices"]


def link_values() -> dict[str, str]:
    """What the link that opened this session said."""
    choices()
    return st.session_state["link"]


def choose(
    name: str,
    widget: Callable[..., Any],
    label: str,
    *arguments: Any,
    then: Callable[[], None] | None = None,
    **keywords: Any,
) -> Any:
    """Show a widget for a choice, and return the choice. `then` runs when it is changed."""
    chosen, key, field = choices(), f"choice.{name}", FIELDS[name]
    shown = list(chosen[name]) if isinstance(chosen[name], tuple) else chosen[name]
    if st.session_state.get(key, shown) != shown:
        st.session_state[key] = shown
    # The browser builds a widget afresh on another page, and then shows its default.
    accepted = inspect.signature(widget).parameters
    if "index" in accepted:
        keywords["index"] = list(arguments[0]).index(shown)
    else:
        keywords["default" if "default" in accepted else "value"] = shown
    if isinstance(field, Number):
        keywords = {"min_value": field.least, "max_value": field.most} | keywords

    def keep() -> None:
        value = st.session_state[key]
        chosen[name] = tuple(value) if isinstance(value, list) else value
        clear_link_notes()
        if name not in _ONLY_THE_VIEW:
            chosen["turns"] = ()
        if then:
            then()

    widget(label, *arguments, key=key, on_change=keep, **keywords)
    return chosen[name]


def show_link_notes() -> None:
    choices()
    for note in st.session_state["link.notes"]:
        show_note(note)


def clear_link_notes() -> None:
    st.session_state["link.notes"] = []


def keep_link() -> str:
    """Put the choices in the address bar. Returns a sentence on what a link leaves out, or ""."""
    values, caveat = write_link(choices())
    mount("link.js", {"values": values, "caveat": caveat}, key="address")
    return caveat
