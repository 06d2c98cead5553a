"""The sidebar's first part: which points to cluster."""

import streamlit as st

from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.exercises.typed import centers_text, typed_text
from kmviz.state.explore import actions
from kmviz.state.explore.source import Source, given_of, offers_scaling, source_of, typed_of
from kmviz.state.explore.state import PASSED, TYPED, ExploreState
from kmviz.state.links import UPLOAD
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.page import show_caveat, show_notes
from kmviz.ui.session import Store
from kmviz.ui.widgets import field

Explore = Store[ExploreState]

_POINTS_HELP = (
    "One a line, as in `A (2, 10)` or `A 2 10`, or pasted from a spreadsheet. A single line such as"
    " `2, 4, 10` is points in one dimension."
)
_CENTERS_HELP = "Points' names, as in `A, D`, or coordinates, as in `(1, 2), (5, 5)`. k follows."
_STANDARDIZE_HELP = "Give every column a mean of 0 and a standard deviation of 1."


def choose_data(store: Explore) -> Source | None:
    """Show the data widgets. None while there is nothing to cluster."""
    state = store.state
    show_notes(store)
    titles = {name: each.title for name, each in (GENERATORS | SAMPLES).items()}
    titles |= {TYPED: "Type a few points…", UPLOAD: "Your own table…"}
    titles |= {PASSED: state.passed.name} if state.passed else {}
    field(store, "data", st.selectbox, "Data", titles)
    with st.container(), errors_shown():
        _describe(store)
        if given := given_of(state):
            show_caveat(store)
            _choose_columns(store, given.table.columns)
        return source_of(state)
    return None


def _describe(store: Explore) -> None:
    """What the chosen data is, and the choices that belong to its kind."""
    data = store.state.data
    if data == UPLOAD:
        # The readers take a while to import, and the first picture does not need them.
        from kmviz.ui.sidebar.upload import TableWidget

        TableWidget(
            store, actions.upload_table, actions.remove_table, actions.choose_reading
        ).show()
    elif data == TYPED:
        _type_points(store)
    elif data in SAMPLES:
        st.caption(SAMPLES[data].description, help=SAMPLES[data].credit)
    elif data in GENERATORS:
        st.caption(GENERATORS[data].description)


def _type_points(store: Explore) -> None:
    state, typed = store.state, typed_of(store.state)
    field(
        store,
        "points",
        st.text_area,
        "Points",
        value=typed_text(typed),
        action=actions.type_points,
        help=_POINTS_HELP,
        height=150,
    )
    field(
        store,
        "centers",
        st.text_input,
        "Starting centers",
        value=centers_text(state.centers, actions.typed_columns(state)),
        action=actions.type_centers,
        help=_CENTERS_HELP,
        placeholder=", ".join(typed.names[:2]),
    )


def _choose_columns(store: Explore, names: list[str]) -> None:
    if len(names) > 2 or store.state.columns:
        every = f"All {len(names)} columns"
        field(store, "columns", st.multiselect, "Cluster on", titled(names), placeholder=every)
    if offers_scaling(store.state) or store.state.standardize:
        field(store, "standardize", st.toggle, "Standardize", help=_STANDARDIZE_HELP)


def titled(names: list[str]) -> dict[int, str]:
    """Columns as a widget's options. Streamlit tells options apart by their titles."""
    repeated = len(set(names)) < len(names)
    return {at: f"{at + 1}. {name}" if repeated else name for at, name in enumerate(names)}
