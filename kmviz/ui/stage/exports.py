"""The Export button and its dialog. A file is made only when its button is pressed."""

import io
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import streamlit as st

from kmviz.data.dominance import scale_note, variances_of
from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.data.table import Table
from kmviz.traces.file import write_trace
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.sidebar.data import Source
from kmviz.ui.sidebar.link import TYPED
from kmviz.ui.sidebar.session import choices
from kmviz.views.explore.plane import Plane
from kmviz.views.explore.scene import ExploreScene
from kmviz.views.stage.ending import ending_of
from kmviz.views.stage.scene import Scene


def offer_exports(scene: Scene, source: Source | None = None, name: str = "") -> None:
    """Without a `source`, as for a saved trace, the rows are the trace's points."""
    if st.button(
        "Export…", width="stretch", help="A report, a web page, a GIF, CSV, the trace or Python."
    ):
        _dialog(scene, source, source.name if source else name)


@st.dialog("Export this run", width="medium")
def _dialog(scene: Scene, source: Source | None, name: str) -> None:
    # The writers take a while to import, and the first picture does not need them.
    from kmviz.exports import script
    from kmviz.exports.animation import animated_gif
    from kmviz.exports.page import FILE_BUDGET, offline_page

    trace, projection = scene.trace, scene.projection
    stem = re.sub(r"\W+", "-", re.sub(r"\.\w{1,7}$", "", name).lower()).strip("-")[:40] or "run"
    title = f"k-means on {name}, k = {trace.k}"
    names = choices()["cluster_names"] if source else ()
    if source and isinstance(scene, ExploreScene):
        about = "What the clusters are, their picture and what was assumed, on one page."
        _offer("Report", about, partial(_report, scene, source, names), f"{stem}-report.html")
    page = partial(offline_page, trace, projection, title, names=names)
    about_page = f"This player in one file of at most {FILE_BUDGET / 1e6:g} MB. It works offline."
    with errors_shown():
        # Only a huge run can be refused, and a refusal cannot be shown once a download has begun.
        made = page() if len(trace.iterations) * trace.k > 20_000 else page
        _offer("Web page", about_page, made, f"{stem}.html")
    gif = partial(animated_gif, trace, projection)
    _offer("Animated GIF", "The run as a loop, for a slide.", gif, f"{stem}.gif")
    labels, centers = (partial(make, scene, source, names) for make in (_labels, _centers))
    _offer("Labels", "Every row with its cluster, as CSV.", labels, f"{stem}-labels.csv")
    _offer("Centers", "One row a center, in the data's own units.", centers, f"{stem}-centers.csv")
    about_trace = "The run with its data. Open it on the Debug page, or in Python."
    _offer("Trace", about_trace, partial(_saved, scene), script.TRACE_FILE)
    if source is not None:
        code = script.python_script(trace, _data_lines(source), choices()["turns"])
        _offer("Python", "The lines that repeat this run.", code, "repeat_run.py")
        st.code(code, "python", height=170)


def _offer(label: str, about: str, data: str | Callable[[], str | bytes], file_name: str) -> None:
    button, words = st.columns([1, 3], vertical_alignment="center")
    button.download_button(label, data, file_name, on_click="ignore", width="stretch")
    words.text(about)


def _unscaled(scene: Scene, source: Source | None) -> Table:
    if source is None:
        return Table(scene.trace.points, list(scene.trace.columns), [], scene.trace.weights)
    return source.unscaled()


def _report(scene: ExploreScene, source: Source, names: Sequence[str]) -> bytes:
    from kmviz.exports.report import report_page

    trace, notes = scene.trace, list(source.table.notes)
    if source.scaling is None:
        notes.append(scale_note(source.columns, variances_of(source.points, source.weights)))
    if not trace.options.refine and any(one.fresh for one in trace.iterations[1:]):
        notes.append("The run was changed on its way: centers were moved, or LKM took over.")
    if source.original is None:
        notes.append("Points were added or erased on the stage.")
    notes = [note for note in (*notes, ending_of(trace)["text"]) if note]
    view = Plane(scene.plane.centers).projection(trace) if scene.plane else scene.projection
    page = report_page(
        source.name, scene.description, trace.result, trace.options, notes, names, view
    )
    return page.encode(errors="replace")


def _labels(scene: Scene, source: Source | None, names: Sequence[str]) -> bytes:
    from kmviz.data.export import labels_csv

    labels = scene.trace.result.labels
    if source and source.upload:
        return labels_csv(labels, source.upload.table, source.upload.source, names)
    return labels_csv(labels, _unscaled(scene, source), names=names)


def _centers(scene: Scene, source: Source | None, names: Sequence[str]) -> bytes:
    from kmviz.data.export import centers_csv

    centers = scene.trace.result.centers
    if source and source.scaling:
        centers = source.scaling.undo(centers)
    return centers_csv(centers, _unscaled(scene, source).columns, names)


def _saved(scene: Scene) -> bytes:
    file = io.BytesIO()
    write_trace(file, scene.trace)
    return file.getvalue()


def _data_lines(source: Source) -> list[str]:
    from kmviz.exports import script

    chosen, upload = choices(), source.upload
    name, shaping = chosen["data"], script.shaped(chosen["columns"], source.scaling is not None)
    constant = source.scaling is not None and not np.ptp(source.points, axis=0).all()
    if chosen["strokes"] or source.weights is not None or constant:
        return script.from_trace()
    if name == TYPED:
        return script.typed(source.points)
    if name in GENERATORS:
        return script.generated(name, chosen["n"], chosen["data_seed"]) + shaping
    if name in SAMPLES:
        return script.sample(name) + shaping
    # Pasted text has no file.
    if upload and "." in upload.name:
        return (
            script.from_file(upload.name, upload.table.columns, upload.source.found, upload.fill)
            + shaping
        )
    return script.from_trace()
