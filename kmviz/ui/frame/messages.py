"""Errors and notes, shown as plain text: they may quote a file's name or its cells."""

import html
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from kmviz.engine.errors import InputError


def show_error(message: str | Exception) -> None:
    _show(str(message), "alert")


def show_note(message: str) -> None:
    _show(message, "note")


@contextmanager
def errors_shown() -> Iterator[None]:
    """Show an `InputError` raised in the block, and go on after it."""
    try:
        yield
    except InputError as error:
        show_error(error)


def show_failure(error: Exception) -> bool:
    """Stand in for Streamlit's traceback, which goes to the server's log only."""
    if isinstance(error, InputError):
        show_error(error)
    elif isinstance(error, MemoryError):
        show_error("The server ran out of memory. Try fewer rows, fewer columns or a smaller k.")
    else:
        show_error(
            f"kmviz ran into a fault of its own ({type(error).__name__}). Your data and settings"
            " are kept. The details are in the terminal that runs the app."
        )
    return True


def _show(text: str, role: str) -> None:
    # st.error and st.info read Markdown, and replace emoji codes and links even when escaped.
    st.html(f'<div class="kmv-message" role="{role}">{html.escape(text)}</div>')
