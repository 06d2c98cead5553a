"""The Table tab: a small run's worked table, at the current step and as a file."""

from typing import Any

from kmviz.engine.distances import SQUARED
from kmviz.engine.errors import InputError
from kmviz.engine.options import one_of, whole_number
from kmviz.views.exercises.documents import DOCUMENTS
from kmviz.views.exercises.worked import Working, is_workable
from kmviz.views.stage.timeline import Outline


class WorkedTable:
    def __init__(self, outline: Outline) -> None:
        self._steps, self._drawing = outline.steps, outline.drawing

    def _working(self, roots: object) -> Working:
        trace, naming = self._drawing.trace, self._drawing.naming
        if not is_workable(trace):
            raise InputError("Only a small run of k-means or k-medians has a worked table.")
        return Working(trace, [naming.called(row) for row in range(len(trace.points))], bool(roots))

    def worked(self, step: int, roots: bool = False) -> dict[str, Any]:
        at = self._steps[whole_number("The step", step, 0, len(self._steps) - 1)]
        working = self._working(roots)
        if not at["iteration"]:
            return vars(working.start())
        if at["phase"] == "end":
            return vars(working.result())
        one = self._drawing.iteration(at["iteration"])
        sections = {"jump": working.jump, "assign": working.assignment, "move": working.move}
        return vars(sections[at["phase"]](one))

    def worked_file(self, kind: str, roots: bool = False) -> dict[str, str]:
        write, trace = DOCUMENTS[one_of("The format", kind, DOCUMENTS)], self._drawing.trace
        title = f"{'k-means' if trace.distance is SQUARED else 'k-medians'}, worked by hand"
        return {"text": write(title, self._working(roots).sections())}
