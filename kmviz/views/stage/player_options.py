"""How a player is set up: its layers, tools and panels, and where it stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kmviz.views.marks import Mark

#: name: (label, tooltip). The toolbar offers those that mean something for the run.
LAYERS = {
    "cells": ("Cells", "Voronoi cells: the part of the plane nearest each center"),
    "boxes": ("Boxes", "kd-tree boxes that went to one center whole, in its color"),
    "cuts": ("Cuts", "The kd-tree over the centers"),
    "subclusters": ("Subclusters", "Each circle has the root-mean-square radius of its points"),
    "node": ("Current box", "When stepping by event: the box or point in hand, and its candidates"),
    "test": (
        "Deciding line",
        "When stepping by event: the bisector and the corner that decide a test",
    ),
    "names": ("Names", "What each point is called"),
    "trails": ("Trails", "Where each center has been"),
    "switched": ("Switched points", "Rings around the points that just changed cluster"),
    "bound": (
        "Lower bounds",
        "Where this run's centers must end, and the two lower bounds under the cost",
    ),
    "band": ("Band", "The indecisive band, where Lloyd keeps a point that LKM would move"),
    "exact": ("Exact", "Where exact Lloyd puts the centers"),
    "tree": ("Tree", "The kd-tree as a diagram under the stage"),
}

TOOLS = ("drag", "place", "add", "erase", "lkm", "lower")
PANELS = (
    "toolbar",
    "transport",
    "story",
    "code",
    "cost",
    "work",
    "events",
    "breakpoints",
    "inspect",
    "lower",
    "floor",
    "clusters",
)


@dataclass(frozen=True)
class PlayerOptions:
    """The player gets these fields as they are."""

    #: An address: "start", "3.assign", "3.assign.17" (its 17th event), "3.move", "end" or "tree.1".
    #: With a new `revision`, "here" stays where the player is.
    step: str = "1.assign"
    #: "iteration", "half" or "event".
    granularity: str = "half"
    #: Names from LAYERS, and "axes".
    layers: Sequence[str] = (*(name for name in LAYERS if name != "tree"), "axes")
    #: "box" or "ball"; "" leaves bounds out, and charts the cost alone.
    bound: str = "box"
    #: Each axis fills the stage, in place of one scale for both.
    stretch: bool = False
    #: False shows the data alone: no centers, and nothing that follows from them.
    centers: bool = True
    #: When this changes, the player goes to `step` and shows `notice`; with `reset` it also takes
    #: `granularity`, `layers`, `bound` and `stretch` again. Until then those are the visitor's.
    revision: str | int = 0
    reset: bool = True
    notice: str = ""
    #: From TOOLS. They work only where someone handles the edits.
    tools: Sequence[str] = ()
    panels: Sequence[str] = PANELS
    marks: Sequence[Mark] = field(default_factory=tuple)
    #: A CSS length: of the whole player, or of its stage if `stacked` puts the panels underneath.
    height: str = "640px"
    stacked: bool = False
    #: The player is the whole page, so it takes the wheel and the keyboard without a click.
    fill: bool = False
    #: The editing and zooming tools wait behind a button.
    folds_tools: bool = False

    #: The clusters' names, as far as they have any.
    names: Sequence[str] = ()
    #: The tab to open when the `revision` changes: "code", "table", "clusters" or "events".
    tab: str = ""
