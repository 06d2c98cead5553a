"""One visitor's states, and the way from the browser's input to the actions on them.

All input is taken in one place, `Session.receive`, before anything is drawn. Streamlit abandons a
run of the page whenever new input arrives, so nothing is marked as done until it has been: a click
that one run missed is taken by the next. Its other half is player/page.js.
"""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Generic
from weakref import WeakValueDictionary, finalize

import streamlit as st

from kmviz.engine.errors import InputError
from kmviz.state.cache import CACHE, usage
from kmviz.state.history import History
from kmviz.state.page import Download, Page, State
from kmviz.ui.frame.progress import progress
from kmviz.ui.server.questions import Endpoint
from kmviz.ui.server.warmup import compiling_shown

#: The key of the component that carries the browser's messages.
PAGE_KEY = "page"

Handler = Callable[[Any], None]


class Store(Generic[State]):
    """Holds one page's history. It is the only thing that changes."""

    def __init__(self, page: Page[State], link: Mapping[str, str]) -> None:
        self.page, self.history = page, History(page.open_link(page.blank, link))

    @property
    def state(self) -> State:
        return self.history.present

    def apply(self, name: str, action: Callable[..., State], *arguments: Any) -> None:
        """Do `action(state, *arguments)`. `name` is what Undo calls it; "" is for no edit."""
        self.history = self.history.after(lambda state: action(state, *arguments), name)

    def do(self, name: str, action: Callable[..., State], *arguments: Any) -> None:
        """As `apply`, but a refusal goes into the state's reply."""
        try:
            self.apply(name, action, *arguments)
        except InputError as error:
            self.history = self.history.refusing(str(error))

    def undo(self, _: object = None) -> None:
        self.history = self.history.undone()

    def redo(self, _: object = None) -> None:
        self.history = self.history.redone()

    def follow(self, link: Mapping[str, str]) -> None:
        """Open a link. If it is that of the present state, what it cannot hold is kept too."""

        def opened(state: State) -> State:
            other = self.page.open_link(state, link)
            return state if self.page.link_of(other) == self.page.link_of(state) else other

        self.do("following the link", opened)


class Session:
    def __init__(self) -> None:
        self.token, self.usage = secrets.token_urlsafe(18), CACHE.new_usage()
        self.stores: dict[type, Store[Any]] = {}
        #: The page on show, and the one that an action has asked for.
        self.page, self.next_page = "", ""
        #: The values of the link that opened this page, if one did, and how many links there were.
        self.link: dict[str, str] = {}
        self.links_opened = 0
        #: Where input comes from: widgets by name, buttons, and components by key and message.
        self.widgets: dict[str, Any] = {}
        self.clicks: deque[Callable[[], None]] = deque()
        self.handlers: dict[tuple[str, str], Handler] = {}
        #: The last message that has been handled: the browser page's name, and a number.
        self.handled: tuple[str, int] = ("", 0)
        self.endpoints: dict[str, Endpoint] = {}
        #: Downloads to be made, and those that wait for the browser.
        self.wanted: deque[Callable[[], Download]] = deque()
        self.downloads: dict[str, Download] = {}
        self.open_folds: set[str] = set()
        #: Long jobs that the visitor has agreed to, and the results of the papers' experiments.
        self.agreed: set[object] = set()
        self.findings: dict[str, Any] = {}
        self._receiving = threading.Lock()

    def store(self, page: Page[State], link: Mapping[str, str] | None = None) -> Store[State]:
        """A new one starts from `link`."""
        if type(page.blank) not in self.stores:
            self.stores[type(page.blank)] = Store(page, link or {})
        return self.stores[type(page.blank)]

    def receive(self) -> None:
        """Do what the visitor has asked for: fields first, since a click commits what was typed."""
        with progress("Working"), compiling_shown(), self._receiving:
            for widget in list(self.widgets.values()):
                widget.receive(st.session_state)
            while self.clicks:
                self.clicks[0]()
                self.clicks.popleft()
            for message in (st.session_state.get(PAGE_KEY) or {}).get("messages") or ():
                self._handle(message)

    def _handle(self, message: Any) -> None:
        match message:
            case [str(sender), int(number), str(key), str(name), value]:
                if sender != self.handled[0] or number > self.handled[1]:
                    if handler := self.handlers.get((key, name)):
                        handler(value)
                    self.handled = sender, number

    def resume(self, token: Any) -> bool:
        """After a reload, take over the states of the tab's last session, uploads included."""
        owner = _owners.get(token) if isinstance(token, str) else None
        if owner is None or (earlier := owner.session) is self:
            return False
        self.usage.private |= earlier.usage.private
        for store in list(earlier.stores.values()):
            # The player has opened at the link's step, and must not follow an old jump.
            own = self.store(store.page)
            own.history = replace(store.history, jump=own.history.jump)
        self.agreed, self.findings = set(earlier.agreed), dict(earlier.findings)
        return True


class _Owner:
    """Streamlit keeps this. A session has cycles, and would hold its uploads until a collection."""

    def __init__(self) -> None:
        self.session = Session()
        finalize(self, vars(self.session).clear)
        _owners[self.session.token] = self


_owners: WeakValueDictionary[str, _Owner] = WeakValueDictionary()


def current() -> Session:
    if "kmviz" not in st.session_state:
        st.session_state["kmviz"] = _Owner()
    session: Session = st.session_state["kmviz"].session
    usage.set(session.usage)
    return session


def on_click(function: Callable[..., None], *arguments: Any) -> Callable[[], None]:
    """A button's callback. The call itself is made by `Session.receive`."""
    return partial(current().clicks.append, partial(function, *arguments))


def go_to(page: str) -> None:
    """From a button's or a component's handler: show another page next."""
    current().next_page = page
