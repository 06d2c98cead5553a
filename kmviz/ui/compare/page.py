"""The parts of the Compare page that use the visitor's data."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from kmviz.engine.methods import METHODS
from kmviz.experiments.choosing_k import RESTARTS, SAMPLE, Trial, best_silhouette, elbow, try_each_k
from kmviz.experiments.floors import FloorProgress, floors_so_far
from kmviz.experiments.timing import Timed, in_turn, timed_fit
from kmviz.state.cache import cached
from kmviz.state.compare import MOST_K, CompareState
from kmviz.state.explore.runs import Settings
from kmviz.state.explore.source import Source
from kmviz.ui.floor_updates import show_floor, show_updating
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.frame.progress import progress
from kmviz.ui.many_runs import explore_button, go_ahead, scene_for, show_chart, show_table
from kmviz.ui.server.warmup import undisturbed
from kmviz.ui.session import Store
from kmviz.ui.stage.player import show_pair
from kmviz.ui.widgets import field
from kmviz.views.compare import charts
from kmviz.views.floor.charts import mark_floor, shade_gap
from kmviz.views.floor.verdict import best_verdict
from kmviz.views.methods import MENU, TITLES
from kmviz.wording import counted, number, percent

Compare = Store[CompareState]

#: The elbow has a floor for each k, so each gets less work than one alone.
_ELBOW_EFFORT = 0.25

#: Enough to show where two methods end at different costs.
_COST_DIGITS = 7
#: The table's columns that get a chart, with their d3 number formats.
_CHARTED = {"Cost": ",.6~r", "Iterations": ",", "Node-candidate pairs": ",", "Time, ms": ",.3~r"}


def show_side_by_side(store: Compare, source: Source, settings: Settings) -> None:
    """Two methods from one start, stepping together."""
    titles = {name: title for name, title in MENU.items() if name in METHODS}
    columns = st.container(key="pair-methods").columns(2)
    for side, column in zip(("left", "right"), columns, strict=True):
        with column:
            label = f"The method on the {side}"
            field(store, side, st.selectbox, label, titles, label_visibility="collapsed")
    names = store.state.left, store.state.right
    left, right = (scene_for(source, replace(settings, algorithm=name)) for name in names)
    show_pair(left, right, key="pair")


def show_all_methods(store: Compare, source: Source, settings: Settings) -> None:
    """A table and charts for any set of methods, from one start."""
    look: dict[str, Any] = {"selection_mode": "multi", "label_visibility": "collapsed"}
    field(store, "methods", st.pills, "Methods", TITLES, **look)
    names = store.state.methods
    if not names:
        st.write("Choose at least one method.")
    elif go_ahead(("methods", source.digest, settings), source, len(names) * settings.k):
        runs = _timed(source, settings, [name for name in TITLES if name in names])
        if runs:
            _show_table(_tabled(runs, source), source, settings)


def _timed(source: Source, settings: Settings, names: list[str]) -> dict[str, Timed]:
    runs = {}
    with progress("Timing each method") as report:
        for name, part in in_turn(names, report):
            chosen = replace(settings, algorithm=name)
            # Fastest is fastest with the engine's own leaves.
            chosen = replace(chosen, leaf_size=None) if name == "auto" else chosen
            with errors_shown():
                compute = partial(timed_fit, source.dataset, part, **chosen.options())
                runs[name] = cached(
                    ("timed", source.digest, chosen), partial(undisturbed, compute, report)
                )
    return runs


def _tabled(runs: dict[str, Timed], source: Source) -> pd.DataFrame:
    n = len(source.dataset.points)
    table = pd.DataFrame(
        {
            "Method": TITLES[name],
            "Cost": result.cost,
            "Iterations": result.iterations,
            "Node-candidate pairs": result.work.pairs,
            "Of brute force": result.work.pairs / (n * len(result.centers) * result.iterations),
            "Time, ms": seconds * 1e3,
        }
        for name, (result, seconds) in runs.items()
    )
    return table.set_axis(list(runs))


def _show_table(table: pd.DataFrame, source: Source, settings: Settings) -> None:
    formats = {
        "Cost": partial(number, digits=_COST_DIGITS),
        "Node-candidate pairs": "{:,}",
        "Of brute force": percent,
        "Time, ms": partial(number, digits=3),
    }
    show_table(table.set_index("Method"), formats)
    leaves = f"at most {counted(settings.leaf_size, 'point')}" if settings.leaf_size else "many"
    st.caption(
        "A pair is one comparison of a center with a point or a box, and brute force makes n·k "
        "an iteration. Times include building trees and "
        f"subclusters. A leaf holds {leaves}: small leaves save pairs, and large ones save time."
    )

    def show(name: str, floor: FloorProgress) -> None:
        figure = mark_floor(charts.bars(table, name, _CHARTED[name]), floor.value)
        show_chart(figure, f"bars.{name}", f"{name} for each method")
        if floor.done:
            st.caption(best_verdict(floor, table["Cost"].min(), "The lowest here"))

    columns = [*st.columns(2), *st.columns(2)]
    for column, name in zip(columns, _CHARTED, strict=True):
        with column:
            if name == "Cost" and TITLES["k-medians"] not in set(table["Method"]):
                show_floor(source.dataset, settings.k, partial(show, name))
            else:
                show(name, FloorProgress())


def show_choice_of_k(store: Compare, source: Source, settings: Settings) -> None:
    """The elbow and the silhouette."""
    most = store.state.most_k or min(max(10, 2 * source.given.k), MOST_K)
    field(store, "most_k", st.slider, "Try every k up to", value=most)
    most = min(most, source.most_k)
    key = "each k", source.digest, most, settings.seed
    if not go_ahead(key, source, RESTARTS * most * most // 2):
        return
    with progress("Clustering for each k") as report:
        trials = cached(key, partial(try_each_k, source.dataset, most, settings.seed, report))
    _show_picks(trials)
    left, right = st.columns(2)
    with left:

        def show(floors: list[float]) -> None:
            figure = shade_gap(charts.elbow_chart(trials), [one.cost for one in trials], floors)
            show_chart(figure, "elbow", "Cost against k, and the floor under it")

        show_updating(partial(floors_so_far, source.dataset, most, _ELBOW_EFFORT), show)
        st.caption(
            "The cost falls with every center added. The elbow is the k that lowers it by a "
            f"much larger factor than any after it. Each is the best of {RESTARTS} starts. "
            "No clustering costs less than the dashed floor, so the best lies in the shaded band."
        )
    with right:
        show_chart(charts.silhouette_chart(trials), "silhouette", "Silhouette against k")
        text = (
            "Near 1, points are much closer to their own cluster than to the next. Near 0, "
            "clusters touch. It is undefined for k = 1."
        )
        if any(trial.silhouette.sampled for trial in trials):
            text += f" It is measured on a sample, {SAMPLE:,} of the {len(source.points):,} rows."
        st.caption(text)
    with st.expander("As a table"):
        rows = [
            {"k": k, "Cost": number(cost, _COST_DIGITS), "Silhouette": str(s)}
            for k, cost, s in trials
        ]
        st.table(pd.DataFrame(rows).set_index("k"))


def _show_picks(trials: list[Trial]) -> None:
    bend, best = elbow(trials), best_silhouette(trials)
    sentences = [
        f"The elbow is at **k = {bend}**." if bend else "The cost has **no clear elbow**.",
        f"The silhouette is highest at **k = {best.k}**: {best.silhouette}."
        if best
        else "The silhouette is **undefined** for this data.",
    ]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(" ".join(sentences), width="stretch")
        for k in sorted({k for k in (bend, best and best.k) if k}):
            explore_button(f"Explore k = {k}", {"k": k, "init": "k-means++", "restarts": RESTARTS})
