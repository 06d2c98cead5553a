"""A lesson's stage as the player and player/lessons/figure.js take it."""

from typing import Any

from kmviz.lessons.card import figure_of
from kmviz.lessons.parts import Chart, Stage
from kmviz.views.stage.drawing import MOST_DRAWN
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene

#: lessons.css shrinks the margins during a presentation.
HEIGHT = "max(520px, 100dvh - var(--kmv-margins, 76px))"
LABEL_SIZE = 20
#: The height of a stage that has a chart under it, without and with the player's buttons.
_STRIP = {False: "170px", True: "225px"}


def scene_for(stage: Stage, most_drawn: int = MOST_DRAWN) -> Scene:
    return Scene(
        stage.run,
        stage.projection,
        colors=stage.colors,
        frame=stage.frame,
        most_drawn=most_drawn,
        band="band" in stage.layers,
    )


def options_for(stage: Stage) -> PlayerOptions:
    return PlayerOptions(
        step=stage.at,
        granularity=stage.grain,
        layers=stage.layers,
        bound="box" if "bound" in stage.layers else "",
        panels=stage.panels,
        marks=[{"font": LABEL_SIZE, **mark} for mark in stage.marks],
        height=_STRIP[stage.steps] if _layout(stage) == "chart" else HEIGHT,
        centers=stage.centers,
        stretch=stage.stretch,
    )


def figure_for(stage: Stage) -> dict[str, Any]:
    layout = _layout(stage)
    height = f"calc({HEIGHT} - {_STRIP[stage.steps]} - 8px)" if layout == "chart" else HEIGHT
    return (figure_of(stage.figure) if stage.figure else {}) | {"layout": layout, "height": height}


def _layout(stage: Stage) -> str:
    if isinstance(stage.figure, Chart) and not stage.figure.beside:
        return "chart"
    return "beside" if stage.figure else "plain"
