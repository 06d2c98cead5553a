"""The parts of the Explore page: the choice of view, and the player with its edits."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kmviz.engine.errors import InputError
from kmviz.traces import Trace
from kmviz.ui.server.cache import cached
from kmviz.ui.sidebar.data import Source, distinct_names, forget_edits
from kmviz.ui.sidebar.edits import interpret
from kmviz.ui.sidebar.session import choices, choose, link_values
from kmviz.ui.stage.player import scene_of, show_player
from kmviz.views.projection import Projection
from kmviz.views.stage.player_options import TOOLS, PlayerOptions
from kmviz.views.stage.scene import Scene

_VIEWS = {"components": "Principal components", "columns": "Two columns", "3d": "3-D"}

_OPTIONS = PlayerOptions(tools=TOOLS, reset=False, fill=True, height="max(460px, 100dvh - 76px)")


def choose_view(source: Source) -> Projection:
    """Above two columns, let the visitor choose what the stage shows."""
    points, names, chosen = source.points, source.columns, choices()
    if len(names) <= 2:
        return Projection.of(points, names)
    view = choose("view", st.selectbox, "Show", _VIEWS, format_func=_VIEWS.get)
    count = 3 if view == "3d" else 2
    if view == "components":
        return cached(("components", source.digest), partial(Projection.principal, points))
    chosen["axes"] = tuple(axis for axis in chosen["axes"] if axis < len(names))[:count]
    if len(names) > count:
        choose(
            "axes",
            st.multiselect,
            "Axes",
            range(len(names)),
            format_func=distinct_names(names).__getitem__,
            max_selections=count,
            placeholder=f"The first {count} columns",
        )
    axes = tuple(dict.fromkeys((*chosen["axes"], 0, 1, 2)))[:count]
    if view == "columns":
        advice = "Then the cells are exact, and points can be added and erased."
        st.button("Cluster on just these two", help=advice, on_click=_cluster_on, args=(axes,))
    return Projection.onto_columns(points, names, axes)


def _cluster_on(axes: tuple[int, ...]) -> None:
    columns = choices()["columns"]
    forget_edits()
    choices()["columns"] = tuple(columns[axis] for axis in axes) if columns else axes


def offer_undo() -> None:
    chosen = choices()
    if chosen["turns"] or chosen["strokes"]:
        st.button("Undo the last edit", on_click=_undo, width="stretch")


def _undo() -> None:
    chosen = choices()
    name = "turns" if chosen["turns"] else "strokes"
    chosen[name] = chosen[name][:-1]


def show_run(source: Source, trace: Trace, projection: Projection) -> Scene:
    make = partial(
        Scene,
        projection=projection,
        classes=source.table.labels,
        space=source.origin,
        names=source.table.names,
        scaling=source.scaling,
    )
    scene = scene_of(trace, "explore", (projection.axes, projection.columns), make)
    options = st.session_state.get("explore.options", _OPTIONS)
    on_edit = partial(_edit, scene, options)
    show_player(scene, key="explore", options=options, on_edit=on_edit, link=link_values())
    # An edit's step and notice are for once, not for a later return to this page.
    st.session_state["explore.options"] = replace(_OPTIONS, cue=options.cue)
    return scene


def _edit(scene: Scene, options: PlayerOptions, edit: dict[str, Any]) -> None:
    try:
        change = interpret(edit, scene, choices())
    except InputError as error:
        step, notice = "", str(error)
    else:
        choices().update(change.choices)
        step, notice = change.step, ""
    cue = int(options.cue) + 1
    st.session_state["explore.options"] = replace(options, cue=cue, step=step, notice=notice)
