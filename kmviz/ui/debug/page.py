"""The parts of the Debug page: centers to check, the finding, and a saved trace to open."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kmviz.checker import History, check, matching_points, read_history
from kmviz.checker.examples import EXAMPLES
from kmviz.data.table import Table
from kmviz.paths import PACKAGE
from kmviz.traces import load_trace
from kmviz.ui.frame.messages import show_note
from kmviz.ui.server.cache import cached, digest
from kmviz.ui.server.component import mount
from kmviz.ui.sidebar.link import OneOf, read_fields
from kmviz.ui.sidebar.session import link_values
from kmviz.ui.sidebar.upload import table_upload
from kmviz.ui.stage.exports import offer_exports
from kmviz.ui.stage.player import scene_of, show_player
from kmviz.views.debug.picture import check_picture, report_html
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.table_preview import summary_html

TASKS = {
    "example": "Check an example",
    "own": "Check your own k-means",
    "trace": "Open a saved trace",
}
_FIELDS = {"task": OneOf("example", TASKS), "example": OneOf(next(iter(EXAMPLES)), EXAMPLES)}

_HOW = """
### Is your k-means Lloyd's algorithm?

Have your code write its centers at every iteration, the starting ones first. Give them in the
sidebar, with the points that it clustered. If they have weights, choose that column under
**Options**. None of your code is run.
"""
_AS_TABLE = "iteration,x,y\n0,1.5,2.0\n0,8.0,3.5\n1,2.25,1.8\n1,7.1,4.05\n…"
_AS_ARRAY = """steps = [centers.copy()]
while not converged:
    ...  # assign, then move
    steps.append(centers.copy())
np.save("centers.npy", steps)
"""


@dataclass(frozen=True, eq=False)
class Case:
    table: Table
    history: History
    #: The source of an example.
    code: str = ""


def choose_task() -> str:
    if "debug.task" not in st.session_state:
        linked, notes = read_fields(_FIELDS, link_values())
        st.session_state.update({f"debug.{name}": value for name, value in linked.items()})
        for note in notes:
            show_note(note)
    task = st.radio("Task", TASKS, format_func=TASKS.__getitem__, **_kept("task"))
    values = {name: st.session_state[f"debug.{name}"] for name in _FIELDS}
    values = {"example": values["example"]} if task == "example" else {"task": task}
    mount("link.js", {"values": values, "caveat": "A file cannot travel in a link."}, key="address")
    return task


def _kept(name: str) -> dict[str, Any]:
    return {"key": f"debug.{name}", "persist_state": "session"}


def choose_example() -> Case:
    titles = {name: example.title for name, example in EXAMPLES.items()}
    example = EXAMPLES[st.radio("Code with…", titles, format_func=titles.get, **_kept("example"))]
    points, steps = example.run()
    numbers = np.arange(len(steps)).repeat(steps.shape[1]).tolist()
    rows = [[n, *row] for n, row in zip(numbers, steps.reshape(-1, 2).tolist(), strict=True)]
    files = {
        "points.csv": [["x", "y"], *points.tolist()],
        "centers.csv": [["iteration", "x", "y"], *rows],
    }
    st.caption("Its two files, as a pattern for your own:")
    with st.container(horizontal=True):
        for name, lines in files.items():
            text = "".join(",".join(map(str, line)) + "\n" for line in lines)
            st.download_button(name, text, name, on_click="ignore")
    return Case(Table(points, ["x", "y"], []), History.of(steps), example.code)


def choose_own() -> Case | None:
    upload = table_upload("debug.points", label="Points", classes=False)
    file = _held_file("debug.centers", "Centers at every iteration")
    if file is None:
        return None
    history = read_history(file[1], file[0])
    if upload is None:
        return None
    table, wanted = upload.table, set(history.columns)
    named = wanted and wanted <= set(upload.source.names.values())
    if named or len(table.columns) != history.centers.shape[2]:
        table = matching_points(upload.source, history, weight=upload.weight)
    return Case(table, history)


def explain_own() -> None:
    st.markdown(_HOW)
    table, array = st.columns(2)
    table.markdown("As a table, with k rows an iteration:")
    table.code(_AS_TABLE, None)
    array.markdown("Or as an array of shape (steps, k, d):")
    array.code(_AS_ARRAY, "python")
    st.markdown("From a terminal or a test, `kmviz check POINTS CENTERS` does the same.")


def show_finding(case: Case) -> None:
    table, history = case.table, case.history
    key = digest(table.points, table.weights, table.columns, history.centers, history.first)
    with st.spinner("Checking"):
        report = cached(("check", key), partial(check, table.points, history, table.weights))
    st.html(PACKAGE / "ui" / "debug" / "page.css")
    words, picture = st.container(key="finding").columns([3, 5])
    with words:
        st.html(report_html(report, table.rows))
        for note in history.notes:
            show_note(note)
        if case.code:
            st.container(key="example-code").code(f"# One iteration\n{case.code}", "python")
    with picture:
        scene, options = cached(
            ("check picture", key), partial(check_picture, report, table.columns)
        )
        show_player(scene, key="check", options=options)
        legend = "● Lloyd's centers · ◇ the code's centers"
        if report.departure and report.departure.fate:
            legend += f" · ○ involved in iteration {report.iteration}"
        st.text(legend)


def show_saved_trace() -> None:
    with st.sidebar:
        file = _held_file("debug.trace", "Saved trace")
    if file is None:
        show_note(
            "Choose a trace in the sidebar. Export on the Explore page saves one, as do "
            "trace.save(path) in Python and kmviz cluster --trace. It holds its own data."
        )
        return
    name, content = file
    trace = cached(("saved trace", digest(content)), partial(load_trace, content))
    scene = scene_of(trace, "saved")
    options = PlayerOptions(cue=scene.id, fill=True, height="max(460px, 100dvh - 76px)")
    show_player(scene, key="saved", options=options)
    with st.sidebar:
        for note in trace.notes:
            show_note(note)
        offer_exports(scene, name=name)


def _held_file(key: str, label: str) -> tuple[str, bytes] | None:
    """A file's name and bytes. They are kept in the session, so they outlast a visit elsewhere."""

    def take() -> None:
        if file := st.session_state[f"{key}.upload"]:
            st.session_state[key] = file.name, file.getvalue()

    held: tuple[str, bytes] | None = st.session_state.get(key)
    if held is None:
        st.file_uploader(label, key=f"{key}.upload", on_change=take)
    else:
        st.html(summary_html(held[0], None))
        st.button("Remove", key=f"{key}.remove", on_click=st.session_state.pop, args=(key,))
    return held
