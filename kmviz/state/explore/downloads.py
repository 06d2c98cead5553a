"""The files that a run can be saved as. Each is made from the state when it is asked for."""

import io
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kmviz.data.export import NO_CLUSTER, centers_csv, labels_csv
from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.data.table import Table
from kmviz.exports import script
from kmviz.exports.animation import animated_gif
from kmviz.exports.page import FILE_BUDGET, offline_page
from kmviz.exports.report import report_page
from kmviz.state.edits import ADDED
from kmviz.state.explore.advice import scale_advice
from kmviz.state.explore.picture import added_values, scene_of
from kmviz.state.explore.runs import run_of
from kmviz.state.explore.source import Source, source_of
from kmviz.state.explore.state import TYPED, ExploreState
from kmviz.state.links import UPLOAD
from kmviz.state.page import Download
from kmviz.state.tables import read_upload
from kmviz.traces.file import write_trace
from kmviz.views.explore.plane import Plane
from kmviz.views.stage.ending import ending_of
from kmviz.views.stage.scene import Scene
from kmviz.wording import byte_size, counted


class Export(NamedTuple):
    #: A sentence on what the file holds.
    about: str
    make: Callable[[], Download]


def exports_of(state: ExploreState) -> dict[str, Export]:
    """By the label of each one's button."""
    source = source_of(state)
    assert source
    name, stem = source.given.name, _stem(source.given.name)
    report = "What the clusters are, their picture and what was assumed, on one page."
    exports = {
        "Report": Export(report, lambda: Download(f"{stem}-report.html", _report(state, source)))
    }
    exports |= _exports(
        scene_of(state),
        name,
        state.cluster_names,
        lambda: _labels(state, source),
        lambda: _centers(state, source),
    )
    code = Export(
        "The lines that repeat this run.",
        lambda: Download("repeat_run.py", python_of(state).encode()),
    )
    return exports | {"Python": code}


def trace_exports(scene: Scene, name: str) -> dict[str, Export]:
    """For a saved trace, whose rows are its points."""
    trace = scene.trace
    table = Table(trace.points, list(trace.columns), [], trace.weights)
    return _exports(
        scene,
        name,
        (),
        lambda: labels_csv(trace.result.labels, table),
        lambda: centers_csv(trace.result.centers, table.columns),
    )


def _exports(
    scene: Scene,
    name: str,
    names: Sequence[str],
    labels: Callable[[], bytes],
    centers: Callable[[], bytes],
) -> dict[str, Export]:
    trace, projection, stem = scene.trace, scene.projection, _stem(name)

    def page() -> Download:
        html = offline_page(trace, projection, f"k-means on {name}, k = {trace.k}", names=names)
        return Download(f"{stem}.html", html.encode(errors="replace"))

    def saved() -> Download:
        write_trace(file := io.BytesIO(), trace)
        return Download(script.TRACE_FILE, file.getvalue())

    return {
        "Web page": Export(
            f"This player in one file of at most {byte_size(FILE_BUDGET)}. It works offline.", page
        ),
        "Animated GIF": Export(
            "The run as a loop, for a slide.",
            lambda: Download(f"{stem}.gif", animated_gif(trace, projection)),
        ),
        "Labels": Export(
            "Every row with its cluster, as CSV.", lambda: Download(f"{stem}-labels.csv", labels())
        ),
        "Centers": Export(
            "One row per center, in the data's own units.",
            lambda: Download(f"{stem}-centers.csv", centers()),
        ),
        "Trace": Export("The run with its data. Open it on the Debug page, or in Python.", saved),
    }


def _stem(name: str) -> str:
    """The data's name without its suffix, as the start of a file's name."""
    return re.sub(r"\W+", "-", re.sub(r"\.\w{1,7}$", "", name).lower()).strip("-")[:40] or "run"


def _report(state: ExploreState, source: Source) -> bytes:
    scene = scene_of(state)
    trace, notes = scene.trace, [*source.table.notes, scale_advice(source)]
    if state.continuations:
        notes.append("The run was changed on its way: centers were moved, or LKM took over.")
    added = int(np.count_nonzero(source.origins == ADDED))
    if erased := len(source.given.table.points) - (len(source.points) - added):
        notes.append(f"Erased on the stage, and in no cluster: {counted(erased, 'row')}.")
    if added:
        notes.append(f"Added on the stage: {counted(added, 'point')}.")
    notes = [note for note in (*notes, ending_of(trace)["text"]) if note]
    view = Plane(scene.plane.centers).projection(trace) if scene.plane else scene.projection
    name, names = source.given.name, state.cluster_names
    page = report_page(name, scene.description, trace.result, trace.options, notes, names, view)
    return page.encode(errors="replace")


def _labels(state: ExploreState, source: Source) -> bytes:
    """Every given row in its place, erased ones with no cluster, and then the added points."""
    labels, table = run_of(state, source).result.labels, source.given.table
    is_added = source.origins == ADDED
    by_row = np.full(len(table.points), NO_CLUSTER, np.int32)
    by_row[source.origins[~is_added]] = labels[~is_added]
    file, values, weight_column = None, added_values(source), "weight"
    if state.data == UPLOAD:
        _, file, choice, _, _ = read_upload(state.upload)
        if file and choice and choice.weight is not None:
            weight_column = file.names[choice.weight]
    if source.weights is not None:
        values[weight_column] = source.weights[is_added]
    return labels_csv(by_row, table, file, state.cluster_names, (values, labels[is_added]))


def _centers(state: ExploreState, source: Source) -> bytes:
    centers = source.units.undo(run_of(state, source).result.centers)
    return centers_csv(centers, source.own_columns, state.cluster_names)


def python_of(state: ExploreState) -> str:
    source = source_of(state)
    assert source
    lines = _data_lines(state, source)
    return script.python_script(run_of(state, source), lines, state.continuations)


def _data_lines(state: ExploreState, source: Source) -> list[str]:
    shaping = script.shaped(state.columns, source.scaling is not None)
    constant = source.scaling is not None and not np.ptp(source.points, axis=0).all()
    if state.strokes or source.weights is not None or constant:
        return script.from_trace()
    if state.data == TYPED:
        return script.typed(source.points)
    if state.data in GENERATORS:
        return script.generated(state.data, state.n, state.data_seed) + shaping
    if state.data in SAMPLES:
        return script.sample(state.data) + shaping
    name, columns = source.given.name, source.given.table.columns
    # Pasted text has no file.
    if state.data == UPLOAD and "." in name and (file := read_upload(state.upload).source):
        return script.from_file(name, columns, file.found, state.upload.fill) + shaping
    return script.from_trace()
