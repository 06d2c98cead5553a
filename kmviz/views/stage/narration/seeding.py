"""The start, one center at a time: each point's odds, and then the draw."""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.events import CenterChosen
from kmviz.engine.replay import Recording
from kmviz.engine.seeding.draws import ONE_BY_ONE
from kmviz.views import marks
from kmviz.views.methods import Script
from kmviz.views.stage.drawing import Drawing, sample_rows
from kmviz.views.stage.payloads import Frame
from kmviz.wording import capitalized, counted, listing, number, percent

#: The seeding's number among the iterations whose events can be asked for.
EVENTS = -1
#: The halos in one frame, and in all of them.
_MOST_HALOS, _ALL_HALOS = 1_500, 100_000

_FIRST = """
first | put center 0 on a random point
loop  | for each further center:
"""
_ODDS = "odds  |   D² ← each point's distance² to its nearest\n"
_CODE = {
    "random-points": "draw  |   put it on a random point that has none",
    "farthest-first": "draw  |   put it on the point farthest from all so far",
    "plain-k-means++": _ODDS + "draw  |   put it on a point drawn with odds D²",
    "k-means++": f"{_ODDS}draw  |   draw a few points with odds D²,\n"
    "draw  |   and keep the one that lowers the cost most",
}


def is_drawn(trace: Recording) -> bool:
    return isinstance(trace.options.init, str) and trace.options.init in ONE_BY_ONE


def script_of(trace: Recording) -> Script:
    return Script("Seeding", "", _FIRST + _CODE[str(trace.options.init)])


def summary(trace: Recording) -> str:
    return (
        f"The seeding has placed {counted(trace.k, 'center')}, each on a point. Another start seed"
        " gives other draws."
    )


def frames_of(drawing: Drawing) -> list[Frame]:
    """The seeding's frames."""
    trace, frames = drawing.trace, []
    rows = sample_rows(len(drawing.rows), min(_MOST_HALOS, _ALL_HALOS // trace.k))
    weights = 1.0 if trace.weights is None else trace.weights[drawing.rows[rows]]
    nearest = np.full(len(rows), np.inf)
    for event in trace.seeding():
        if event.center and "++" in str(trace.options.init):
            frames.append(_odds(event, drawing.places[rows], weights * nearest, trace))
        frames.append(_draw(drawing, event))
        squares = np.square(drawing.points[rows] - trace.points[event.point]).sum(axis=1)
        nearest = np.minimum(nearest, squares)
    return frames


def _odds(event: CenterChosen, places: Floats, odds: Floats, trace: Recording) -> Frame:
    weighted = "" if trace.weights is None else ", times its weight"
    text = (
        f"Each point's odds of being drawn for center {event.center} are its squared distance to"
        f" the nearest center so far{weighted}. A halo's area shows them."
    )
    halos = marks.halos(places, odds, color=event.center, radius=28 if len(odds) <= 100 else 11)
    name, placed = "Weigh the points", event.center
    return Frame(kind="odds", name=name, line="odds", text=text, marks=[halos], placed=placed)


def _draw(drawing: Drawing, event: CenterChosen) -> Frame:
    trace, center = drawing.trace, event.center
    point, chance = drawing.naming.called(event.point), percent(event.chance)
    drawn = []
    if not center or trace.options.init == "random-points":
        text = f"Center {center} goes on {point}, picked at random. Its chance was {chance}."
    elif trace.options.init == "farthest-first":
        text = (
            f"Center {center} goes on {point}, which is farthest from the centers so far:"
            f" {number(event.distance**0.5, 3)} from the nearest."
        )
    elif len(event.drawn) == 1:
        text = (
            f"Center {center} goes on {point}. Its squared distance of {number(event.distance, 3)}"
            f" gave it a chance of {chance}."
        )
    else:
        costs = {row: number(cost) for row, cost in zip(event.drawn, event.costs, strict=True)}
        text = (
            f"{len(event.drawn)} draws, ringed, would leave the cost at"
            f" {listing(costs.values(), 9)}. {capitalized(point)} leaves the least, so center"
            f" {center} goes there."
        )
        drawn = [
            marks.dot(drawing.place_of(row), shape="ring", radius=17, color=center, label=cost)
            for row, cost in costs.items()
        ]
    kind, line = f"center {center}", "draw" if center else "first"
    return Frame(
        kind=kind, name=f"Place {kind}", line=line, text=text, marks=drawn, placed=center + 1
    )
