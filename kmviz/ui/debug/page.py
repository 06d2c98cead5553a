"""The Debug page's parts: centers to check, the finding, a function's test, and a saved trace."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kmviz.checker import History, check, check_function, matching_points, read_history, read_labels
from kmviz.checker.examples import EXAMPLES, FUNCTIONS, body_of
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
from kmviz.views.debug.picture import check_picture, function_html, legend, readout, report_html
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.table_preview import summary_html
from kmviz.wording import counted

TASKS = {
    "example": "Check an example",
    "own": "Check your own k-means",
    "function": "Test your function",
    "trace": "Open a saved trace",
}
_FIELDS = {"task": OneOf("example", TASKS), "example": OneOf(next(iter(EXAMPLES)), EXAMPLES)}

_HOW = """
### Is your k-means Lloyd's algorithm?

In the sidebar, give the points that it clustered, and whatever you have of its output. If the
points have weights, choose that column under **Options**. None of your code is run.
"""
_WAYS = {
    "**What it printed,** from NumPy, C, MATLAB, R or JSON, the starting centers first.": (
        "Iteration 0\n[[1.5  2.  ]\n [8.   3.5 ]]\nIteration 1\n[[2.25 1.8 ]\n [7.1  4.05]]\n…"
    ),
    "**A file:** a table with k rows an iteration, or a `.npy` of shape (steps, k, d).": (
        "iteration,x,y\n0,1.5,2.0\n0,8.0,3.5\n1,2.25,1.8\n1,7.1,4.05\n…"
    ),
    "**Only the end:** the final centers, the labels, or both.": "2.25 1.8\n7.1  4.05",
}
_FUNCTION_HOW = """
### Test the function itself

This page never runs your code, so run one of these on your own computer. Your function takes
`(points, centers)` and returns the next centers, or with `--whole` the last.
"""
_COMMANDS = """kmviz check --function kmeans.py:step
kmviz check --function submissions/:step > marks.csv
"""


@dataclass(frozen=True, eq=False)
class Case:
    table: Table
    history: History | None
    #: The source of an example.
    code: str = ""
    labels: np.ndarray | None = None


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
    log = _held_file("debug.centers", "Centers: at every iteration, or the last")
    if log is None:
        pasted = st.text_area("Or paste what it printed", height=100, **_kept("pasted"))
        log = ("the pasted log", pasted.encode()) if pasted.strip() else None
    k = labeled = None
    if st.toggle("Labels, or k", **_kept("more")):
        labeled = _held_file("debug.labels", "Labels: at every iteration, or the last")
        k = st.number_input("k, if the log does not show it", 1, 10_000, None, **_kept("k"))
    if upload is None or not (log or labeled):
        return None
    table, history = upload.table, None
    if log:
        key = ("log", upload.digest, digest(log[1]), log[0], k)
        history = cached(key, partial(read_history, log[1], log[0], table.points, k))
        wanted = set(history.columns)
        named = wanted and wanted <= set(upload.source.names.values())
        if named or len(table.columns) != history.centers.shape[2]:
            table = matching_points(upload.source, history, weight=upload.weight)
    labels = read_labels(labeled[1], labeled[0], len(table.points)) if labeled else None
    return Case(table, history, labels=labels)


def explain_own() -> None:
    st.markdown(_HOW)
    for column, (way, sample) in zip(st.columns(len(_WAYS)), _WAYS.items(), strict=True):
        column.markdown(way)
        column.code(sample, None)
    st.markdown("From a terminal or a test, `kmviz check POINTS CENTERS` does the same.")


def show_finding(case: Case) -> None:
    table, history = case.table, case.history
    logged = (history.centers, history.first, history.labels) if history else ()
    key = digest(table.points, table.weights, table.columns, case.labels, *logged)
    with st.spinner("Checking"):
        checking = partial(check, table.points, history, table.weights, case.labels)
        report = cached(("check", key), checking)
    words, picture = _finding_columns()
    with words:
        st.html(report_html(report, table.rows))
        if history and not case.code:
            _show_reading(history, table.columns)
        if case.code:
            st.container(key="example-code").code(f"# One iteration\n{case.code}", "python")
    with picture:
        scene, options = cached(
            ("check picture", key), partial(check_picture, report, table.columns)
        )
        show_player(scene, key="check", options=options)
        st.text(legend(report))


def _finding_columns() -> Sequence[Any]:
    st.html(PACKAGE / "ui" / "debug" / "page.css")
    return st.container(key="finding").columns([3, 5])


def _show_reading(history: History, columns: list[str]) -> None:
    steps, k, _ = history.centers.shape
    with st.expander(f"What was read: {counted(steps, 'set')} of {counted(k, 'center')}"):
        st.code(readout(history, columns), None, height=240 if steps * k > 10 else "content")


def show_function_test() -> None:
    """How to test one's own function, and what that gives for one of ours."""
    with st.sidebar:
        titles = {name: title for name, (title, _) in FUNCTIONS.items()}
        name = st.radio("An example with…", titles, format_func=titles.get, **_kept("function"))
    function = FUNCTIONS[name][1]
    with st.spinner("Testing"):
        report = cached(("check function", name), partial(check_function, function))
    report = replace(report, name="step")
    st.markdown(_FUNCTION_HOW)
    st.code(_COMMANDS, "bash")
    words, work = _finding_columns()
    with words:
        st.html(function_html(report))
        st.link_button("Step through it in Explore", f"./?{report.link.partition('?')[2]}")
    with work.container(key="example-code"):
        body = textwrap.indent(body_of(function), "    ")
        st.code(f"def step(points, centers):\n{body}", "python", wrap_lines=True)
        st.code("\n".join(report.arithmetic), None, wrap_lines=True)
        with st.expander("A test to paste"):
            st.code(report.test, "python")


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
