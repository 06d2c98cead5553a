"""The player on a page. Its other halves are player/live.js and player/pair.js."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kmviz.state.cache import held
from kmviz.traces import Trace
from kmviz.ui.component import mount
from kmviz.ui.server.questions import Answers
from kmviz.ui.session import Handler, Store, current
from kmviz.views.methods import SCRIPTS
from kmviz.views.payload import OpenedLink
from kmviz.views.stage.payloads import PairData, PlayerData
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene

_PAIR_OPTIONS = PlayerOptions(
    height="360px", stacked=True, panels=("transport", "story", "work", "floor", "lower")
)


def show_player(
    scene: Scene,
    options: PlayerOptions,
    *,
    key: str,
    on: Mapping[str, Handler] | None = None,
    linked: bool = True,
) -> None:
    """Show a run. Stepping happens in the browser, and does not rerun the page.

    `on` has handlers for "edit", "names" and "plane". If it is `linked`, the player opens at the
    view that the page's link holds, and keeps its view in the address.
    """
    data: PlayerData = {
        **opened_link(linked),
        "key": key,
        "id": scene.id,
        "scene": scene.opening,
        "options": options,
        "linked": linked,
    }
    mount("live.js", data, key=key, on=on, answers=_answers(scene))


def show_pair(left: Scene, right: Scene, *, key: str) -> None:
    """Show two runs side by side, stepping and zooming together."""
    data: PairData = {
        "scenes": [left.opening, right.opening],
        "names": [SCRIPTS[scene.trace.result.algorithm].title for scene in (left, right)],
        "options": _PAIR_OPTIONS,
        "link": opened_link(),
    }
    mount("pair.js", data, key=key, answers=_answers(left, right))


def opened_link(wanted: bool = True) -> OpenedLink:
    """The link that opened the page, for a component that keeps a part of it, and its number."""
    session = current()
    return {"view": session.link if wanted else {}, "opened": session.links_opened}


def with_jump(options: PlayerOptions, store: Store[Any]) -> PlayerOptions:
    """The options that send the player where the store's latest action has asked."""
    revision, jump = store.history.jump
    if not revision:
        return replace(options, reset=False)
    return replace(options, revision=revision, **jump._asdict())


def _answers(*scenes: Scene) -> Answers:
    """A question names its scene, so that a late one is never answered from another run."""
    return {f"{one.id}.{name}": answer for one in scenes for name, answer in one.answers.items()}


def scene_of(trace: Trace) -> Scene:
    """A trace's scene, made once for as long as it is on the page."""
    # The scene keeps the trace alive, so no other can come to have its id.
    return held(("scene", id(trace)), lambda: Scene(trace))
