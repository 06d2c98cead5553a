"""The Debug page's parts: centers to check, the finding, a function's test, and a saved trace."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kmviz.checker import History, check, check_function
from kmviz.checker.examples import EXAMPLES, FUNCTIONS, body_of
from kmviz.paths import PACKAGE
from kmviz.state import debug
from kmviz.state.cache import cached, digest
from kmviz.state.debug import EXAMPLE_FILES, TASKS, Case, DebugState
from kmviz.state.explore.downloads import trace_exports
from kmviz.state.page import set_field
from kmviz.traces import load_trace
from kmviz.ui.frame.messages import show_note
from kmviz.ui.page import show_caveat, show_notes
from kmviz.ui.session import Store
from kmviz.ui.sidebar.upload import TableWidget
from kmviz.ui.stage.exports import export_button, show_exports
from kmviz.ui.stage.player import scene_of, show_player
from kmviz.ui.widgets import button, download_button, field, send_downloads, uploader
from kmviz.views.debug.picture import check_picture, function_html, legend, readout, report_html
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.table_preview import summary_html
from kmviz.wording import counted

Debug = Store[DebugState]

_HOW = """
### Is your k-means Lloyd's algorithm?

In the sidebar, give the points that it clustered, and whatever you have of its output. If the
points have weights, choose that column under **Options**. None of your code is run.
"""
_WAYS = {
    "**What it printed,** from NumPy, C, MATLAB, R or JSON, the starting centers first.": (
        "Iteration 0\n[[1.5  2.  ]\n [8.   3.5 ]]\nIteration 1\n[[2.25 1.8 ]\n [7.1  4.05]]\n…"
    ),
    "**A file:** a table with k rows per iteration, or a `.npy` of shape (steps, k, d).": (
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


def choose_task(store: Debug) -> None:
    show_notes(store)
    field(store, "task", st.radio, "Task", TASKS)
    show_caveat(store)


def choose_example(store: Debug) -> None:
    titles = {name: example.title for name, example in EXAMPLES.items()}
    field(store, "example", st.radio, "Code with…", titles)
    st.caption("Its two files, as a pattern for your own:")
    with st.container(horizontal=True):
        for name in EXAMPLE_FILES:
            download_button(name, lambda name=name: debug.example_file(store.state, name))  # type: ignore[misc]
    send_downloads("example")


def choose_own(store: Debug) -> None:
    actions = debug.upload_table, debug.remove_table, debug.choose_reading
    TableWidget(store, *actions, label="Points", classes=False).show()
    _choose_file(store, "log", "Centers: at every iteration, or the last")
    if store.state.log is None:
        field(store, "pasted", st.text_area, "Or paste what it printed", height=100)
        # Leaving the field sends its text, so the button has nothing more to do.
        st.button("Check this text")
    field(store, "more", st.toggle, "Labels, or k")
    if store.state.more:
        _choose_file(store, "labels", "Labels: at every iteration, or the last")
        field(store, "k", st.number_input, "k, if the log does not show it", clearable=True)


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
        show_player(scene, options, key="check")
        st.text(legend(report))


def _finding_columns() -> Sequence[Any]:
    st.html(PACKAGE / "ui" / "debug" / "page.css")
    return st.container(key="finding").columns([3, 5])


def _show_reading(history: History, columns: list[str]) -> None:
    steps, k, _ = history.centers.shape
    with st.expander(f"What was read: {counted(steps, 'set')} of {counted(k, 'center')}"):
        st.code(readout(history, columns), None, height=240 if steps * k > 10 else "content")


def show_function_test(store: Debug) -> None:
    """How to test one's own function, and what that gives for one of ours."""
    with st.sidebar:
        titles = {name: title for name, (title, _) in FUNCTIONS.items()}
        field(store, "function", st.radio, "An example with…", titles)
    name = store.state.function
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


def show_saved_trace(store: Debug) -> None:
    with st.sidebar:
        _choose_file(store, "trace", "Saved trace")
    if (file := store.state.trace) is None:
        show_note(
            "Choose a trace in the sidebar. Export on the Explore page saves one, as do "
            "trace.save(path) in Python and kmviz cluster --trace. It holds its own data."
        )
        return
    trace = cached(("saved trace", file.digest), partial(load_trace, file.content))
    scene = scene_of(trace)
    options = PlayerOptions(revision=scene.id, fill=True, height="max(460px, 100dvh - 76px)")
    show_player(scene, options, key="saved")
    with st.sidebar:
        for note in trace.notes:
            show_note(note)
        if export_button():
            show_exports(trace_exports(scene, file.name))


def _choose_file(store: Debug, name: str, label: str) -> None:
    """An uploader for the state's field `name`, or the file that is there."""
    if file := getattr(store.state, name):
        st.html(summary_html(file.name, None))
        button(store, "Remove", set_field, name, None, key=f"remove-{name}")
    else:
        uploader(store, name, label, partial(debug.upload_file, name))
