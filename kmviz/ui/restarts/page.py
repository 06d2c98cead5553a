"""The parts of the Restarts page."""

from dataclasses import replace
from functools import partial

import streamlit as st

from kmviz.engine.bounds import BOUNDS
from kmviz.engine.replay import Recording
from kmviz.engine.results import Restart
from kmviz.experiments.floors import FloorProgress
from kmviz.experiments.pruning import PruningComparison, iterations_of
from kmviz.state.cache import cached, digest
from kmviz.state.edits import as_rows
from kmviz.state.explore.actions import EXPLORE
from kmviz.state.explore.runs import Settings, watchable_leaf_size
from kmviz.state.explore.source import Source
from kmviz.state.restarts import EXACT, RestartsState, open_restart, take_example
from kmviz.ui.component import mount
from kmviz.ui.floor_updates import show_floor
from kmviz.ui.frame.progress import progress
from kmviz.ui.many_runs import explore_button, go_ahead, scene_for, show_chart
from kmviz.ui.server.warmup import undisturbed
from kmviz.ui.session import Store, current, on_click
from kmviz.ui.stage.player import show_player
from kmviz.ui.widgets import field
from kmviz.views.floor.verdict import best_verdict
from kmviz.views.methods import TITLES
from kmviz.views.projection import Projection
from kmviz.views.restarts import wall as views
from kmviz.views.restarts.ball import BallView
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.wording import number

Restarts = Store[RestartsState]

_PURPOSE = (
    "k-means is usually run from many starts, and the best result is kept. **Here a run is stopped"
    " as soon as it is proved unable to win.** That saves iterations. The proofs take time too, so"
    " on small data the whole is often slower."
)
_OPENED = "opened-restart"
_EXAMPLES = {"box": "Show a case where it saves time", "ball": "Show a case where ball works"}
#: The steps of the slider for the ball's radius.
_RADII = 50


def choose_restarts(store: Restarts, settings: Settings) -> Settings:
    """Show the page's own choices, and return the settings with them."""
    st.container(key="restarts-purpose").markdown(_PURPOSE)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        advice = (
            "Each says how low a restart can still end. Ball is that of Zhang, Dai and Tung "
            "(2006), and seldom exists. Box traps each center in a box."
        )
        bounds = {name: name for name in BOUNDS}
        field(store, "prune", st.segmented_control, "Bound", bounds, required=True, help=advice)
        field(store, "tries", st.number_input, "Restarts", width=130)
        methods = {name: TITLES[name] for name in EXACT}
        field(store, "exact", st.selectbox, "Iterate by", methods, width=190)
        for bound, label in _EXAMPLES.items():
            st.button(label, on_click=on_click(_show_example, store, bound))
    return replace(settings, algorithm=store.state.exact, restarts=store.state.tries)


def _show_example(store: Restarts, bound: str) -> None:
    current().store(EXPLORE).do("showing the example", take_example, bound)
    store.do("", lambda _: RestartsState(prune=bound))


def comparison_of(source: Source, settings: Settings, prune: str) -> PruningComparison | None:
    """None until the visitor agrees to long work."""
    key = "pruning", source.digest, settings, prune
    if not go_ahead(key, source, 2 * settings.restarts * settings.k):
        return None
    with progress("Running the restarts, whole and then pruned") as report:
        comparison = partial(
            PruningComparison.run, source.dataset, prune, report, **settings.options()
        )
        return cached(key, partial(undisturbed, comparison, report))


def show_score(comparison: PruningComparison) -> None:
    plain, pruned = comparison.plain, comparison.pruned
    st.markdown(views.verdict(comparison))
    scores = {
        "Iterations": [
            f"{iterations_of(pruned.result):,}",
            f"{iterations_of(plain.result):,}, so {comparison.saved:,} saved",
        ],
        "Passes spent on bounds": [f"{comparison.passes:,}", "0"],
        "Time": [f"{number(run.seconds * 1e3, 3)} ms" for run in (pruned, plain)],
        "Best cost": [number(run.result.cost, 6) for run in (pruned, plain)],
    }
    for column, (label, (ours, theirs)) in zip(st.columns(4), scores.items(), strict=True):
        beside = f"unpruned: {theirs}"
        column.metric(label, ours, beside, "off", delta_arrow="off")


def show_restarts(store: Restarts, comparison: PruningComparison, source: Source) -> int:
    """Show the wall and the chart. Returns the restart that is open."""
    restarts, projection = comparison.pruned.result.restarts, _projection(source)
    opened = store.state.restart
    if opened is None or opened >= len(restarts):
        opened = max(
            range(len(restarts)), key=lambda at: (comparison.skipped(at), at == comparison.winner)
        )
    left, right = st.columns([11, 10])
    with left:
        wall = views.wall(comparison, source.points, projection)
        data = wall | {"selected": opened, "opensIn": _OPENED}
        mount(
            "restarts/wall.js", data, key="wall", on={"open": partial(store.do, "", open_restart)}
        )
        more = ", and to see why the ball bound exists or not" if comparison.prune == "ball" else ""
        st.caption(f"✕ marks an abandoned restart. Click any to watch it below{more}.")

    def show(floor: FloorProgress) -> None:
        alt = "Each restart's cost and lower bound, against the best cost so far and the floor"
        show_chart(views.costs_chart(comparison, opened, floor.value), "pruning", alt)
        st.caption(best_verdict(floor, comparison.pruned.result.cost, "The best restart"))

    with right:
        show_floor(source.dataset, len(restarts[0].start), show)
    return opened


def show_restart(
    store: Restarts, comparison: PruningComparison, at: int, source: Source, settings: Settings
) -> None:
    """One restart in the player, run to its end and opened where it stopped."""
    restart, leaf_size = (
        comparison.pruned.result.restarts[at],
        watchable_leaf_size(len(source.points)),
    )
    alone = replace(settings, init=as_rows(restart.start), restarts=1, leaf_size=leaf_size)
    with st.container(key=_OPENED):
        left, right = st.columns([5, 1], vertical_alignment="center")
        left.markdown(f"**Restart {at}.** {views.story(comparison, at)}")
        with right:
            same = {"centers": alone.init, "algorithm": settings.algorithm, "refine": False}
            explore_button("Open in Explore", same | {"empty": settings.empty}, width="stretch")
        scene, revision = scene_for(source, alone), digest(source.digest, alone, comparison.prune)
        step = f"{len(restart.costs)}.move" if restart.abandoned else "end"
        options = PlayerOptions(
            step=step, bound=comparison.prune, revision=revision, height="600px"
        )
        show_player(scene, options, key="restart-player")
    if comparison.prune == "ball":
        _show_ball(store, scene.trace, restart, _projection(source))


def _show_ball(store: Restarts, trace: Recording, restart: Restart, projection: Projection) -> None:
    st.subheader("Why the ball bound exists, or does not")
    st.caption(
        "If every way of moving a center by Δ raises the cost, no center will go that far. f(Δ) is "
        "what the move must cost, less what points near the borders could gain by changing "
        "cluster. The bound exists where f is above zero."
    )
    left, right = st.columns(2)
    last = len(trace.iterations)
    # A bound at the very end shows nothing of the argument. Mid-run shows why there was none.
    iteration = len(restart.costs) if len(restart.costs) < last - 1 else (last + 1) // 2
    iteration = min(store.state.ball_after or iteration, last)
    with left:
        if last > 1:
            field(
                store, "ball_after", st.slider, "After iteration", value=iteration, max_value=last
            )
    view = BallView(trace, iteration)
    radii = sorted({view.radius, *(view.widest * step / _RADII for step in range(_RADII + 1))})
    wanted = view.radius if store.state.radius is None else store.state.radius
    radius = min(radii, key=lambda each: abs(each - wanted))
    with right:
        field(
            store, "radius", st.select_slider, "Δ", {at: number(at) for at in radii}, value=radius
        )
    st.text(view.sentence(radius, restart.best_before), width="stretch")
    left, right = st.columns(2)
    with left:
        alt = "The points that are switching, at risk and safe"
        show_chart(view.picture(radius, projection), "ball-points", alt)
    with right:
        show_chart(view.curve(radius, restart.best_before), "ball-curve", "f against Δ")


def _projection(source: Source) -> Projection:
    key = "projection", source.digest, tuple(source.columns)
    return cached(key, partial(Projection.of, source.points, source.columns))
