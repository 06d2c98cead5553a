"""What every page begins with: its input is taken, and its link is written."""

from functools import partial
from typing import Any

import streamlit as st

from kmviz.state.history import History
from kmviz.state.page import Page
from kmviz.ui.component import mount
from kmviz.ui.frame.messages import show_note
from kmviz.ui.frame.progress import progress
from kmviz.ui.session import PAGE_KEY, Handler, Session, Store, current
from kmviz.views.payload import PageData
from kmviz.wording import capitalized, listing


def open_page(name: str, *pages: Page[Any], undo: bool = False) -> Session:
    """`pages` are the states that this page shows. With `undo`, it offers Undo for the first."""
    session = current()
    session.usage.begin_page()
    if not session.page:
        session.link, session.links_opened = st.query_params.to_dict(), 1
    elif session.page != name:
        session.link, session.next_page = {}, ""
    with progress("Working"):
        stores = [session.store(page, session.link) for page in pages]
    session.page = name
    handlers: dict[str, Handler] = {
        "undo": stores[0].undo,
        "redo": stores[0].redo,
        "resume": partial(_resume, session, stores),
        "link": partial(_follow, session, stores),
    }
    session.handlers |= {(PAGE_KEY, message): handler for message, handler in handlers.items()}
    session.receive()
    if session.next_page == name:
        session.next_page = ""

    links = [store.page.link_of(store.state) for store in stores]
    history = stores[0].history
    data: PageData = {
        "page": name,
        "nextPage": session.next_page,
        "values": {name: text for link in links for name, text in link.values.items()},
        "caveat": " ".join(link.caveat for link in links).strip(),
        "place": "".join(link.place for link in links),
        "session": session.token,
        "handled": session.handled,
        "undoable": undo,
        "undo": history.past[-1][0] if undo and history.past else None,
        "redo": history.future[-1][0] if undo and history.future else None,
        "dropped": _dropped_sentence(history),
        "action": f"{type(history.present).__name__} {history.count}",
    }
    mount("page.js", data, key=PAGE_KEY, carries_messages=True)
    return session


def _dropped_sentence(history: History[Any]) -> str:
    if not (dropped := history.present.reply.dropped) or not history.past:
        return ""
    return f"{capitalized(history.past[-1][0])} dropped {listing(dropped)}."


def _resume(session: Session, stores: list[Store[Any]], token: Any) -> None:
    if session.resume(token):
        for store in stores:
            store.follow(session.link)


def _follow(session: Session, stores: list[Store[Any]], values: Any) -> None:
    """The visitor has gone back or forward to another of this page's links."""
    if isinstance(values, dict):
        link = {name: str(text) for name, text in values.items()}
        for store in stores:
            store.follow(link)
        session.link, session.links_opened = link, session.links_opened + 1


def show_notes(store: Store[Any]) -> None:
    """The last action's notes, such as those on a link's faults."""
    with st.container():
        for note in store.state.reply.notes:
            show_note(note)


def show_caveat(store: Store[Any]) -> None:
    """What the page's link leaves out."""
    with st.container():
        if caveat := store.page.link_of(store.state).caveat:
            st.caption(caveat)
