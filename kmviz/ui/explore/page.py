"""The parts of the Explore page: the choice of view, and the player with its edits."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kmviz.data.cells import Cells, TableCells
from kmviz.data.profiles import clean_names
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.engine.options import whole_number
from kmviz.traces import Trace
from kmviz.ui.explore import advice
from kmviz.ui.explore.names import settle_names
from kmviz.ui.server.cache import cached
from kmviz.ui.sidebar.data import Source, distinct_names, forget_edits
from kmviz.ui.sidebar.edits import Change, interpret
from kmviz.ui.sidebar.good_start import ARRIVAL
from kmviz.ui.sidebar.link import TYPED, write_link
from kmviz.ui.sidebar.session import choices, choose, link_values
from kmviz.ui.stage.player import scene_of, show_player
from kmviz.views.explore.description import Description
from kmviz.views.explore.plane import Plane, station_of
from kmviz.views.explore.scene import ExploreScene
from kmviz.views.projection import Projection
from kmviz.views.stage.player_options import TOOLS, PlayerOptions
from kmviz.views.stage.scene import Scene

_VIEWS = {
    "components": "Principal components",
    "columns": "Two columns",
    "3d": "3-D",
    "plane": "Plane through centers",
}

#: In the session: the options of the latest cue.
_CUED = "explore.options"
_OPTIONS = PlayerOptions(tools=TOOLS, reset=False, fill=True)
_BY_HAND = replace(
    _OPTIONS,
    tab="table",
    layers=[name for name in _OPTIONS.layers if name not in ("bound", "band")],
)


def choose_view(source: Source) -> Projection | Plane:
    """Above two columns, let the visitor choose what the stage shows."""
    points, names, chosen = source.points, source.columns, choices()
    if len(names) <= 2:
        return Projection.of(points, names)
    view = choose("view", st.selectbox, "Show", _VIEWS, format_func=_VIEWS.get)
    count = 3 if view == "3d" else 2
    k = min(chosen["k"] or source.k, source.most_k)
    if view == "plane" and k > 1:
        return _choose_plane(k)
    if view in ("components", "plane"):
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


def _choose_plane(k: int) -> Plane:
    chosen = choices()
    chosen["plane"] = tuple(center for center in chosen["plane"] if center < k)[:3]
    if k > 3:
        choose(
            "plane",
            st.multiselect,
            "Through centers",
            range(k),
            max_selections=3,
            placeholder="0, 1 and 2",
        )
    centers = tuple(dict.fromkeys((*chosen["plane"], 0, 1, 2)))
    return Plane(centers[: min(3, k)], chosen["plane_at"])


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


def show_run(source: Source, trace: Trace, view: Projection | Plane) -> Scene:
    linked = choices()["cluster_names"]
    if (names := settle_names(source, trace)) != linked:
        # The link has already been written.
        st.rerun()
    room = 76 + advice.HEIGHT * advice.show_advice(source)
    description = cached(("description", source.digest), partial(_description, source))
    make = partial(
        ExploreScene,
        view=view,
        description=description,
        classes=source.table.labels,
        space=source.origin,
        frame=_room_for_names(source.points) if choices()["data"] == TYPED else (),
    )
    variant = view if isinstance(view, Plane) else (view.axes, view.columns)
    scene = scene_of(trace, "explore", variant, make)
    usual = _BY_HAND if choices()["data"] == TYPED else _OPTIONS
    tab = "" if link_values().keys() & {"step", "tab"} else usual.tab
    st.session_state.setdefault(_CUED, replace(_OPTIONS, tab=tab))
    if arrival := st.session_state.pop(ARRIVAL, None):
        _cue(**arrival)
    options = replace(
        st.session_state[_CUED],
        layers=usual.layers,
        welcome=write_link(choices())[0].keys() <= {"k"},
        names=names,
        height=f"max(460px, 100dvh - {room}px)",
    )
    on_edit = partial(_edit, scene)
    show_player(scene, key="explore", options=options, on_edit=on_edit, link=link_values())
    return scene


def _cue(step: str = "", **others: Any) -> None:
    """Send the player somewhere. Every rerun repeats it, since the player may miss one."""
    cue = int(st.session_state[_CUED].cue) + 1
    st.session_state[_CUED] = replace(_OPTIONS, cue=cue, step=step, **others)


def _room_for_names(points: Floats) -> list[Floats]:
    margin = 0.08 * np.ptp(points, axis=0)
    corners = [points.min(axis=0) - margin, points.max(axis=0) + margin]
    return corners if points.shape[1] == 2 else []


def _description(source: Source) -> Description:
    cells: Cells
    if source.upload:
        from kmviz.data.reading.file_cells import FileCells

        cells = FileCells(source.upload.source, source.upload.table)
    else:
        cells = TableCells(source.original or source.unscaled())
    return Description(source.dataset, source.table, source.scaling, cells)


def _turned_plane(scene: Scene, edit: dict[str, Any]) -> Change:
    frames = scene.outline.centers
    frame = whole_number("The step", edit.get("frame"), 0, len(frames) - 1)
    return Change({"plane_at": station_of(scene.trace, frames[frame])}, "here")


def _edit(scene: Scene, edit: dict[str, Any]) -> None:
    if edit.get("kind") == "name" and isinstance(edit.get("names"), list):
        choices()["cluster_names"] = clean_names(edit["names"], scene.trace.k)
        return
    try:
        if edit.get("kind") == "plane":
            change = _turned_plane(scene, edit)
        else:
            change = interpret(edit, scene, choices())
    except InputError as error:
        _cue(notice=str(error))
    else:
        choices().update(change.choices)
        _cue(change.step)
