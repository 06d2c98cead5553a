"""The sidebar's second part: how to cluster."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from kmviz.data.generators import GENERATORS
from kmviz.engine.steps.aggregated import AGGREGATED
from kmviz.state.explore.runs import SUBCLUSTERS_PER_CENTER, Settings, settings_of
from kmviz.state.explore.source import Source
from kmviz.state.explore.state import LEAF_SIZES, PLACED, ExploreState
from kmviz.state.page import set_field
from kmviz.ui.frame.messages import show_note
from kmviz.ui.session import current, go_to, on_click
from kmviz.ui.sidebar.data import Explore
from kmviz.ui.widgets import changed, field, fold
from kmviz.views.methods import MENU, SCRIPTS, SPLITS, STARTS
from kmviz.wording import counted

_EMPTY = {
    "keep": "Keeps its center",
    "farthest": "Jumps to the farthest point",
    "split": "Splits the widest",
}
_ORDERS = {"cluster": "Cluster by cluster", "random": "At random"}
_OUTLIERS = {"keep": "Keeps its cluster", "split": "Is set aside"}

#: The widgets in a fold, by field: the kind, the label, and further keywords of `field`.
Widgets = dict[str, tuple[Any, str, dict[str, Any]]]

_SEEDS: Widgets = {
    "seed": (st.number_input, "Start seed", {}),
    "restarts": (st.number_input, "Restarts", {"help": "The start that ends best is shown."}),
    "n": (st.number_input, "Points", {"step": 500}),
    "data_seed": (st.number_input, "Data seed", {"help": "Another seed gives other points."}),
}
_MORE: Widgets = {
    "split": (st.selectbox, "Split rule", {"options": SPLITS}),
    "leaf_size": (
        st.selectbox,
        "Leaf size",
        {"options": {size: str(size) for size in LEAF_SIZES}, "help": "The most points in a leaf."},
    ),
    "order": (st.selectbox, "LKM takes points", {"options": _ORDERS}),
    "outliers": (st.selectbox, "A point left alone", {"options": _OUTLIERS}),
    "subclusters": (
        st.number_input,
        "Most subclusters",
        {
            "step": 20,
            "help": f"BIRCH makes at most this many, or {SUBCLUSTERS_PER_CENTER} k if that is "
            "more.",
        },
    ),
    "empty": (st.selectbox, "An empty cluster", {"options": _EMPTY}),
    "max_iter": (st.number_input, "Most iterations", {"step": 10}),
    "tol": (
        st.number_input,
        "Tolerance",
        {
            "step": 0.001,
            "format": "%g",
            "help": "Stop when an iteration lowers the cost by less than this share.",
        },
    ),
    "refine": (
        st.toggle,
        "Refine with swaps",
        {"help": "Search past the local optimum by swapping centers, and end with LKM."},
    ),
}


def choose_settings(store: Explore, source: Source, omit: Collection[str] = ()) -> Settings:
    """Show the settings but for those named in `omit`: see `settings_of`."""
    state, settings = store.state, settings_of(store.state, source, omit)
    if "k" not in omit:
        _choose_k(store)
    with st.container():
        if "k" not in omit and state.k and settings.k < state.k:
            distinct = counted(source.most_k, "distinct point")
            show_note(f"The data has only {distinct}, so k is capped at {source.most_k}.")
    if "algorithm" not in omit:
        field(store, "algorithm", st.selectbox, "Algorithm", MENU)
        script = SCRIPTS.get(state.algorithm)
        st.caption(script.summary if script else "The quickest way to Lloyd's result on this data.")
    placed = not isinstance(settings.init, str)
    offered = {PLACED: "Placed centers"} if state.centers and "centers" not in omit else {}
    start = {"options": STARTS | offered, "value": PLACED if placed else settings.init}
    with st.container():
        if settings.fixed:
            st.caption(f"Locked, and never moving: the first {counted(settings.fixed, 'center')}.")
    unused = {*omit, *(("seed", "restarts") if placed else ())}
    unused |= set() if state.data in GENERATORS else {"n", "data_seed"}
    unused |= _unused_by(None if "algorithm" in omit else state)
    if placed and (state.refine or state.order == "random"):
        unused.discard("seed")
    title = "Start and seeds" if "n" in unused else "Start, size and seeds"
    _show_fold(store, title, {"init": (st.selectbox, "Start", start)} | _SEEDS, unused)
    _show_fold(store, "More settings", _MORE, unused)
    return settings


def _choose_k(store: Explore) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        field(store, "k", st.number_input, "Clusters, k")
        advice = "Try every k on the Compare page, and see which suits the data."
        st.button("Which k?", type="tertiary", help=advice, on_click=on_click(open_compare, "k"))


def open_compare(view: str) -> None:
    # The papers' experiments take a while to import, and the first picture does not need them.
    from kmviz.state.compare import COMPARE

    current().store(COMPARE).do("", set_field, "view", view)
    go_to("compare")


def _unused_by(state: ExploreState | None) -> set[str]:
    """The settings that the chosen method has no use for. Without a state, several methods run."""
    if state is None:
        return set()
    script, unused = SCRIPTS.get(state.algorithm), set()
    if script and not script.on_tree:
        unused |= {"leaf_size"} if state.algorithm == "kd-centers" else {"leaf_size", "split"}
    ends_with_lkm = state.refine or any(len(change) == 1 for change in state.continuations)
    if state.algorithm not in ("lkm", "a-lkm") and not ends_with_lkm:
        unused |= {"order", "outliers"}
    return unused if state.algorithm in AGGREGATED else unused | {"subclusters"}


def _show_fold(store: Explore, title: str, widgets: Widgets, unused: Collection[str]) -> None:
    labels = {name: label for name, (_, label, _) in widgets.items() if name not in unused}
    with st.container():
        if labels:
            with fold(title, changed(store.state, labels)):
                for name, label in labels.items():
                    widget, _, keywords = widgets[name]
                    field(store, name, widget, label, **keywords)
