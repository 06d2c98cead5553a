"""The parts of the Restarts page."""

from dataclasses import replace
from functools import partial

import streamlit as st

from kmviz.engine.bounds import BOUNDS
from kmviz.engine.results import Restart
from kmviz.experiments.floors import Standing
from kmviz.experiments.pruning import Race, iterations_of
from kmviz.traces import Trace
from kmviz.ui.frame.progress import progress
from kmviz.ui.many_runs import go_ahead, show_chart
from kmviz.ui.rising import show_floor
from kmviz.ui.server.cache import cached, digest
from kmviz.ui.server.component import mount
from kmviz.ui.server.warmup import undisturbed
from kmviz.ui.sidebar.clustering import ALGORITHMS, Settings, watchable_leaf_size
from kmviz.ui.sidebar.data import Source, start_over
from kmviz.ui.sidebar.edits import as_rows
from kmviz.ui.sidebar.link import EXACT, FIELDS
from kmviz.ui.sidebar.session import choices, choose
from kmviz.ui.stage.handoff import open_in_explore
from kmviz.ui.stage.player import show_player
from kmviz.ui.stage.runs import run
from kmviz.views.floor.verdict import best_verdict
from kmviz.views.projection import Projection
from kmviz.views.restarts import wall as views
from kmviz.views.restarts.ball import BallView
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.wording import number

#: Settings that this page chooses itself, or under which no bound holds.
NOT_HERE = (
    *("algorithm", "restarts", "split", "leaf_size"),
    *("refine", "empty", "order", "outliers", "subclusters"),
)
_OPENED = "opened-restart"
_SAVES_TIME = {"data": "islands", "n": 100_000, "seed": 0, "prune": "box"}
_BALL_WORKS = {"data": "hamlet", "prune": "ball"}


def choose_race(settings: Settings) -> tuple[Settings, str]:
    """Show the page's own choices. Returns the settings with them, and the bound's name."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        advice = (
            "Each says how low a restart can still end. Ball is that of Zhang, Dai and Tung "
            "(2006), and seldom exists. Box traps each center in a box."
        )
        prune = choose("prune", st.segmented_control, "Bound", BOUNDS, required=True, help=advice)
        restarts = choose("tries", st.number_input, "Restarts", width=130)
        algorithm = choose(
            "exact", st.selectbox, "Iterate by", EXACT, format_func=ALGORITHMS.get, width=190
        )
        st.button("Show a case where it saves time", on_click=_take, kwargs=_SAVES_TIME)
        st.button("Show a case where ball works", on_click=_take, kwargs=_BALL_WORKS)
    return replace(settings, algorithm=algorithm, restarts=restarts), prune


def _take(**example: object) -> None:
    names = ("n", "data_seed", "init", "seed", "tries", "exact", "max_iter", "tol")
    choices().update({name: FIELDS[name].default for name in names} | example)
    start_over()


def race_of(source: Source, settings: Settings, prune: str) -> Race | None:
    """None until the visitor agrees to long work."""
    key = "race", source.digest, settings, prune
    if not go_ahead(key, source, 2 * settings.restarts * settings.k):
        return None
    with progress("Running the restarts, whole and then pruned") as report:
        race = partial(Race.run, source.dataset, prune, report, **settings.options())
        return cached(key, partial(undisturbed, race, report))


def show_score(race: Race) -> None:
    plain, pruned = race.plain, race.pruned
    st.markdown(views.verdict(race))
    scores = {
        "Iterations": [
            f"{iterations_of(pruned.result):,}",
            f"{iterations_of(plain.result):,}, so {race.saved:,} saved",
        ],
        "Passes spent on bounds": [f"{race.passes:,}", "0"],
        "Time": [f"{number(run.seconds * 1e3, 3)} ms" for run in (pruned, plain)],
        "Best cost": [number(run.result.cost, 6) for run in (pruned, plain)],
    }
    for column, (label, (ours, theirs)) in zip(st.columns(4), scores.items(), strict=True):
        beside = f"unpruned: {theirs}"
        column.metric(label, ours, beside, "off", delta_arrow="off")


def show_restarts(race: Race, source: Source) -> int:
    """Show the wall and the chart. Returns the restart that is open."""
    restarts, projection = race.pruned.result.restarts, _projection(source)
    identity = digest(source.digest, race.prune, [restart.start for restart in restarts])
    opened, opened_in = st.session_state.get("restart", (0, None))
    if opened_in != identity:
        opened = max(range(len(restarts)), key=lambda at: (race.skipped(at), at == race.winner))

    def open_run(at: object) -> None:
        if isinstance(at, int) and 0 <= at < len(restarts):
            st.session_state["restart"] = at, identity

    left, right = st.columns([11, 10])
    with left:
        wall = views.wall(race, source.points, projection)
        data = wall | {"selected": opened, "opensIn": _OPENED}
        mount("restarts/wall.js", data, key="wall", on={"open": open_run})
        more = ", and to see why the ball bound exists or not" * (race.prune == "ball")
        st.caption(f"✕ marks an abandoned restart. Click any to watch it below{more}.")

    def show(floor: Standing) -> None:
        alt = "Each restart's cost and lower bound, against the best cost so far and the floor"
        show_chart(views.race_chart(race, opened, floor.value), "race", alt)
        st.caption(best_verdict(floor, race.pruned.result.cost, "The best restart"))

    with right:
        show_floor(source.dataset, len(restarts[0].start), show)
    return opened


def show_restart(race: Race, at: int, source: Source, settings: Settings) -> None:
    """One restart in the player, run to its end and opened where it stopped."""
    restart, leaf_size = race.pruned.result.restarts[at], watchable_leaf_size(len(source.points))
    alone = replace(settings, init=as_rows(restart.start), restarts=1, leaf_size=leaf_size)
    with st.container(key=_OPENED):
        left, right = st.columns([5, 1], vertical_alignment="center")
        left.markdown(f"**Restart {at}.** {views.story(race, at)}")
        if right.button("Open in Explore", width="stretch"):
            open_in_explore(centers=restart.start, algorithm=settings.algorithm)
        trace, cue = run(source, alone), digest(source.digest, alone, race.prune)
        step = f"{len(restart.costs)}.move" if restart.abandoned else "end"
        options = PlayerOptions(step=step, bound=race.prune, cue=cue, height="600px")
        show_player(trace, key="restart-player", options=options)
    if race.prune == "ball":
        _show_ball(trace, restart, _projection(source), cue)


@st.fragment
def _show_ball(trace: Trace, restart: Restart, projection: Projection, cue: str) -> None:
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
    if last > 1:
        iteration = left.slider("After iteration", 1, last, iteration, key=f"ball.{cue}")
    view = BallView(trace, iteration)
    radii = sorted({view.radius, *(view.widest * step / 50 for step in range(51))})
    radius = right.select_slider(
        "Δ", radii, view.radius, lambda value: number(value, 4), key=f"ball.{cue}.{iteration}"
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
