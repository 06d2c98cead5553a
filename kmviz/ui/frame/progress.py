"""A progress bar that also stops the work when the visitor changes a setting."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

import streamlit as st

from kmviz.state.progress import listener

#: Seconds before the bar appears, so that quick work never flashes one, and between updates.
QUIET = 0.4
INTERVAL = 0.15


class Report(Protocol):
    def __call__(self, share: float, text: str | None = None) -> None: ...


@contextmanager
def progress(label: str) -> Iterator[Report]:
    """Yield `report(share, text=None)`, to call often from the page's own thread.

    What the block reports through `kmviz.state.progress` is shown too.

    Streamlit ends a superseded script run by raising inside its next drawing call, so `report`
    raises once a setting has changed, and the work unwinds. The text is read as Markdown: keep
    file names and column names out of it.
    """
    slot = st.empty()
    due = time.monotonic() + QUIET

    def report(share: float, text: str | None = None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(min(max(float(share), 0.0), 1.0), text or label)
            due = time.monotonic() + INTERVAL

    outer = listener.set(report)
    try:
        yield report
    except Exception:
        slot.empty()
        raise
    finally:
        listener.reset(outer)
    slot.empty()
