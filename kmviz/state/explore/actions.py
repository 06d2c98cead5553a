"""What a visitor can do to the data, the settings and the run."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kmviz.data.profiles import clean_names
from kmviz.data.samples import SAMPLES
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.engine.options import whole_number
from kmviz.exercises.typed import MOST_POINTS, Typed, centers_text, named, read_centers, read_typed
from kmviz.experiments.quick_search import MOST_STARTS, good_restarts
from kmviz.state import tables
from kmviz.state.cache import digest
from kmviz.state.edits import Edits, apply_strokes, as_rows, with_edit
from kmviz.state.explore.consistency import consistent, fitted
from kmviz.state.explore.picture import scene_of
from kmviz.state.explore.source import EXAMPLE, count_classes, given_of, typed_of
from kmviz.state.explore.state import PASSED, PLACED, TYPED, ExploreState, Given, link_of, read_link
from kmviz.state.links import UPLOAD
from kmviz.state.page import Jump, Page, replying
from kmviz.state.tables import File
from kmviz.views.explore.plane import station_of

#: Other points make every edit on the stage meaningless, and another start those in mid-run.
_OTHER_POINTS = ("n", "data_seed")
_OTHER_START = ("k", "init", "seed", "restarts")
#: Choices of reading after which a file's numbers are other numbers.
_OTHER_NUMBERS = ("sheet", "separator", "decimal")


def open_link(state: ExploreState, values: Mapping[str, str]) -> ExploreState:
    return fitted(read_link(state, values))


@consistent
def choose(state: ExploreState, name: str, value: Any) -> ExploreState:
    if value == getattr(state, name):
        return state
    if name == "data":
        return _with_data(state, value)
    if name in _OTHER_POINTS:
        state = _unedited(state)
    if name in _OTHER_START:
        state = replace(state, continuations=())
    return replace(state, **{name: value})


def _unedited(state: ExploreState) -> ExploreState:
    return replace(state, **Edits()._asdict())


def _with_data(state: ExploreState, data: str) -> ExploreState:
    """Another data set, with the settings that suit it.

    A generator's single random start is there to be watched. Someone who chooses a real table wants
    its best clustering, so that gets restarts, in the sidebar and so in the link.
    """
    had_restarts = state.data in (*SAMPLES, UPLOAD) and state.init in ("k-means++", PLACED)
    if had_restarts or state.init == PLACED:
        state = replace(state, init=ExploreState.init, restarts=1)
    state = replace(
        _unedited(state), data=data, columns=(), standardize=None, declined=(), k=None, axes=()
    )
    if data in SAMPLES or (data == UPLOAD and state.upload.file):
        return _with_restarts(state, Jump(tab="clusters"))
    if data == UPLOAD:
        return replace(state, upload=tables.TableUpload())
    if data == TYPED:
        state = replying(state, jump=Jump("1.assign", "table", reset=True))
        if state.algorithm == ExploreState.algorithm:
            state = replace(state, algorithm="lloyd")
        if not state.points:
            state = _with_centers(replace(state, points=EXAMPLE.points), "A, C")
    return state


def _with_restarts(state: ExploreState, jump: Jump) -> ExploreState:
    given, restarts = given_of(state), MOST_STARTS
    if given and state.data == UPLOAD:
        restarts = good_restarts(given.table.points.size, state.k or given.k)
    return replying(replace(state, init="k-means++", restarts=restarts), jump=jump)


@consistent
def upload_table(state: ExploreState, file: File) -> ExploreState:
    """The settings and edits stay if they were made for this file, as a link's were."""
    expected, result = state.upload.id, Jump("end", "clusters")
    state = replace(state, data=UPLOAD, upload=tables.with_file(state.upload, file))
    if expected == file.id:
        return replying(state, jump=result)
    if expected:
        state = replace(_unedited(state), columns=(), declined=(), axes=())
        state = replace(state, cluster_names=state.cluster_names if state.named_run else ())
        if (given := given_of(state)) and count_classes(given.table):
            state = replace(state, k=None)
    elif (state.init, state.restarts, state.continuations) != (ExploreState.init, 1, ()):
        # A link that names no file has given its own start.
        return replying(state, jump=result)
    return _with_restarts(state, result)


@consistent
def remove_table(state: ExploreState) -> ExploreState:
    return replace(state, upload=replace(state.upload, file=None))


@consistent
def choose_reading(state: ExploreState, name: str, value: Any) -> ExploreState:
    """Overrule how the upload is read: see `TableUpload`."""
    if name in _OTHER_NUMBERS:
        state = _unedited(state)
    return replace(state, upload=tables.with_choice(state.upload, name, value))


def cluster_on(state: ExploreState, axes: tuple[int, ...]) -> ExploreState:
    """Keep only these of the columns that are clustered now."""
    columns = tuple(state.columns[axis] for axis in axes) if state.columns else axes
    return choose(state, "columns", columns)


def decline(state: ExploreState, advice: str) -> ExploreState:
    return replace(state, declined=tuple(dict.fromkeys((*state.declined, advice))))


@consistent
def type_points(state: ExploreState, text: str) -> ExploreState:
    start = centers_text(state.centers, typed_columns(state)) if state.init == PLACED else ""
    state = _with_typed(replace(_unedited(state), columns=()), read_typed(text))
    # Centers that were given by name follow their points, if those are still there.
    with suppress(InputError):
        return _with_centers(state, start)
    return state


@consistent
def type_centers(state: ExploreState, text: str) -> ExploreState:
    return _with_centers(state, text)


def typed_columns(state: ExploreState) -> Typed:
    """The typed points in the columns that are clustered, which are the centers' columns."""
    typed = typed_of(state)
    points = tuple(tuple(point[at] for at in state.columns) or point for point in typed.points)
    return typed._replace(points=points)


def _with_typed(state: ExploreState, typed: Typed) -> ExploreState:
    names = () if typed.names == named((), len(typed.names)) else typed.names
    return replace(state, points=typed.points, names=names, headings=typed.columns)


def _with_centers(state: ExploreState, text: str) -> ExploreState:
    centers = read_centers(text, typed_columns(state))
    state = replace(state, centers=centers, continuations=())
    return replace(state, init=PLACED, k=len(centers)) if centers else state


@consistent
def edit_run(state: ExploreState, edit: Any) -> ExploreState:
    """What one of the stage's tools did: see `with_edit`."""
    edits, step = with_edit(state.edits, edit, scene_of(state))
    state = replace(state, **edits._asdict())
    if edit["kind"] in ("place", "add", "erase") or not edits.continuations:
        state = replace(state, init=PLACED, k=len(edits.centers))
    if state.data == TYPED and state.strokes and not (state.columns or state.standardize):
        state = _with_strokes_typed(state)
    return replying(state, jump=Jump(step))


def _with_strokes_typed(state: ExploreState) -> ExploreState:
    """Points that are added to an exercise or erased from it are so in its field too."""
    given = given_of(state)
    assert given
    table = apply_strokes(given.table, state.strokes)
    assert table.names is not None
    if len(table.points) > MOST_POINTS:
        raise InputError(f"An exercise has at most {MOST_POINTS} points. Click to add one.")
    names = named(list(table.names), len(table.names))
    typed = Typed(as_rows(table.points), names, typed_of(state).columns)
    return _with_typed(replace(state, strokes=()), typed)


def name_clusters(state: ExploreState, names: Any) -> ExploreState:
    if not isinstance(names, list):
        return state
    return fitted(replace(state, cluster_names=clean_names(names, len(names)), named_run=None))


def turn_plane(state: ExploreState, frame: Any) -> ExploreState:
    """Turn the plane through the centers to where they stand in one frame of the picture."""
    scene = scene_of(state)
    frames = scene.outline.centers
    centers = frames[whole_number("The step", frame, 0, len(frames) - 1)]
    return replying(replace(state, plane_at=station_of(scene.trace, centers)), jump=Jump("here"))


@consistent
def take_settings(state: ExploreState, settings: Mapping[str, Any]) -> ExploreState:
    """Several choices at once, as another page makes them. `centers` are the start."""
    if "data" in settings:
        state = _with_data(state, settings["data"])
    if "centers" in settings:
        settings = {**settings, "init": PLACED, "k": len(settings["centers"])}
    return replace(state, continuations=(), **settings)


def take_points(
    state: ExploreState,
    name: str,
    points: Floats,
    weights: Floats | None,
    columns: Sequence[str],
    settings: Mapping[str, Any],
    fixed: int = 0,
) -> ExploreState:
    """Another page's points, with these settings and all others at their defaults."""
    key = digest(points, weights, list(columns), fixed)
    passed = Given(name, key, Table(points, list(columns), [], weights), 8, fixed)
    fresh = ExploreState(
        data=PASSED,
        passed=passed,
        upload=state.upload,
        points=state.points,
        names=state.names,
        headings=state.headings,
        view="columns",
    )
    return _replaced(state, take_settings(fresh, settings))


@consistent
def _replaced(_: ExploreState, other: ExploreState) -> ExploreState:
    return replying(other, jump=Jump("1.assign", "code"))


EXPLORE = Page(ExploreState(), open_link, link_of, choose)
