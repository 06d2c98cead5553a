"""What the Explore page shows of a state."""

from dataclasses import replace
from functools import partial

import numpy as np

from kmviz.data.cells import Cells, EditedCells, TableCells
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.state.cache import cached, held
from kmviz.state.edits import ADDED
from kmviz.state.explore.runs import run_of, settings_of
from kmviz.state.explore.source import Source, source_of
from kmviz.state.explore.state import TYPED, ExploreState
from kmviz.state.links import UPLOAD
from kmviz.state.tables import read_upload
from kmviz.views.explore.description import Description
from kmviz.views.explore.plane import Plane
from kmviz.views.explore.scene import ExploreScene
from kmviz.views.projection import Projection
from kmviz.views.stage.player_options import TOOLS, PlayerOptions

#: The share of their extent that is kept free around typed points, for their names.
_NAME_MARGIN = 0.08


def scene_of(state: ExploreState) -> ExploreScene:
    if (source := source_of(state)) is None:
        raise InputError("There is no table to show.")
    trace, view = run_of(state, source), view_of(state, source)
    description = cached(("description", source.digest), partial(_description, state, source))
    make = partial(
        ExploreScene,
        trace,
        view,
        description,
        classes=source.table.labels,
        space=source.unedited_digest,
        frame=_frame_for_names(source.points) if state.data == TYPED else (),
    )
    shown = view if isinstance(view, Plane) else (view.axes, view.columns)
    run = source.digest, settings_of(state, source), state.continuations
    return held(("explore scene", run, shown), make)


def view_of(state: ExploreState, source: Source) -> Projection | Plane:
    if len(source.columns) <= 2:
        return Projection.of(source.points, source.columns)
    k = settings_of(state, source).k
    if state.view == "plane" and k > 1:
        return Plane(_completed(state.plane, min(3, k)), state.plane_at)
    if state.view in ("components", "plane"):
        return cached(("components", source.digest), partial(Projection.principal, source.points))
    return Projection.onto_columns(source.points, source.columns, axes_of(state))


def axes_of(state: ExploreState) -> tuple[int, ...]:
    return _completed(state.axes, 3 if state.view == "3d" else 2)


def _completed(chosen: tuple[int, ...], count: int) -> tuple[int, ...]:
    """The chosen indices, and then the lowest others."""
    return tuple(dict.fromkeys((*chosen, *range(count))))[:count]


def options_of(state: ExploreState) -> PlayerOptions:
    typed = state.data == TYPED
    options = PlayerOptions(
        tools=TOOLS,
        fill=True,
        names=state.cluster_names,
        tab="table" if typed else "",
        folds_tools=not typed and not any(state.edits),
    )
    if not typed and state.algorithm != "lloyd":
        return options
    # The textbook's picture: points, centers, cells and the cost.
    return replace(
        options,
        layers=[name for name in options.layers if name not in ("bound", "band")],
        panels=[name for name in options.panels if name != "work" or state.algorithm != "lloyd"],
    )


def _frame_for_names(points: Floats) -> list[Floats]:
    margin = _NAME_MARGIN * np.ptp(points, axis=0)
    corners = [points.min(axis=0) - margin, points.max(axis=0) + margin]
    return corners if points.shape[1] == 2 else []


def added_values(source: Source) -> dict[str, Floats]:
    """By column: the values of the points that were added on the stage, in the table's units."""
    points = source.own_units(source.points[source.origins == ADDED])
    return dict(zip(source.own_columns, points.T, strict=True))


def _description(state: ExploreState, source: Source) -> Description:
    cells: Cells = TableCells(source.given.table)
    if state.data == UPLOAD and (file := read_upload(state.upload).source):
        from kmviz.data.reading.file_cells import FileCells

        cells = FileCells(file, source.given.table)
    if source.table.rows is not None:
        cells = EditedCells(cells, source.origins, added_values(source))
    return Description(source.dataset, source.table, source.scaling, cells)
