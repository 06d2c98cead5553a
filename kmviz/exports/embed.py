"""The player as a piece of HTML that needs no server: its code and a run's answers are inside."""

import base64
import gzip
import json
from collections.abc import Iterable
from functools import cache

from kmviz.engine.bounds import BOUNDS
from kmviz.paths import PACKAGE
from kmviz.views.payload import pack
from kmviz.views.player_modules import modules_of
from kmviz.views.stage.details import bound_of, detail_of
from kmviz.views.stage.drawing import MOST_STEPPED
from kmviz.views.stage.ending import recorded_floor
from kmviz.views.stage.payloads import Events, RunBound
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene
from kmviz.wording import counted

#: The events that one recording holds, shared evenly among its iterations.
EVENT_BUDGET = 60_000

# Modules cannot be fetched from a file:// page or a notebook, so each becomes a blob, with its
# imports pointing at the blobs of the others.
_LINKER = """
const sources = %s;
const urls = {};
const link = (path) => (urls[path] ??= URL.createObjectURL(new Blob(
  [sources[path].replace(/from "kmviz:([^"]+)"/g, (_, other) => `from "${link(other)}"`)],
  { type: "text/javascript" },
)));
"""
_STARTER = """
const { playRecording } = await import(link("recorded.js"));
for (const element of document.querySelectorAll("[data-kmviz-recording]")) {
  const recording = element.dataset.kmvizRecording;
  delete element.dataset.kmvizRecording;
  playRecording(element, recording);
}
"""


def embed(
    scene: Scene,
    options: PlayerOptions | None = None,
    event_budget: int = EVENT_BUDGET,
    detailed: int | None = None,
) -> str:
    """An HTML fragment that plays the scene, without the inspector, breakpoints or editing.

    With `detailed`, only that many iterations have their boxes, events and bounds.
    """
    options, answers = options or PlayerOptions(), recorded_answers(scene, event_budget, detailed)
    if "floor" in options.panels:
        answers["floor"] = recorded_floor(scene.trace)
    recording = encoded({"scene": scene.opening, "options": options, "answers": answers})
    return (
        f'<style>{styles()}</style>\n<div data-kmviz-recording="{recording}"></div>\n'
        f'<script type="module">{linker("recorded.js")}{_STARTER}</script>\n'
    )


def encoded(value: object) -> str:
    """Packed, gzipped and in base 64, for `decode` in player/recorded.js."""
    return base64.b64encode(gzip.compress(pack(value), 5, mtime=0)).decode()


def styles(*more: str) -> str:
    """The player's stylesheets, and any `more` under kmviz/player/."""
    paths = ("stage/player.css", "stage/phone.css", *more)
    return "".join((PACKAGE / "player" / path).read_text(encoding="utf-8") for path in paths)


@cache
def linker(entry: str) -> str:
    """A script after which `import(link(entry))` loads that module of the player."""
    return _LINKER % json.dumps(modules_of(entry)).replace("<", "\\u003c")


def recorded_answers(
    scene: Scene, event_budget: int, detailed: int | None, bounds: Iterable[str] = BOUNDS
) -> dict[str, object]:
    """What the player may ask while it steps through the scene."""
    count = len(scene.trace.iterations)
    detailed = count if detailed is None else min(detailed, count)
    limit = min(MOST_STEPPED, max(1, event_budget // max(1, detailed)))
    details, events = {count + 1: pack(scene.detail(count + 1))}, {}
    for number in range(1, count + 1):
        brief = number > detailed
        details[number] = pack(detail_of(scene.drawing, number, brief))
        # The ranks are the same in every iteration, so they are recorded once.
        told: Events = {"frames": []} if brief else scene.events(number, limit)
        events[number] = pack(told | {"ranks": None})
    held = f"them for the first {counted(detailed, 'iteration')} only" if detailed else "none"
    text = f"Boxes, events and bounds take room, so this file holds {held}. The app has them all."
    left_out: list[RunBound] = [
        {"number": at + 1, "value": 0, "marks": [], "text": text} for at in range(detailed, count)
    ]
    floors = {
        name: [bound_of(scene.drawing, at + 1, name) for at in range(detailed)] + left_out
        for name in bounds
    }
    answers: dict[str, object] = {"detail": details, "events": events, "bounds": floors}
    if scene.drawing.on_tree:
        events[0] = pack(scene.events(0) | {"ranks": None})
        answers |= {"tree": pack(scene.tree()), "ranks": scene.drawing.ranks}
    return answers
