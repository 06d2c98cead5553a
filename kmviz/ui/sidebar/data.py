"""The sidebar's first part: which points to cluster. Every page shares the choice."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.data.scaling import STANDARDIZED, Scaling
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset, count_distinct
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.server.cache import cached, digest, size_of
from kmviz.ui.sidebar import typed
from kmviz.ui.sidebar.edits import apply_strokes
from kmviz.ui.sidebar.good_start import suit_data, suit_upload
from kmviz.ui.sidebar.link import FIELDS, HANDED, PLACED, TYPED, UPLOAD
from kmviz.ui.sidebar.session import choices, choose, clear_link_notes, show_link_notes

if TYPE_CHECKING:
    from kmviz.ui.sidebar.upload import Upload

#: Distinct points are counted up to the largest k.
_MOST_K = 256


@dataclass(frozen=True, eq=False)
class Source:
    """The points to cluster, after the choice of columns, standardizing and edits on the stage."""

    name: str
    #: Of the points and weights; and of those before any edit.
    digest: str
    origin: str
    table: Table
    dataset: Dataset
    #: The number of clusters that suits the data, and the most that it allows in the app.
    k: int
    most_k: int
    #: What standardized the points, if anything did.
    scaling: Scaling | None = None
    #: The file that the rows came from, as long as they still match it.
    upload: "Upload | None" = None
    #: The table with all of its columns and in its own units, as long as the rows still match it.
    original: Table | None = None

    @property
    def points(self) -> Floats:
        return self.dataset.all_points

    @property
    def weights(self) -> Floats | None:
        return self.dataset.all_weights

    @property
    def columns(self) -> list[str]:
        return self.table.columns

    def unscaled(self) -> Table:
        """The table in its own units."""
        if self.scaling is None:
            return self.table
        names = [name.removesuffix(STANDARDIZED) for name in self.columns]
        return replace(self.table, points=self.scaling.restore(self.points), columns=names)

    @property
    def nbytes(self) -> int:
        return self.dataset.nbytes + size_of(self.table.labels)


@dataclass(frozen=True, eq=False)
class Given:
    """A table as it came."""

    name: str
    digest: str
    table: Table
    k: int
    upload: "Upload | None" = None


def choose_data() -> Source | None:
    """Show the data widgets. None while there is nothing to cluster."""
    notes = st.container()
    source = _choose_source()
    with notes:
        show_link_notes()
    return source


def _choose_source() -> Source | None:
    chosen = choices()
    titles = {name: each.title for name, each in (GENERATORS | SAMPLES).items()}
    titles[TYPED] = typed.TITLE
    titles[UPLOAD] = "Your own table…"
    if handed := st.session_state.get("handed"):
        titles[HANDED] = handed.name
    name = choose("data", st.selectbox, "Data", titles, format_func=titles.get, then=start_over)
    with st.container(), errors_shown():
        given = handed if name == HANDED else _uploaded() if name == UPLOAD else _built_in(name)
        if given is None:
            return None
        if chosen["standardize"] is None:
            chosen["standardize"] = name in SAMPLES and SAMPLES[name].standardize
        _choose_columns(given.table.columns, offer_scaling=offers_scaling())
        shaping = chosen["columns"], chosen["standardize"], chosen["strokes"]
        source = cached(("source", given.digest, shaping), partial(_shaped, given, *shaping))
        if chosen["strokes"]:
            return replace(source, name=given.name)
        return replace(source, name=given.name, upload=given.upload, original=given.table)
    return None


def offers_scaling() -> bool:
    """Whether the data's columns may be in different units."""
    return choices()["data"] in ("unscaled", *SAMPLES, UPLOAD)


def forget_edits() -> None:
    """Edits on the stage mean nothing once the points' coordinates change."""
    chosen = choices()
    chosen.update(centers=(), turns=(), strokes=(), axes=())
    if chosen["init"] == PLACED:
        chosen["init"] = FIELDS["init"].default


def start_over() -> None:
    """Take the settings that suit a new data set."""
    forget_edits()
    choices().update(columns=(), standardize=None, cluster_names=())
    if choices()["data"] != UPLOAD:
        choices()["k"] = None
    suit_data()
    if choices()["data"] == TYPED:
        typed.start_typing()


def _built_in(name: str) -> Given:
    if name == TYPED:
        few = typed.typed_table()
        return Given("Typed points", digest(few.points, few.columns, str(few.names)), few, 2)
    if name in SAMPLES:
        sample = SAMPLES[name]
        st.caption(sample.description, help=sample.credit)
        return Given(sample.title, name, cached(("sample", name), sample.load), sample.k)
    generator = GENERATORS[name]
    st.caption(generator.description)
    with st.container(horizontal=True, wrap=False):
        n = choose("n", st.number_input, "Points", step=500, then=forget_edits)
        seed = choose("data_seed", st.number_input, "Data seed", then=forget_edits)
    key = "generated", name, n, seed
    table = cached(key, lambda: Table(generator.make(n, seed), list(generator.columns), []))
    return Given(generator.title, digest(*key), table, generator.k)


def _uploaded() -> Given | None:
    # The readers take a while to import, and the first picture does not need them.
    from kmviz.ui.sidebar.upload import table_upload

    upload, kept = table_upload("table"), st.session_state.get("uploaded")
    if upload is None:
        return None
    if kept not in (None, upload.digest):
        forget_edits()
        choices()["columns"] = ()
    if kept is None:
        clear_link_notes()
    st.session_state["uploaded"] = upload.digest
    return Given(
        upload.name, upload.digest, upload.table, suit_upload(upload.file, upload.table), upload
    )


def _choose_columns(names: list[str], offer_scaling: bool) -> None:
    chosen = choices()
    chosen["columns"] = tuple(column for column in chosen["columns"] if column < len(names))
    if len(names) > 2 or chosen["columns"]:
        choose(
            "columns",
            st.multiselect,
            "Cluster on",
            range(len(names)),
            format_func=distinct_names(names).__getitem__,
            placeholder=f"All {len(names)} columns",
            then=forget_edits,
        )
    if offer_scaling or chosen["standardize"]:
        advice = "Give every column a mean of 0 and a standard deviation of 1."
        choose("standardize", st.toggle, "Standardize", help=advice, then=forget_edits)


def distinct_names(names: list[str]) -> list[str]:
    """Streamlit tells options apart by their labels."""
    repeated = len(set(names)) < len(names)
    return [f"{at + 1}. {name}" if repeated else name for at, name in enumerate(names)]


def _shaped(
    given: Given,
    columns: tuple[int, ...],
    standardize: bool,
    strokes: tuple[tuple[float, ...], ...],
) -> Source:
    table = given.table
    if columns:
        names = [table.columns[column] for column in columns]
        table = replace(table, points=table.points[:, columns], columns=names)
    scaling = None
    if standardize:
        counting = Dataset.of(table.points, table.weights)
        scaling = Scaling.of([(counting.points, counting.weights)])
        names = [name + STANDARDIZED for name in table.columns]
        table = replace(table, points=scaling.apply(table.points), columns=names)
    table = apply_strokes(table, strokes)
    dataset = Dataset.of(table.points, table.weights)
    origin = digest(given.digest, columns, standardize)
    most_k = count_distinct(dataset.points, _MOST_K)
    table = replace(table, points=dataset.all_points)
    return Source("", digest(origin, strokes), origin, table, dataset, given.k, most_k, scaling)
