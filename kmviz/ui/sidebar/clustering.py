"""The sidebar's second part: how to cluster. Every page shares the choices."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kmviz.engine.steps.aggregated import AGGREGATED
from kmviz.paths import SITE
from kmviz.ui.frame.messages import show_note
from kmviz.ui.sidebar.data import Source
from kmviz.ui.sidebar.edits import Rows
from kmviz.ui.sidebar.good_start import K_CHOSEN
from kmviz.ui.sidebar.link import FIELDS, PLACED, OneOf
from kmviz.ui.sidebar.session import choices, choose, keep_link
from kmviz.views.methods import SCRIPTS, SPLITS, STARTS
from kmviz.wording import counted

ALGORITHMS = {name: script.title for name, script in SCRIPTS.items()} | {"auto": "Fastest exact"}

#: In the session: a page that draws its own starts has set the placed centers aside.
_SET_ASIDE = "centers.set aside"

_EMPTY = {
    "keep": "Keeps its center",
    "farthest": "Jumps to the farthest point",
    "split": "Splits the widest",
}
_ORDERS = {"cluster": "Cluster by cluster", "random": "At random"}
_OUTLIERS = {"keep": "Keeps its cluster", "split": "Is set aside"}


@dataclass(frozen=True)
class Settings:
    """The arguments of `kmviz.fit`, in a form that can key the cache."""

    k: int
    algorithm: str = "blacklist"
    #: The name of a start, or its centers.
    init: str | Rows = "random-points"
    seed: int = 0
    restarts: int = 1
    refine: bool = False
    empty: str = "keep"
    max_iter: int = 300
    tol: float = 0.0
    split: str = "sliding-midpoint"
    leaf_size: int | None = None
    order: str = "cluster"
    outliers: str = "keep"
    subclusters: int | None = None

    def options(self) -> dict[str, Any]:
        init = self.init if isinstance(self.init, str) else np.array(self.init)
        return vars(self) | {"init": init}


def watchable_leaf_size(n: int) -> int | None:
    """Small leaves show the tree at work. On large data the engine's own choice is faster."""
    return 1 if n <= 40 else 8 if n <= 10_000 else 32 if n <= 100_000 else None


def choose_settings(source: Source, omit: Collection[str] = (), placed: bool = False) -> Settings:
    """Show the settings, and keep the link up to date.

    Those named in `omit` are not shown, and take their defaults. With `placed`, centers that were
    put on the stage are one of the starts.
    """
    chosen = choices()
    _fit_to(source)
    values = {
        field.name: chosen[field.name] for field in fields(Settings) if field.name not in omit
    }
    if "k" not in omit:
        _choose_k()
    values["k"] = min(chosen["k"], source.most_k)
    with st.container():
        if values["k"] < chosen["k"]:
            distinct = counted(source.most_k, "distinct point")
            show_note(f"The data has only {distinct}, so k is capped at {source.most_k}.")
    if "algorithm" not in omit:
        algorithm = choose(
            "algorithm", st.selectbox, "Algorithm", ALGORITHMS, format_func=ALGORITHMS.get
        )
        auto = "The quickest way to Lloyd's result for data of this shape."
        st.caption(SCRIPTS[algorithm].summary if algorithm in SCRIPTS else auto)
    _choose_start(omit, placed)
    if "init" not in omit:
        by_hand = {"init": chosen["centers"], "restarts": 1}
        values |= by_hand if chosen["init"] == PLACED else {"init": chosen["init"]}
    if values.keys() - {"k", "algorithm", "init", "seed", "restarts"}:
        with st.expander("More settings"):
            _choose_more(omit)
    if values.get("leaf_size", "auto") == "auto":
        values["leaf_size"] = watchable_leaf_size(len(source.points))
    values["subclusters"] = max(chosen["subclusters"], 4 * values["k"])
    keep_link()
    return Settings(**values)


def _choose_k() -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        choose(
            "k",
            st.number_input,
            "Clusters, k",
            then=partial(st.session_state.update, {K_CHOSEN: True}),
        )
        advice = "Try every k on the Compare page, and see the elbow and the silhouette."
        if st.button("Which k?", type="tertiary", help=advice):
            choices()["compare"] = "k"
            st.switch_page(SITE / "pages" / "compare.py")


def _fit_to(source: Source) -> None:
    chosen = choices()
    if chosen["k"] is None:
        chosen["k"] = min(len(chosen["centers"]) or source.k, source.most_k)
    centers, d = chosen["centers"], source.points.shape[1]
    fitting = len(centers) == min(chosen["k"], source.most_k) and all(
        len(at) == d for at in centers
    )
    if not fitting:
        chosen["centers"] = ()
    if chosen["init"] == PLACED and not fitting:
        chosen["init"] = FIELDS["init"].default


def _choose_start(omit: Collection[str], placed: bool) -> None:
    chosen = choices()
    if chosen["init"] == PLACED and not placed:
        chosen.update(init=FIELDS["init"].default, turns=())
        st.session_state[_SET_ASIDE] = True
    elif placed and st.session_state.pop(_SET_ASIDE, False):
        untouched = chosen["centers"] and chosen["init"] == FIELDS["init"].default
        chosen["init"] = PLACED if untouched else chosen["init"]
    starts = STARTS | ({PLACED: "Placed centers"} if placed and chosen["centers"] else {})
    if "init" not in omit:
        choose("init", st.selectbox, "Start", starts, format_func=starts.get)
    with st.container(horizontal=True, wrap=False):
        if "seed" not in omit:
            choose("seed", st.number_input, "Start seed", disabled=chosen["init"] == PLACED)
        if "restarts" not in omit:
            best = "The start that ends best is shown."
            choose(
                "restarts",
                st.number_input,
                "Restarts",
                help=best,
                disabled=chosen["init"] == PLACED,
            )


def _choose_more(omit: Collection[str]) -> None:
    def offer(name: str, widget: Any, label: str, *arguments: Any, **keywords: Any) -> None:
        if name not in omit:
            choose(name, widget, label, *arguments, **keywords)

    algorithm = "any" if "algorithm" in omit else choices()["algorithm"]
    script, leaves = SCRIPTS.get(algorithm), FIELDS["leaf_size"]
    assert isinstance(leaves, OneOf)
    if script is None or script.on_tree or algorithm == "kd-centers":
        offer("split", st.selectbox, "Split rule", SPLITS, format_func=SPLITS.get)
    if script is None or script.on_tree:
        offer(
            "leaf_size",
            st.selectbox,
            "Leaf size",
            leaves.choices,
            help="The most points in a leaf.",
        )
    if algorithm in ("any", "lkm", "a-lkm"):
        offer("order", st.selectbox, "LKM takes points", _ORDERS, format_func=_ORDERS.get)
        offer("outliers", st.selectbox, "A point left alone", _OUTLIERS, format_func=_OUTLIERS.get)
    if algorithm in ("any", *AGGREGATED):
        advice = "BIRCH makes at most this many. It is raised to 4 k if it is less."
        offer("subclusters", st.number_input, "Most subclusters", step=20, help=advice)
    offer("empty", st.selectbox, "An empty cluster", _EMPTY, format_func=_EMPTY.get)
    offer("max_iter", st.number_input, "Most iterations", step=10)
    gain = "Stop when an iteration lowers the cost by less than this share."
    offer("tol", st.number_input, "Tolerance", step=0.001, format="%g", help=gain)
    swaps = "Search past the local optimum by swapping centers, and end with LKM."
    offer("refine", st.toggle, "Refine with swaps", help=swaps)
