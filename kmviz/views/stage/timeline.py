"""A run's outline: the coarse steps that the player's slider moves through."""

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances import SQUARED
from kmviz.engine.methods import LOCAL_SEARCHES
from kmviz.engine.results import Iteration
from kmviz.views import marks
from kmviz.views.stage.drawing import Drawing
from kmviz.views.stage.narration import outline, seeding
from kmviz.views.stage.payloads import Phase, Step

#: What the forward button says before a step of each phase.
_NAMES = {
    "tree": "Finish the tree",
    "seed": "Finish the seeding",
    "start": "Choose the centers",
    "jump": "A center jumps",
    "assign": "Assign the points",
    "move": "Move the centers",
    "end": "See the result",
}

_NO_BOUND_YET = "Once the centers have moved, kmviz tries to prove how low this run's cost can get."


class Outline:
    """The slider's `steps`: see `payloads.Step` for their fields.

    `centers` has each set of centers that the run passes through, as a (positions, k, d) array, and
    steps refer to those by index. With `show_seeding`, a step shows how the start was drawn.
    """

    def __init__(self, drawing: Drawing, show_seeding: bool = False) -> None:
        self.drawing, trace = drawing, drawing.trace
        self.steps: list[Step] = []
        self._centers: list[Floats] = [trace.iterations[0].before]
        self._trail = 0
        first_method = trace.iterations[0].method
        self._no_bound = _NO_BOUND_YET
        if trace.distance is not SQUARED:
            self._no_bound = outline.bound_text(trace.bound(1), trace.result.cost)
        if drawing.on_tree:
            text = outline.tree_text(drawing)
            step = self._add("tree", 0, "tree", text)
            step |= {"title": "The kd-tree", "line": "store", "inside": True}
        if seeded := show_seeding and seeding.is_drawn(trace):
            step = self._add("seed", 0, "seed", seeding.summary(trace))
            step |= {"title": "Seeding", "heading": "Seeding", "line": "loop"}
            step |= {"inside": True, "events": seeding.EVENTS}
        step = self._add("start", 0, first_method, outline.start_text(drawing))
        step |= {"title": "Start", "name": "Start the run" if seeded else step["name"]}
        for one in trace.iterations:
            self._add_iteration(one)
        self._add_end()
        self.centers = np.stack(self._centers)

    def _add(self, phase: Phase, number: int, script: str, text: str) -> Step:
        heading = f"Iteration {number}" if number else "Building the tree"
        inner = phase in ("jump", "assign", "move")
        step: Step = {
            "phase": phase,
            "iteration": number,
            "script": script,
            "text": text,
            "address": f"{number}.{phase}" if inner else phase,
            "heading": heading,
            "title": f"{heading} · {phase}",
            "name": _NAMES[phase],
            "kind": phase,
            "line": phase,
            "centers": len(self._centers) - 1,
            "before": len(self._centers) - 1,
            "trail": self._trail,
            "labels": 0,
            "bound": 0,
            "noBound": self._no_bound,
            "after": max(0, number - 1),
        }
        self.steps.append(step)
        return step

    def _go_to(self, centers: Floats) -> None:
        if not np.array_equal(centers, self._centers[-1]):
            self._centers.append(centers)

    def _add_iteration(self, one: Iteration) -> None:
        drawing, number = self.drawing, one.number
        if one.relocations:
            self._add_jump(one)
        self._go_to(one.before)
        empty = np.flatnonzero(one.sizes == 0).tolist()
        step = self._add("assign", number, one.method, outline.assign_text(drawing, one))
        step |= {"labels": number, "empty": empty, "inside": True}
        self._go_to(one.centers)
        if one.method in LOCAL_SEARCHES:
            step["centers"] = len(self._centers) - 1
            step |= {"title": f"Iteration {number} · cycle", "name": "Try moving each point"}
        elif not np.array_equal(one.before, one.centers):
            step |= {"cost": one.assigned_cost, "bound": 0 if one.fresh else number - 1}
            step = self._add("move", number, one.method, outline.move_text(drawing, one))
            step |= {"labels": number, "empty": empty}
        step |= {"closes": True, "bound": number, "after": number, "cost": one.cost}

    def _add_jump(self, one: Iteration) -> None:
        self._go_to(one.before)
        self._trail = len(self._centers) - 1
        place, reason = self.drawing.projection.place, one.relocations[0].reason
        arrows = []
        for jump in one.relocations:
            source, target = place(jump.source), place(jump.target)
            arrows.append(marks.line(source, target, arrow=True, dash=True, width=2.5))
            arrows.append(marks.dot(source, shape="ring", radius=10, color=jump.center))
        step = self._add("jump", one.number, one.method, outline.jump_text(self.drawing, one))
        step |= {"line": "loop", "labels": one.number - 1, "marks": arrows}
        if reason == "swap":
            step |= {"title": f"Iteration {one.number} · swap", "name": "Swap", "kind": "swap"}

    def _add_end(self) -> None:
        trace = self.drawing.trace
        last, result = trace.iterations[-1], trace.result
        self._go_to(result.centers)
        rings = [
            marks.dot(self.drawing.place_of(row), shape="ring", radius=10, label="outlier")
            for row in result.outliers[:50]
        ]
        step = self._add("end", last.number, last.method, outline.end_text(self.drawing))
        step |= {
            "title": "Converged" if result.stop_reason == "converged" else "Stopped",
            "line": "loop",
            # One past the last iteration stands for the result.
            "labels": last.number + 1,
            "bound": last.number,
            "after": last.number,
            "cost": result.cost,
            "closes": True,
            "marks": rings,
            "empty": result.empty_clusters,
            "offersLkm": last.method not in ("lkm", "k-medians") and trace.k > 1,
        }
