"""A trace as the player sees it: an opening, and answers to its questions about the rest."""

import hashlib
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kmviz.data.scaling import Scaling
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.distances import SQUARED
from kmviz.engine.errors import InputError
from kmviz.engine.machine.lazy import cached_property
from kmviz.engine.methods import LOCAL_SEARCHES, METHODS
from kmviz.engine.options import one_of, whole_number
from kmviz.engine.replay import Recording
from kmviz.views.colors import CENTER_COLORS, cluster_colors, css_color
from kmviz.views.floor.story import ProofFrame, ProofScene
from kmviz.views.marks import Annotation
from kmviz.views.methods import SCRIPTS, TREE_BUILDING
from kmviz.views.payload import pack
from kmviz.views.projection import Projection
from kmviz.views.stage import breakpoints, details, tree_diagram
from kmviz.views.stage.drawing import MOST_DRAWN, MOST_STEPPED, Drawing
from kmviz.views.stage.ending import ending_of, floor_of, story_of
from kmviz.views.stage.inspector import Inspector
from kmviz.views.stage.narration import seeding
from kmviz.views.stage.narration.outline import agreement_text
from kmviz.views.stage.payloads import (
    Detail,
    Diagram,
    Ending,
    Events,
    FloorSoFar,
    Inspection,
    LayerChoice,
    Picture,
    RunBound,
    RunScene,
    SearchResult,
)
from kmviz.views.stage.player_options import LAYERS
from kmviz.views.stage.rows import Naming
from kmviz.views.stage.timeline import Outline
from kmviz.wording import counted

#: Beyond this many point-center-column triples, bounds wait until they are asked for.
_QUICK_BOUNDS = 50_000_000
#: Seconds after which an answer stops adding further bounds.
_BOUNDS_SLICE = 0.1
#: The names of more points than this would hide the picture.
_MOST_NAMED = 100


class Scene:
    """A run prepared for the player. It is safe to use from several threads.

    `classes` are the rows' known classes, to compare with the result. Scenes with the same `space`
    keep the visitor's zoom and pan; by default those are the ones with the same points and axes.
    `colors` replace the usual palette, or are `CENTER_COLORS`. `frame` has further places for the
    home view to include.
    `names` are what the points are called, and `scaling` leads back to the table's own units.
    `band` shows LKM's band around a run of another method.
    """

    #: The draws of the start can be stepped through, as the events of iteration -1.
    tells_seeding = False

    def __init__(
        self,
        trace: Recording,
        projection: Projection | None = None,
        *,
        classes: NDArray[np.object_] | None = None,
        space: str | None = None,
        colors: Sequence[str] | None = None,
        frame: ArrayLike = (),
        most_drawn: int = MOST_DRAWN,
        names: Sequence[str] | NDArray[np.object_] | None = None,
        scaling: Scaling | None = None,
        band: bool = False,
    ) -> None:
        self._band = band or any(one.method in LOCAL_SEARCHES for one in trace.iterations)
        self.trace, self._classes = trace, classes
        self.projection = projection or Projection.of(trace.points, trace.columns)
        self.drawing = Drawing(
            trace, self.projection, most_drawn, Naming(trace.columns, names, scaling)
        )
        self.colors = list(colors or cluster_colors(self.projection.apply(trace.result.centers)))
        self._frame = np.reshape(np.asarray(frame, np.float64), (-1, self.projection.dims))
        self.outline = Outline(self.drawing, show_seeding=self.tells_seeding)
        if colors is CENTER_COLORS:
            for step in self.outline.steps:
                step["colors"] = list(map(css_color, self.outline.centers[step["centers"]]))
            self.colors = self.outline.steps[-1]["colors"]
        if classes is not None:
            rows = self.drawing.rows
            self.outline.steps[-1]["text"] += agreement_text(
                classes[rows], trace.result.labels[rows]
            )
        picture = _digest(self.drawing.places, self.projection.axes, self._frame)
        self.space = _digest(space, self.projection.axes) if space else picture
        told = [step["text"] for step in self.outline.steps]
        methods = [(one.method, one.work) for one in trace.iterations]
        told += ["band"] if band else []
        told += [] if names is None else [str(names[row]) for row in self.drawing.rows]
        #: Equal for scenes that show the same run in the same way.
        self.id = _digest(
            picture, self.outline.centers, told, methods, trace.options.order, self.colors
        )

    @cached_property
    def opening(self) -> bytes:
        """All that the player needs for its first picture, packed."""
        trace, drawing, projection = self.trace, self.drawing, self.projection
        methods = {one.method for one in trace.iterations}
        code = {name: SCRIPTS[name].lines() for name in methods} | {"tree": TREE_BUILDING.lines()}
        code |= {"seed": seeding.script_of(trace).lines()} if seeding.is_drawn(trace) else {}
        offered = [
            name for name in breakpoints.BREAKPOINTS if drawing.on_tree or name != "blacklisted"
        ]
        scene: RunScene = {
            **self._picture(),
            "id": self.id,
            "k": trace.k,
            "colors": self.colors,
            "centers": projection.apply(self.outline.centers),
            "steps": self.outline.steps,
            "iterations": [
                {"pairs": one.work.pairs, "fresh": one.fresh} for one in trace.iterations
            ],
            "bruteForce": len(trace.data.points) * trace.k,
            "slowBounds": trace.points.size * trace.k > _QUICK_BOUNDS,
            "code": code,
            "layers": self._layers(methods),
            "breakpoints": [
                {"name": name, "label": each.label, "subject": each.subject}
                for name, each in breakpoints.BREAKPOINTS.items()
                if name in offered
            ],
            "firstDetail": self.detail(1),
        }
        return pack(scene)

    def _picture(self) -> Picture:
        """The points, their axes, and what this view of them can and cannot show."""
        trace, drawing, projection = self.trace, self.drawing, self.projection
        (n, d), places = trace.points.shape, drawing.places
        height = np.eye(projection.dims)[1] * projection.strip
        hidden, captions = self._hidden(), []
        # NumPy finds a column's extremes many times faster if the column is contiguous.
        framed = np.asfortranarray(np.vstack([places, self._frame]))
        if drawing.sampled:
            captions.append(
                f"A random {len(places):,} of {n:,} points are drawn. All are clustered."
            )
        if projection.strip and places[:, 1].any():
            captions.append("There is one column: points are scattered upward only to be seen.")
        # Single precision halves a large sample's bytes, if it holds the digits that are shown.
        single = drawing.sampled and drawing.digits == 4 and 1e-30 < np.abs(framed).max() < 1e30
        editable = ["lkm", "lower"]
        editable += ["drag", "place"] if projection.dims == 2 else []
        editable += ["add", "erase"] if projection.exact else []
        picture: Picture = {
            **drawing.naming.for_hover(
                drawing.rows, drawing.points, projection.columns is not None
            ),
            "space": self.space,
            "dims": projection.dims,
            "flat": bool(projection.strip),
            "exact": projection.exact,
            "manhattan": trace.distance is not SQUARED,
            "axes": projection.axes,
            "digits": drawing.digits,
            "points": places.astype(np.float32) if single else places,
            "rows": drawing.rows if drawing.sampled else None,
            "extent": {
                "lower": (framed.min(axis=0) - height).tolist(),
                "upper": (framed.max(axis=0) + height).tolist(),
            },
            "hidden": hidden,
            "editable": editable,
            "caption": " ".join([*captions, hidden.get("cells", "")]).strip(),
            "description": f"{counted(n, 'point')} in {counted(d, 'column')}, with"
            f" {counted(trace.k, 'center')}. N goes to a center, and Enter inspects it.",
        }
        if (found := drawing.subclusters) and found.members is not None:
            # A circle wears the color of one of its drawn points, so it needs one.
            members, samples = np.unique(found.members[drawing.rows], return_index=True)
            members, samples = members[members >= 0], samples[members >= 0]
            middles, radii = projection.apply(found.centers[members]), found.radii[members]
            picture["subclusters"] = {"places": middles, "radii": radii, "samples": samples}
        if self._classes is not None:
            names, codes = np.unique(self._classes[drawing.rows].astype(str), return_inverse=True)
            picture["classes"] = {"names": names.tolist(), "codes": codes}
        return picture

    def _hidden(self) -> dict[str, str]:
        """The layers that this view cannot show, and why."""
        projection, hidden = self.projection, {}
        if projection.dims == 3:
            hidden["cells"] = "Drag to turn the view. Cells are drawn only in a flat one."
        elif not projection.exact:
            hidden["cells"] = (
                f"Cells are hidden: the clustering uses {len(projection.origin)} columns, so its"
                " borders are not lines in this picture."
            )
        if "cells" in hidden:
            hidden["band"] = hidden["cells"]
        if not self._band:
            hidden["band"] = "The band belongs to LKM."
        if not projection.keeps_boxes:
            reason = "Boxes follow the columns, so they are drawn only in a view of columns."
            hidden |= dict.fromkeys(("boxes", "cuts", "test"), reason)
        return hidden

    def _layers(self, methods: set[str]) -> list[LayerChoice]:
        needs = dict.fromkeys(("boxes", "test", "tree"), self.drawing.on_tree) | {
            "names": self.drawing.naming.names is not None
            and len(self.drawing.rows) <= _MOST_NAMED,
            "band": self._band,
            "cuts": "kd-centers" in methods,
            "exact": "approximate" in methods,
            "bound": any(METHODS[name].exact for name in methods)
            and self.trace.options.algorithm != "lkm",
            "subclusters": self.drawing.subclusters is not None,
        }
        return [
            {"name": name, "label": label, "help": tooltip}
            for name, (label, tooltip) in LAYERS.items()
            if needs.get(name, True)
        ]

    @property
    def answers(self) -> dict[str, Callable[..., Any]]:
        """The questions that the player may ask. Their arguments come from the browser."""
        methods = (self.detail, self.events, self.tree, self.bounds, self.inspect, self.search)
        floor = (self.lower, self.floor, self.proof, self.proof_frame, self.probe)
        return {method.__name__: method for method in (*methods, *floor)}

    def _iteration(self, number: int, least: int = 1, beyond: int = 0) -> int:
        return whole_number("The iteration", number, least, len(self.trace.iterations) + beyond)

    def _position(self, step: int, event: int | None) -> tuple[int, int | None]:
        step = whole_number("The step", step, 0, len(self.outline.steps) - 1)
        return step, None if event is None else whole_number("The event", event, 0)

    def detail(self, number: int) -> Detail:
        return details.detail_of(self.drawing, self._iteration(number, beyond=1))

    def events(self, number: int, limit: int = MOST_STEPPED) -> Events:
        """An iteration's events as frames. Iteration 0 is the building of the tree."""
        if number == seeding.EVENTS:
            return {"frames": seeding.frames_of(self.drawing)}
        if self._iteration(number, least=0 if self.drawing.on_tree else 1) == 0:
            return tree_diagram.building_of(self.drawing)
        return details.events_of(
            self.drawing, number, whole_number("The limit", limit, 1, MOST_STEPPED)
        )

    def tree(self) -> Diagram:
        if not self.drawing.on_tree:
            raise InputError("This run uses no kd-tree over its points.")
        return tree_diagram.diagram_of(self.drawing)

    def bounds(self, method: str, numbers: list[int]) -> list[RunBound]:
        """The first of these iterations' bounds, and as many more as can be had quickly."""
        method, deadline = one_of("The bound", method, BOUNDS), time.monotonic() + _BOUNDS_SLICE
        found: list[RunBound] = []
        for number in numbers:
            if found and time.monotonic() > deadline:
                break
            found.append(details.bound_of(self.drawing, self._iteration(number), method))
        return found

    def lower(self) -> Ending:
        return ending_of(self.trace)

    def floor(self) -> FloorSoFar:
        return floor_of(self.trace)

    def proof(self) -> ProofScene:
        return story_of(self.trace).opening(self.trace.columns)

    def proof_frame(self, index: int) -> ProofFrame:
        return story_of(self.trace).frame(index)

    def probe(self, index: int, x: float, y: float) -> Annotation:
        return story_of(self.trace).probe(index, x, y)

    def inspect(self, kind: str, index: int, step: int, event: int | None = None) -> Inspection:
        return Inspector(self.outline, *self._position(step, event)).report(kind, index)

    def search(
        self,
        name: str,
        direction: int,
        step: int,
        event: int | None = None,
        subject: int | None = None,
        method: str = "box",
        resume: int | None = None,
    ) -> SearchResult:
        query = breakpoints.Query(self.drawing, subject, method)
        resume = None if resume is None else self._iteration(resume)
        position = self._position(step, event)
        return breakpoints.search(self.outline, name, query, position, direction == 1, resume)


def _digest(*parts: object) -> str:
    state = hashlib.sha256()
    for part in parts:
        state.update(part.tobytes() if isinstance(part, np.ndarray) else ascii(part).encode())
    return state.hexdigest()[:16]
