"""The Debug page's state: the task, and the files that the visitor has brought to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from kmviz.checker import History, matching_points, read_history, read_labels
from kmviz.checker.examples import EXAMPLES, FUNCTIONS
from kmviz.data.table import Table
from kmviz.state import links, tables
from kmviz.state.cache import cached
from kmviz.state.links import SWITCH, Link, Number, OneOf, linked
from kmviz.state.page import Download, Page, PageState, replying
from kmviz.state.tables import File, TableUpload, read_upload

TASKS = {
    "example": "Check an example",
    "own": "Check your own k-means",
    "function": "Test your function",
    "trace": "Open a saved trace",
}
EXAMPLE_FILES = ("points.csv", "centers.csv")


@dataclass(frozen=True)
class DebugState(PageState):
    task: str = linked("example", OneOf(TASKS))
    example: str = linked(next(iter(EXAMPLES)), OneOf(EXAMPLES))
    function: str = linked(next(iter(FUNCTIONS)), OneOf(FUNCTIONS))
    # What someone's own k-means was given, and what it printed or saved.
    upload: TableUpload = TableUpload()
    log: File | None = None
    pasted: str = ""
    #: The fields for labels and k are shown, and count.
    more: bool = linked(False, SWITCH)
    labels: File | None = None
    k: int | None = linked(None, Number(1, 10_000))
    trace: File | None = None

    def held_bytes(self) -> dict[str, int]:
        files = (self.upload.file, self.log, self.labels, self.trace)
        return {file.digest: len(file.content) for file in files if file}


def upload_table(state: DebugState, file: File) -> DebugState:
    return replace(state, upload=tables.with_file(state.upload, file))


def remove_table(state: DebugState) -> DebugState:
    return replace(state, upload=replace(state.upload, file=None))


def choose_reading(state: DebugState, name: str, value: Any) -> DebugState:
    return replace(state, upload=tables.with_choice(state.upload, name, value))


def upload_file(name: str, state: DebugState, files: Sequence[File]) -> DebugState:
    """Put a file in the field `name`."""
    return replace(state, **{name: files[0]})  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Case:
    """What there is to check."""

    table: Table
    history: History | None
    #: The source of an example.
    code: str = ""
    labels: np.ndarray | None = None


def case_of(state: DebugState) -> Case | None:
    """None until the visitor has given enough."""
    if state.task == "example":
        example = EXAMPLES[state.example]
        points, steps = example.run()
        return Case(Table(points, ["x", "y"], []), History.of(steps), example.code)
    log, history = state.log, None
    if log is None and state.pasted.strip():
        log = File.of("the pasted log", state.pasted.encode(errors="replace"))
    labeled, k = (state.labels, state.k) if state.more else (None, None)
    if state.upload.file is None or not (log or labeled):
        return None
    key, source, choice, table, _ = read_upload(state.upload)
    if not (source and choice and table):
        return None
    if log:
        read = partial(read_history, log.content, log.name, table.points, k)
        history = cached(("log", key, log.digest, log.name, k), read)
        named = history.columns and set(history.columns) <= set(source.names.values())
        if named or len(table.columns) != history.centers.shape[2]:
            weight = None if choice.weight is None else choice.weight + 1
            table = matching_points(source, history, weight=weight)
    labels = read_labels(labeled.content, labeled.name, len(table.points)) if labeled else None
    return Case(table, history, labels=labels)


def example_file(state: DebugState, name: str) -> Download:
    """One of `EXAMPLE_FILES`."""
    points, steps = EXAMPLES[state.example].run()
    lines = [["x", "y"], *points.tolist()]
    if name == "centers.csv":
        rows = ([at, *center] for at, centers in enumerate(steps.tolist()) for center in centers)
        lines = [["iteration", "x", "y"], *rows]
    return Download(name, "".join(",".join(map(str, line)) + "\n" for line in lines).encode())


def open_link(earlier: DebugState, values: Mapping[str, str]) -> DebugState:
    state, notes = links.read_fields(earlier, values)
    if state.task == "own":
        upload, more = links.read_fields(state.upload, values)
        file = upload.file if upload.file and upload.file.id == upload.id else None
        state, notes = replace(state, upload=replace(upload, file=file)), notes + more
    return replying(state, notes=notes)


def link_of(state: DebugState) -> Link:
    values, caveat = links.write_fields(state), ""
    if state.task == "example":
        values["example"] = state.example
    if state.task == "own":
        values |= links.write_fields(state.upload)
    if state.task in ("own", "trace"):
        caveat = "Files and pasted text cannot travel in a link. Whoever opens it needs them."
    return Link(values, caveat, state.task)


DEBUG = Page(DebugState(), open_link, link_of)
