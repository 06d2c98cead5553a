"""Above the stage: what spoils the answer for this table, and one click to mend it."""

import html
from collections.abc import Callable

import streamlit as st

from kmviz.data.dominance import scale_note, variances_of
from kmviz.ui.server.cache import cached
from kmviz.ui.sidebar.data import Source, forget_edits, offers_scaling
from kmviz.ui.sidebar.session import choices

#: The pixels that a piece of advice takes from the player.
HEIGHT = 56


def show_advice(source: Source) -> int:
    """Returns how many pieces are on show."""
    pieces: list[tuple[str, str, Callable[[], None]]] = []
    if source.scaling is None and offers_scaling():
        key = "scale note", source.digest
        note = cached(
            key, lambda: scale_note(source.columns, variances_of(source.points, source.weights))
        )
        pieces += [(note, "Standardize", _standardize)] * bool(note)
    if source.upload and source.upload.loss:
        pieces.append((source.upload.loss, "Fill with the median", _fill))
    declined = st.session_state.setdefault("explore.declined", set())
    pieces = [piece for piece in pieces if (source.name, piece[0]) not in declined]
    if pieces:
        with st.container(key="advice", gap="xsmall"):
            for text, label, mend in pieces:
                with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                    st.html(f'<div class="kmv-advice" role="note">{html.escape(text)}</div>')
                    st.button(label, type="primary", on_click=mend)
                    piece = source.name, text
                    st.button(
                        "Keep as it is", f"keep.{label}", on_click=declined.add, args=(piece,)
                    )
    return len(pieces)


def _standardize() -> None:
    forget_edits()
    choices()["standardize"] = True


def _fill() -> None:
    from kmviz.ui.sidebar.upload import fill_gaps

    fill_gaps("table")
