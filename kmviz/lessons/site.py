"""The course as static pages, with every stage recorded. player/lessons/site.js plays them."""

import html
import json
from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any
from urllib.parse import quote

from kmviz.engine.errors import InputError
from kmviz.exports.embed import encoded, linker, recorded_answers, styles
from kmviz.lessons.card import card_of
from kmviz.lessons.catalog import Lesson, menu_of
from kmviz.lessons.parts import Chart, Play, Predict, Stage, Step
from kmviz.lessons.staging import HEIGHT, figure_for, options_for, scene_for
from kmviz.lessons.starts import needs_the_app, recorded_starts
from kmviz.views.payload import pack
from kmviz.views.stage.drawing import MOST_DRAWN
from kmviz.views.stage.scene import Scene
from kmviz.wording import byte_size

SITE_BUDGET = 25_000_000
#: In every file that a later export may replace.
SIGNATURE = "Written by kmviz site"
PLOTLY = "kmviz/plotly.min.js"

#: The points drawn and the events kept of one run. A lesson that is too large gets the next.
_DETAIL = ((MOST_DRAWN, 6_000), (3_000, 1_500), (500, 200))

# The policy makes the browser itself refuse any request elsewhere.
_DOCUMENT = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="{signature}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'self' file: blob:; style-src 'self' file: 'unsafe-inline'; img-src data: blob:">
<link rel="icon" href="data:,">
<link rel="stylesheet" href="kmviz/site.css">
<title>{title}</title>
</head>
<body>
{body}
</body>
</html>
"""
_LESSON = """<main></main>
<noscript>This lesson plays runs of k-means, and needs JavaScript to do so.</noscript>
<script type="application/json" id="lesson">{data}</script>
<script src="kmviz/site.js"></script>"""
_CONTENTS = """<main class="kmv-contents">
<h1>k-means, step by step</h1>
<p>Each lesson asks for your prediction, shows what happens, and ends in free play.</p>
<ol>
{items}
</ol>
<p>The runs here are recorded. Dragging centers, editing points, your own data and Practice need
the kmviz app.</p>
</main>"""
_STARTER = """
import(link("lessons/site.js")).then(({ playLesson }) =>
  playLesson(document.querySelector("main"), JSON.parse(document.getElementById("lesson").text)));
"""


def site_files(
    course: Mapping[str, Lesson],
    report: Callable[[float], None] = lambda share: None,
    budget: int = SITE_BUDGET,
) -> dict[str, bytes]:
    """Every file by its path in the site, in less than `budget` bytes together."""
    pages = {name: f"lesson-{name}.html" for name in course}
    menu = {
        "lessons": menu_of(course),
        "pages": {name: quote(page) for name, page in pages.items()},
        "height": HEIGHT,
    }
    steps: dict[str, list[Step]] = {}
    levels, files = dict.fromkeys(course, 0), _shared_files(course, pages)

    def record(name: str) -> None:
        recorder = _Recorder(*_DETAIL[levels[name]])
        try:
            parts = [recorder.part(step) for step in steps[name]]
        except Exception as error:
            raise course[name].failure(error) from error
        data = menu | {"lesson": name, "parts": parts, "recordings": list(recorder.kept)}
        body = _LESSON.format(data=json.dumps(data).replace("<", "\\u003c"))
        files[pages[name]] = _page(course[name].title, body)
        if recorder.charts and PLOTLY not in files:
            source = resources.files("plotly") / "package_data" / "plotly.min.js"
            files[PLOTLY] = _signed("") + source.read_bytes()

    for done, (name, lesson) in enumerate(course.items()):
        report(done / len(course))
        steps[name] = lesson.steps()
        record(name)
    while (size := sum(map(len, files.values()))) >= budget:
        by_size = sorted(course, key=lambda name: len(files[pages[name]]), reverse=True)
        largest = next((name for name in by_size if levels[name] + 1 < len(_DETAIL)), None)
        if largest is None:
            raise InputError(
                f"The site needs {byte_size(size)}, and the limit is {byte_size(budget)}. The "
                f"largest lesson is {course[by_size[0]].path.name}: give it fewer runs or pictures."
            )
        levels[largest] += 1
        record(largest)
    return files


def _shared_files(course: Mapping[str, Lesson], pages: Mapping[str, str]) -> dict[str, bytes]:
    items = "\n".join(
        f'<li><a href="{quote(pages[name])}">{html.escape(lesson.title)}</a></li>'
        for name, lesson in course.items()
    )
    return {
        "index.html": _page("k-means, step by step", _CONTENTS.format(items=items)),
        "kmviz/site.css": _signed(styles("lessons/site.css", "lessons/lessons.css")),
        "kmviz/site.js": _signed(f"{{{linker('lessons/site.js')}{_STARTER}}}"),
    }


def _page(title: str, body: str) -> bytes:
    return _DOCUMENT.format(signature=SIGNATURE, title=html.escape(title), body=body).encode()


def _signed(source: str) -> bytes:
    return f"/* {SIGNATURE} */\n{source}".encode()


class _Recorder:
    """One lesson's parts. What several of them show is kept once."""

    def __init__(self, most_drawn: int, events: int) -> None:
        self.most_drawn, self.events = most_drawn, events
        self.kept: dict[str, int] = {}
        self.charts = False

    def part(self, step: Step) -> dict[str, Any]:
        """Its `views` are listed by run and then by start."""
        part: dict[str, Any] = {"heading": step.heading}
        if isinstance(step, Play):
            part["play"] = {"runs": list(step.named_runs), "lacking": needs_the_app(step)}
            part["views"] = [
                [
                    self._view(step, stage, stage.run is run) | {"name": name}
                    for name, stage in recorded_starts(step, run).items()
                ]
                for run in step.named_runs.values()
            ]
            return part
        part["views"] = [[self._view(step, step.stage)]]
        if isinstance(step, Predict):
            cards = [card_of(step, step.reveal, answer) for answer in range(len(step.choices))]
            part["answered"] = self._view(step, step.reveal) | {"card": None, "cards": cards}
        return part

    def _view(self, step: Step, stage: Stage, own: bool = True) -> dict[str, Any]:
        """Events take the most room, so they go where they are narrated: in the `own` runs."""
        self.charts |= isinstance(stage.figure, Chart)
        scene, options = scene_for(stage, self.most_drawn), options_for(stage)
        if stage.steps:
            bounds = ("box", "ball") if options.bound else ()
            by_event = own or stage.grain == "event" or "band" in stage.layers
            told = by_event and "story" in stage.panels
            answers = recorded_answers(scene, self.events // (1 if told else 20), None, bounds)
        else:
            answers = _still_answers(scene, stage.at, options.bound)
        recorded = {
            "scene": scene.opening,
            "options": options,
            "figure": figure_for(stage),
            "answers": answers,
        }
        places = {
            name: self.kept.setdefault(encoded(value), len(self.kept))
            for name, value in recorded.items()
        }
        return places | {"card": card_of(step, stage, None)}


def _still_answers(scene: Scene, address: str, bound: str) -> dict[str, Any]:
    """What the player asks for to show this one address."""
    steps = {step["address"]: step for step in scene.outline.steps}
    step = steps.get(address) or steps.get(address.rpartition(".")[0])
    if step is None or bound:
        return recorded_answers(scene, _DETAIL[0][1], None)
    answers: dict[str, Any] = {"detail": {}, "events": {}}
    if step["labels"]:
        answers["detail"][step["labels"]] = pack(scene.detail(step["labels"]))
    if address != step["address"]:
        events = scene.events(step["iteration"])
        answers["events"][step["iteration"]] = pack(events)
        answers["ranks"] = events.get("ranks")
    if step["phase"] == "tree":
        answers["tree"] = pack(scene.tree())
    return answers
