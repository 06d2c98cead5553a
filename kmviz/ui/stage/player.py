"""The player on a page. Its other halves are player/live.js and player/pair.js."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from kmviz.traces import Trace
from kmviz.ui.server.component import mount
from kmviz.ui.server.questions import Answers
from kmviz.views.methods import SCRIPTS
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene

Handler = Callable[[dict[str, Any]], None]

PAIR_OPTIONS = PlayerOptions(
    height="360px", stacked=True, panels=("transport", "story", "work", "floor", "lower")
)


def show_player(
    run: Trace | Scene,
    *,
    key: str,
    options: PlayerOptions | None = None,
    on_edit: Handler | None = None,
    on_click: Handler | None = None,
    link: Mapping[str, str] | None = None,
) -> Scene:
    """Show a run. Stepping happens in the browser, and does not rerun the page.

    `on_edit` gets what the visitor did with one of `options.tools`, and `on_click` gets the kind
    ("point", "center" or "node"), index and step of what was clicked; the page then reruns. With
    `link`, the player opens at the view that those values hold, and keeps its view in the address.
    """
    scene = scene_of(run, key)
    data = {
        "key": key,
        "id": scene.id,
        "scene": scene.opening,
        "options": (options or PlayerOptions()).packable(),
        "linked": link is not None,
        "view": dict(link or {}),
        "reportsClicks": on_click is not None,
    }
    handlers = {name: each for name, each in (("edit", on_edit), ("click", on_click)) if each}
    mount("live.js", data, key=key, on=handlers, answers=_answers(scene))
    return scene


def show_pair(
    left: Trace | Scene,
    right: Trace | Scene,
    *,
    key: str,
    names: Sequence[str] | None = None,
    options: PlayerOptions = PAIR_OPTIONS,
) -> None:
    """Show two runs side by side, stepping and zooming together."""
    scenes = [scene_of(left, f"{key}.left"), scene_of(right, f"{key}.right")]
    data = {
        "scenes": [scene.opening for scene in scenes],
        "names": names or [SCRIPTS[scene.trace.result.algorithm].title for scene in scenes],
        "options": replace(options, stacked=True).packable(),
    }
    mount("pair.js", data, key=key, answers=_answers(*scenes))


def _answers(*scenes: Scene) -> Answers:
    """A question names its scene, so that a late one is never answered from another run."""
    return {f"{one.id}.{name}": answer for one in scenes for name, answer in one.answers.items()}


def scene_of(
    run: Trace | Scene, key: str, variant: object = None, make: Callable[[Trace], Scene] = Scene
) -> Scene:
    """A trace's scene, made once for as long as the trace and `variant` stay the same."""
    if isinstance(run, Scene):
        return run
    scene, kept = st.session_state.get(f"{key}.scene", (None, None))
    if scene is None or scene.trace is not run or kept != variant:
        scene = make(run)
        st.session_state[f"{key}.scene"] = scene, variant
    return scene
