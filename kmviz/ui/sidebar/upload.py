"""Bringing in one's own table: upload or paste it, see how it was read, and overrule that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from kmviz.data.reading import ReadOptions, Source
from kmviz.data.reading.gaps import FILL_ADVICE, FILLS
from kmviz.data.reading.grid import DECIMALS, SEPARATORS
from kmviz.data.reading.source import Choice
from kmviz.state.links import form_of
from kmviz.state.tables import ENCODINGS, File, TableUpload, read_upload
from kmviz.ui.frame.messages import show_error, show_note
from kmviz.ui.session import Store, current
from kmviz.ui.widgets import Widget, button, field, uploader
from kmviz.views.table_preview import preview_html, summary_html
from kmviz.wording import counted

_FILE_HELP = "CSV or other text, Excel, ods, Parquet, JSON, .npy or ARFF. One row is one point."
_OPTIONS_HELP = "See how the table was read, change that, and choose its columns."
_LABEL_HELP = "Known classes. They take no part in the clustering, and are compared with it."
_SEPARATOR_TITLES = {name: name for name in SEPARATORS} | {
    "space": "spaces",
    "wide": "2+ spaces",
    "none": "one column",
}
#: What the reader detected, in the words of the menus.
_DETECTED = {mark: _SEPARATOR_TITLES[name] for name, mark in SEPARATORS.items()} | {
    mark: name for name, mark in DECIMALS.items()
}


@dataclass(frozen=True)
class TableWidget:
    """For a store whose state has an `upload`, with the three actions that change it."""

    store: Store[Any]
    upload_table: Callable[[Any, File], Any]
    remove_table: Callable[[Any], Any]
    choose_reading: Callable[[Any, str, Any], Any]
    label: str = "Table"
    #: A column of known classes can be chosen.
    classes: bool = True

    @property
    def upload(self) -> TableUpload:
        return self.store.state.upload

    def show(self) -> None:
        if self.upload.file is None:
            self._ask_for_file()
            return
        reading = read_upload(self.upload)
        st.html(summary_html(self.upload.file.name, reading.table))
        if reading.error:
            show_error(reading.error)
        if FILL_ADVICE in reading.error:
            fill = self.choose_reading, "fill", "median"
            button(self.store, "Fill with the median", *fill, type="primary")
        with st.container(horizontal=True, gap="small"):
            if st.button("Options", width="stretch", help=_OPTIONS_HELP):
                st.dialog("Your table", width="large", on_dismiss="rerun")(self._show_options)()
            button(self.store, "Remove", self.remove_table, key="remove-table")

    def _ask_for_file(self) -> None:
        def take_text(state: Any, text: str) -> Any:
            current().usage.private = True
            pasted = File.of("Pasted text", text.encode(errors="replace"))
            return self.upload_table(state, pasted) if text.strip() else state

        def take_file(state: Any, files: Any) -> Any:
            return self.upload_table(state, files[0])

        uploader(self.store, "table", self.label, take_file, help=_FILE_HELP)
        with st.expander("Or paste it"):
            field(
                self.store,
                "pasted table",
                st.text_area,
                "Rows of numbers",
                value="",
                action=take_text,
                placeholder="x, y\n1.0, 2.5\n3.2, 0.4",
                label_visibility="collapsed",
            )
            # Leaving the field sends its text, so the button has nothing more to do.
            st.button("Use these rows")

    def _show_options(self) -> None:
        # A dialog reruns by itself, without the page that would take its input.
        current().receive()
        _, source, choice, table, error = read_upload(self.upload)
        self._overrule(source)
        if source:
            self._choose_columns(source, choice)
            st.html(preview_html(source, choice))
        if error:
            show_error(error)
        if table and table.notes:
            show_note("\n".join(table.notes))
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Done", type="primary"):
                st.rerun()
            if table:
                n, d = table.points.shape
                st.caption(f"{counted(n, 'point')} in {counted(d, 'dimension')}")

    def _field(
        self,
        name: str,
        widget: Widget,
        label: str,
        options: Mapping[Any, str] | None = None,
        **keywords: Any,
    ) -> None:
        def action(state: Any, value: Any) -> Any:
            return self.choose_reading(state, name, value)

        keywords = {"value": getattr(self.upload, name)} | keywords
        if options is not None and widget is st.selectbox and keywords["value"] not in options:
            keywords["value"] = None
        if widget is st.selectbox:
            keywords["clearable"] = True
        field(self.store, f"upload {name}", widget, label, options, action=action, **keywords)

    def _overrule(self, source: Source | None) -> None:
        """One control for each thing that the reader decides for this kind of file."""
        file = self.upload.file
        # If the choices make the file unreadable, the reader's own show which controls apply.
        source = source or read_upload(TableUpload(file)).source
        found = source.found if source else ReadOptions(",", ".", 1, 0, None, "utf-8")

        def offer(name: str, label: str, options: Mapping[Any, str] | None = None) -> None:
            detected: Any = getattr(found, name) if source else None
            known = detected is not None and getattr(self.upload, name) is None
            hint = f"Detect: {_DETECTED.get(detected, detected)}" if known else "Detect"
            if options is None:
                limits = form_of(self.upload, name)
                limits = {"min_value": limits.least, "max_value": limits.most}
                self._field(name, st.number_input, label, placeholder=hint, **limits)
            else:
                self._field(name, st.selectbox, label, options, placeholder=hint)

        with st.container(horizontal=True):
            if source and len(source.sheets) > 1:
                offer("sheet", "Sheet", {name: name for name in source.sheets})
            if found.separator is not None:
                offer("separator", "Separator", _SEPARATOR_TITLES)
            offer("decimal", "Decimal mark", {name: name for name in DECIMALS})
            if found.header is not None:
                offer("header", "Header row (0: none)")
                offer("footer", "Footer rows to skip")
            fills = {name: name for name in FILLS}
            self._field(
                "fill",
                st.selectbox,
                "Fill missing values with",
                fills,
                placeholder="Leave rows out",
            )
            if found.encoding is not None:
                offer("encoding", "Encoding", {name: name for name in ENCODINGS})

    def _choose_columns(self, source: Source, choice: Choice | None) -> None:
        usable = {at: source.names[at] for at in source.usable}
        places = st.columns([3, 1, 1] if self.classes else [4, 1])
        with places[0]:
            used = choice.columns if choice else ()
            self._field("columns", st.multiselect, "Columns to use", usable, value=used)
        with places[1]:
            hint = "A row of weight 3 counts as three rows."
            self._field(
                "weight", st.selectbox, "Weight column", usable, placeholder="None", help=hint
            )
        if self.classes:
            with places[2]:
                self._field(
                    "label",
                    st.selectbox,
                    "Label column",
                    source.names,
                    value=choice.label if choice else None,
                    placeholder="None",
                    help=_LABEL_HELP,
                )
