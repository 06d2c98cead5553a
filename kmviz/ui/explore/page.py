"""The parts of the Explore page: the choice of view, the advice, the player and Export."""

import html
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kmviz.data.generators import GENERATORS
from kmviz.state.explore import actions
from kmviz.state.explore.advice import advice_for
from kmviz.state.explore.picture import axes_of, options_of, scene_of
from kmviz.state.explore.runs import settings_of
from kmviz.state.explore.source import Source
from kmviz.ui.frame.progress import progress
from kmviz.ui.server.warmup import compiling_shown
from kmviz.ui.session import Handler, current
from kmviz.ui.sidebar.data import Explore, titled
from kmviz.ui.stage.exports import export_button, show_exports
from kmviz.ui.stage.player import show_player, with_jump
from kmviz.ui.widgets import button, field

_VIEWS = {
    "components": "Principal components",
    "columns": "Two columns",
    "3d": "3-D",
    "plane": "Plane through centers",
}
#: What Undo calls each kind of edit on the stage.
_EDITS = {
    "drag": "dragging a center",
    "place": "placing a center",
    "add": "adding points",
    "erase": "erasing points",
    "lkm": "“Continue with LKM”",
    "lower": "“Go there”",
}
#: The pixels that the header, the page's purpose and a piece of advice take from the player.
_HEADER_HEIGHT, _PURPOSE_HEIGHT, _ADVICE_HEIGHT = 76, 26, 56


def choose_view(store: Explore, source: Source) -> None:
    """Above two columns, let the visitor choose what the stage shows."""
    state, names = store.state, source.columns
    if len(names) <= 2:
        return
    field(store, "view", st.selectbox, "Show", _VIEWS)
    if state.view == "plane" and (k := settings_of(state, source).k) > 3:
        centers = {center: str(center) for center in range(k)}
        more: dict[str, Any] = {"max_selections": 3, "placeholder": "0, 1 and 2"}
        field(store, "plane", st.multiselect, "Through centers", centers, **more)
    if state.view in ("columns", "3d") and len(names) > (count := len(axes_of(state))):
        more = {"max_selections": count, "placeholder": f"The first {count} columns"}
        field(store, "axes", st.multiselect, "Axes", titled(names), **more)
    if state.view == "columns":
        advice = "Then the cells are exact, and points can be added and erased."
        button(store, "Cluster on just these two", actions.cluster_on, axes_of(state), help=advice)


def show_run(store: Explore, source: Source) -> None:
    with progress("Clustering"), compiling_shown():
        scene = scene_of(store.state)
    taken = _HEADER_HEIGHT
    # The container is always there, so that the player keeps its place on the page.
    with st.container(key="advice", gap="xsmall"):
        if store.state.data in GENERATORS:
            taken += _PURPOSE_HEIGHT
            _show_purpose(scene.drawing.on_tree and scene.projection.keeps_boxes)
        taken += _ADVICE_HEIGHT * _show_advice(store, source)
    options = replace(options_of(store.state), height=f"max(460px, 100dvh - {taken}px)")
    if current().link.keys() & {"step", "tab"}:
        options = replace(options, tab="")

    def edit(edit: object) -> None:
        kind = str(edit.get("kind")) if isinstance(edit, dict) else ""
        store.do(_EDITS.get(kind, "the edit"), actions.edit_run, edit)

    handlers: dict[str, Handler] = {
        "edit": edit,
        "names": partial(store.do, "naming a cluster", actions.name_clusters),
        "plane": partial(store.do, "", actions.turn_plane),
    }
    show_player(scene, with_jump(options, store), key="explore", on=handlers)


def _show_purpose(boxes: bool) -> None:
    text = "<b>k-means</b> finds groups of similar points."
    if boxes:
        text += " To save work, all the points in a rectangle join a group at once."
    st.html(
        f'<p class="kmv-purpose">{text} <a href="lessons">Start with lesson 1</a> or'
        ' <a href="?data=upload">use your own data</a>.</p>'
    )


def _show_advice(store: Explore, source: Source) -> int:
    """One piece at a time, so that the stage keeps its height. Returns how many are on show."""
    pieces = advice_for(store.state, source)[:1]
    for name, text, label, action in pieces:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.html(f'<div class="kmv-advice" role="note">{html.escape(text)}</div>')
            button(store, label, action, type="primary")
            button(store, "Keep as it is", actions.decline, name, key=f"keep-{name}")
    return len(pieces)


def offer_exports(store: Explore) -> None:
    if export_button():
        # The writers take a while to import, and the first picture does not need them.
        from kmviz.state.explore.downloads import exports_of, python_of

        show_exports(exports_of(store.state), python_of(store.state))
