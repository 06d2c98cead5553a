"""Streamlit's widgets, bound to a store: they show its state, and their input becomes actions."""

import html
import inspect
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from kmviz.engine.errors import InputError
from kmviz.state.links import Number, default_of, form_of
from kmviz.state.page import Download
from kmviz.state.tables import File
from kmviz.ui.component import mount
from kmviz.ui.frame.messages import errors_shown, show_error
from kmviz.ui.frame.progress import progress
from kmviz.ui.server import internals
from kmviz.ui.session import Store, current, on_click
from kmviz.wording import listing

Widget = Callable[..., Any]

_ABSENT = object()


class _Binding:
    """What is known of one widget in the browser.

    When the state changes under a widget, as on Undo, it is replaced by one with a new key. If it
    kept its key, a value that the browser sent before it heard of the change would count as input.
    """

    def __init__(self, name: str) -> None:
        self._name, self._count = name, 0
        self.take: Callable[[Any], None]
        #: The value and the options that the widget on show stands for.
        self._value: Any = _ABSENT
        self._options: Any = None
        #: By key: the value that each widget was last seen to have.
        self.seen: dict[str, Any] = {}
        #: Why the value in the widget was refused.
        self.error = ""

    @property
    def key(self) -> str:
        return f"widget-{self._name}-{self._count}"

    def show(self, value: Any, options: Any = None) -> None:
        if (value, options) != (self._value, self._options):
            self._count += 1
            self._value, self._options, self.seen[self.key], self.error = value, options, value, ""

    def receive(self, values: Mapping[Any, Any]) -> None:
        for key, before in list(self.seen.items()):
            value = values.get(key, _ABSENT)
            value = tuple(value) if isinstance(value, list) else value
            if value is _ABSENT and key != self.key:
                del self.seen[key]
            elif value is not _ABSENT and value != before:
                self._take(key, value)

    def _take(self, key: str, value: Any) -> None:
        try:
            self.take(value)
        except InputError as error:
            self.error = str(error)
        else:
            self.error, self._value = "", value if key == self.key else self._value
        self.seen[key] = value


class _FileBinding(_Binding):
    """An uploader hands over its files, and is then replaced by an empty one."""

    def _take(self, key: str, value: Any) -> None:
        uploads = value if isinstance(value, tuple) else [value]
        current().usage.private = True
        error = ""
        try:
            self.take([File.of(upload.name, upload.getvalue()) for upload in uploads])
        except InputError as refusal:
            error = str(refusal)
        for upload in uploads:
            internals.drop_uploaded_file(upload.file_id)
        self._count += 1
        self.error, self.seen = error, {self.key: self._value}


def _binding(store: Store[Any], name: str, kind: type[_Binding] = _Binding) -> _Binding:
    widgets, name = current().widgets, f"{type(store.state).__name__}-{name}"
    return widgets[name] if name in widgets else widgets.setdefault(name, kind(name))


def field(
    store: Store[Any],
    name: str,
    widget: Widget,
    label: str,
    options: Mapping[Any, str] | None = None,
    *,
    value: Any = _ABSENT,
    action: Callable[[Any, Any], Any] | None = None,
    clearable: bool = False,
    **keywords: Any,
) -> None:
    """Show a widget for the state's field `name`. `options` has a title for each choice.

    A `value` is shown in place of the field's, and `action(state, value)` replaces the page's own.
    If the action refuses a value, that stays in the widget, with the cause under it. A
    `clearable` widget can be emptied, which gives None.
    """
    binding = _binding(store, name)
    action = action or (lambda state, new: store.page.choose(state, name, new))
    binding.take = partial(store.apply, f"the change of “{label}”", action)
    binding.show(getattr(store.state, name) if value is _ABSENT else value, options)
    # The browser builds a widget afresh on another page, and then shows its default.
    shown, accepted = binding.seen[binding.key], inspect.signature(widget).parameters
    if clearable:
        # Streamlit allows that only where the default is None.
        st.session_state.setdefault(binding.key, shown)
        shown = None
    if options is not None:
        keywords |= {"options": list(options), "format_func": options.__getitem__}
    if "index" in accepted:
        keywords["index"] = None if shown is None else keywords["options"].index(shown)
    elif "default" in accepted:
        keywords["default"] = list(shown) if isinstance(shown, tuple) else shown
    else:
        keywords["value"] = shown
    if "min_value" in accepted and isinstance(form := form_of(store.state, name), Number):
        keywords = {"min_value": form.least, "max_value": form.most} | keywords
    widget(label, key=binding.key, **keywords)
    if binding.error:
        show_error(binding.error)


def uploader(
    store: Store[Any],
    name: str,
    label: str,
    action: Callable[[Any, Sequence[File]], Any],
    **keywords: Any,
) -> None:
    binding = _binding(store, name, _FileBinding)
    binding.take = partial(store.apply, "the upload", action)
    binding.show(() if keywords.get("accept_multiple_files") else None)
    st.file_uploader(label, key=binding.key, **keywords)
    if binding.error:
        show_error(binding.error)


def button(
    store: Store[Any], label: str, action: Callable[..., Any], *arguments: Any, **keywords: Any
) -> None:
    st.button(label, on_click=on_click(store.do, f"“{label}”", action, *arguments), **keywords)


def changed(state: Any, labels: Mapping[str, str]) -> list[str]:
    """The labels of those of these fields that are not at their defaults."""
    return [labels[name] for name in labels if getattr(state, name) != default_of(state, name)]


@contextmanager
def fold(label: str, in_force: Sequence[str]) -> Iterator[None]:
    """A fold that opens once a setting in it is in force. If it is closed again, it names those."""
    opened = current().open_folds
    if in_force:
        opened.add(label)
    with st.container(key=f"fold-{label.replace(' ', '-')}", gap=None):
        with st.expander(label, expanded=label in opened):
            yield
        if in_force:
            st.html(f'<p class="kmv-in-force">Set here: {html.escape(listing(in_force, 9))}</p>')


def download_button(label: str, make: Callable[[], Download], **keywords: Any) -> None:
    """`make` runs after the click has reached the server, and so after anything typed before it."""
    st.button(label, on_click=partial(current().wanted.append, make), **keywords)


def send_downloads(key: str) -> None:
    """Call this after the download buttons. Its other half is player/download.js."""
    session = current()
    with st.container(key=f"{key}-status"):
        while session.wanted:
            with errors_shown(), progress("Making the file"):
                session.downloads[secrets.token_hex(8)] = session.wanted[0]()
            session.wanted.popleft()

        def content(ticket: str) -> dict[str, bytes | None]:
            download = session.downloads.pop(ticket, None)
            return {"content": download and download.content}

        names = {ticket: download.name for ticket, download in list(session.downloads.items())}
        mount("download.js", names, key=f"downloads-{key}", answers={"content": content})
