"""Bringing in one's own table: upload or paste it, see how it was read, and overrule that.

The file's bytes and the visitor's choices live in the session, in memory, so they outlast a visit
to another page. The widgets only edit them.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from kmviz.data.reading import ReadOptions, Source, open_table
from kmviz.data.reading.gaps import FILL_ADVICE, FILLS
from kmviz.data.reading.grid import DECIMALS, SEPARATORS
from kmviz.data.reading.source import Choice
from kmviz.data.reading.wording import were
from kmviz.data.table import Table
from kmviz.engine.errors import InputError
from kmviz.ui.frame.messages import show_error, show_note
from kmviz.ui.frame.progress import progress
from kmviz.ui.server import internals
from kmviz.ui.server.cache import cached, digest
from kmviz.views.table_preview import preview_html, summary_html
from kmviz.wording import counted, percent

ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "cp932", "gb18030")
_OPTIONS_HELP = "See how the table was read, change that, and choose its columns."
_UNSET = -1
_WORDS = {value: name for name, value in (*SEPARATORS.items(), *DECIMALS.items())} | {
    " ": "spaces",
    "  ": "2+ spaces",
    "": "one column",
}


@dataclass(frozen=True)
class Upload:
    name: str
    #: Of every byte and every choice: the key for whatever is computed from the table.
    digest: str
    table: Table
    source: Source
    #: The weight column's position, from 1.
    weight: int | None = None
    #: A digest of the file alone.
    file: str = ""
    fill: str | None = None

    @property
    def loss(self) -> str:
        """A sentence on the rows that gaps have cost, if they are many and could be filled."""
        if not any(FILL_ADVICE in note for note in self.table.notes):
            return ""
        lost, rows = self.source.rows - len(self.table.points), self.source.rows
        return (
            f"{were(lost, 'row')} left out, of {rows:,} ({percent(lost, rows)}), for having a gap."
        )


class _Attempt(NamedTuple):
    """As far as reading got: the source, then the chosen columns."""

    source: Source | None
    upload: Upload | None
    error: str


@dataclass
class _Held:
    """One visitor's file, and how they want it read."""

    name: str
    content: bytes
    digest: str
    options: ReadOptions = field(default_factory=ReadOptions)
    #: None until the visitor chooses. Columns go by index, which a new header leaves in place.
    columns: list[int] | None = None
    weight: int | None = None
    #: `_UNSET` until the visitor chooses: a column that clearly holds classes is then taken.
    label: int | None = _UNSET
    fill: str | None = None
    #: What the last successful reading detected, to keep the controls there after a failed one.
    found: ReadOptions | None = None
    sheets: list[str] = field(default_factory=list)
    #: The last reading and the choices behind it. The shared cache may drop a large table at any
    #: time, and a file that fails would be read again at every rerun.
    last: tuple[object, _Attempt] | None = None


def table_upload(
    key: str, *, label: str = "Table", extras: bool = True, classes: bool = True
) -> Upload | None:
    """Draw the widget, and return the table once there is a usable one. It shows its own errors.

    With `extras`, the visitor can also choose a weight column and, with `classes`, a label column.
    """
    held: _Held | None = st.session_state.get(key)
    if held is None:
        _draw_intake(key, label)
        return None
    upload, error = _attempt(held)[1:]
    st.html(summary_html(held.name, upload.table if upload else None))
    if error:
        show_error(error)
    if FILL_ADVICE in error:
        st.button("Fill with the median", type="primary", on_click=fill_gaps, args=(key,))
    with st.container(horizontal=True, gap="small"):
        if st.button("Options", key=f"{key}-open", width="stretch", help=_OPTIONS_HELP):
            _options_dialog(key, held, extras, classes)
        st.button("Remove", key=f"{key}-remove", on_click=_remove, args=(key,))
    return upload


def _draw_intake(key: str, label: str) -> None:
    st.file_uploader(
        label,
        key=f"{key}-file",
        on_change=_take_file,
        args=(key,),
        help="CSV or other text, Excel, ods, Parquet, JSON, .npy or ARFF. One row is one point.",
    )
    with st.expander("Or paste it"), st.form(f"{key}-paste", border=False):
        st.text_area(
            "Rows of numbers",
            key=f"{key}-text",
            placeholder="x, y\n1.0, 2.5\n3.2, 0.4",
            label_visibility="collapsed",
        )
        st.form_submit_button("Use these rows", on_click=_take_text, args=(key,))


def _take_file(key: str) -> None:
    if file := st.session_state[f"{key}-file"]:
        _hold(key, file.name, file.getvalue())
        release_upload(file.file_id)


def release_upload(file_id: str) -> None:
    """Call this on taking an upload's bytes."""
    internals.drop_uploaded_file(file_id)
    keep_private()


def keep_private() -> None:
    """The visitor has brought data: what is cached for them from now on ends with their session."""
    if "claim" in st.session_state:
        st.session_state["claim"].private = True


def _take_text(key: str) -> None:
    if (text := st.session_state[f"{key}-text"]).strip():
        keep_private()
        _hold(key, "Pasted text", text.encode(errors="replace"))


def _hold(key: str, name: str, content: bytes) -> None:
    st.session_state[key] = _Held(name, content, digest(content))


def fill_gaps(key: str) -> None:
    st.session_state[key].fill = "median"


def _remove(key: str) -> None:
    st.session_state.pop(key, None)


def _attempt(held: _Held) -> _Attempt:
    choices = (held.columns, held.weight, held.label, held.fill)
    if held.last is None or held.last[0] != (held.options, choices):
        held.last = (held.options, choices), _read(held)
    return held.last[1]


def _read(held: _Held) -> _Attempt:
    source = None
    try:
        source = _source(held)
        held.found, held.sheets = source.found, source.sheets
        choice = _choice(held, source)
        key = digest(held.digest, held.options, choice)
        table = cached(("table", key), partial(source.select, choice))
    except InputError as error:
        return _Attempt(source, None, str(error))
    weight = None if choice.weight is None else choice.weight + 1
    return _Attempt(
        source, Upload(held.name, key, table, source, weight, held.digest, held.fill), ""
    )


def _source(held: _Held) -> Source:
    key = ("table source", held.digest, held.name, held.options)
    with progress("Reading the table") as report:
        return cached(
            key, partial(open_table, held.content, held.options, name=held.name, progress=report)
        )


def _choice(held: _Held, source: Source) -> Choice:
    """The visitor's choices, as far as they still fit the way that the file is read now."""
    weight = held.weight + 1 if held.weight is not None and held.weight in source.usable else None
    label = held.label + 1 if held.label is not None and held.label in source.names else None
    columns = held.columns and [j + 1 for j in held.columns if j in source.usable]
    choice = source.choose(columns, weight, label, fill=held.fill)
    if held.label == _UNSET:
        choice = replace(choice, label=source.class_column(choice))
    return replace(choice, name=source.name_column(choice))


@st.dialog("Your table", width="large", on_dismiss="rerun")
def _options_dialog(key: str, held: _Held, extras: bool, classes: bool) -> None:
    source, upload, error = _attempt(held)
    _draw_overrides(key, held)
    if source:
        choice = None
        with suppress(InputError):  # It is the error that is shown below.
            choice = _choice(held, source)
        _draw_columns(key, held, source, choice, extras, classes)
        st.html(preview_html(source, choice))
    if error:
        show_error(error)
    if upload and upload.table.notes:
        show_note("\n".join(upload.table.notes))
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Done", key=f"{key}-done", type="primary"):
            st.rerun()
        if upload:
            n, d = upload.table.points.shape
            st.caption(f"{counted(n, 'point')} in {counted(d, 'dimension')}")


def _draw_overrides(key: str, held: _Held) -> None:
    """One control for each thing that the reader decided for this kind of file."""
    found = held.found or ReadOptions(",", ".", 1, 0, None, "utf-8")
    detected = found if held.found else ReadOptions()

    def control(name: str) -> dict[str, Any]:
        widget = f"{key}-{name}"
        st.session_state[widget] = getattr(held.options, name)
        value = getattr(detected, name)
        shown = "" if value is None else f": {_WORDS.get(value, value)}"
        return {
            "key": widget,
            "placeholder": f"Detect{shown if st.session_state[widget] is None else ''}",
            "on_change": partial(_override, held, name, widget),
        }

    with st.container(horizontal=True):
        if len(held.sheets) > 1:
            st.selectbox("Sheet", held.sheets, index=None, **control("sheet"))
        if found.separator is not None:
            separators = list(SEPARATORS.values())
            st.selectbox("Separator", separators, None, _WORDS.__getitem__, **control("separator"))
        st.selectbox("Decimal mark", [".", ","], None, _WORDS.__getitem__, **control("decimal"))
        if found.header is not None:
            st.number_input("Header row (0: none)", 0, 100_000, None, **control("header"))
            st.number_input("Footer rows to skip", 0, 100_000, None, **control("footer"))
        st.session_state[f"{key}-fill"] = held.fill
        st.selectbox(
            "Fill gaps with",
            FILLS,
            index=None,
            placeholder="Leave rows out",
            key=f"{key}-fill",
            on_change=lambda: setattr(held, "fill", st.session_state[f"{key}-fill"]),
        )
        if found.encoding is not None:
            st.selectbox("Encoding", ENCODINGS, index=None, **control("encoding"))


def _override(held: _Held, name: str, widget: str) -> None:
    held.options = replace(held.options, **{name: st.session_state[widget]})
    if name == "sheet":
        held.options = replace(held.options, header=None, footer=None)
    if name in ("sheet", "separator"):
        held.columns, held.weight, held.label = None, None, _UNSET


def _draw_columns(
    key: str, held: _Held, source: Source, choice: Choice | None, extras: bool, classes: bool
) -> None:
    def control(name: str, value: object) -> dict[str, Any]:
        # The names are part of the key, since a widget remembers its value by the name shown.
        widget = f"{key}-{name}-{digest(list(source.names.items()))}"
        st.session_state[widget] = value
        return {
            "key": widget,
            "format_func": source.names.__getitem__,
            "on_change": partial(_choose, held, name, widget),
        }

    places = st.columns([3, 1, 1] if classes else [4, 1]) if extras else [st.container()]
    chosen = list(choice.columns) if choice else []
    places[0].multiselect("Columns to use", source.usable, **control("columns", chosen))
    if extras:
        weight = held.weight if held.weight in source.usable else None
        places[1].selectbox(
            "Weight column",
            source.usable,
            index=None,
            placeholder="None",
            help="A row of weight 3 counts as three rows.",
            **control("weight", weight),
        )
    if extras and classes:
        label = choice.label if choice else None
        places[2].selectbox(
            "Label column",
            list(source.names),
            index=None,
            placeholder="None",
            help="Known classes. They take no part in the clustering, and are compared with it.",
            **control("label", label),
        )


def _choose(held: _Held, name: str, widget: str) -> None:
    value = st.session_state[widget]
    setattr(held, name, value)
    if name != "columns" and held.columns and value in held.columns:
        held.columns = [index for index in held.columns if index != value]
