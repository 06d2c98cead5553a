"""One sentence for each step of a traced image, with that step's own numbers."""

import numpy as np

from kmviz.engine.results import Iteration
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.recipe import SPLIT_MERGE
from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.image import WHOLE, TracedImage
from kmviz.wording import apart, counted, number, percent

_STARTS = {SPLIT_MERGE: "splitting and merging", "given": "splitting and merging around yours"}
_ENDINGS = {
    "converged": "Nothing moves any more.",
    "tol": "The gain became negligible.",
    "max_iter": "That was the last iteration allowed.",
}


def captions(traced: TracedImage, init: str) -> list[tuple[str, str]]:
    """A title and a sentence for each step. `init` names the start."""
    if traced.trace is None:
        return [("Result", f"No clustering was needed. {_finish(traced)}")]
    iterations = traced.trace.iterations
    costs = step_costs(traced)
    how = _STARTS.get(init, init.replace("-p", " p"))
    centers = counted(len(traced.order), traced.center_name[:-1])
    start = (
        f"{centers}, chosen by {how}, for {counted(len(traced.points), traced.point_name[:-1])}."
    )
    return [
        ("Start", start),
        *(
            (f"Iteration {one.number} of {len(iterations)}", _iteration(traced, one, before))
            for one, before in zip(iterations, costs, strict=False)
        ),
        ("Result", f"{_ENDINGS[traced.trace.result.stop_reason]} {_finish(traced)}"),
    ]


def step_costs(traced: TracedImage) -> list[float]:
    """The mean squared distance at the start and after each iteration."""
    if traced.trace is None:
        return []
    iterations = traced.trace.iterations
    costs = [iterations[0].assigned_cost, *(one.cost for one in iterations)]
    return [cost / float(traced.weights.sum()) for cost in costs]


def _iteration(traced: TracedImage, iteration: Iteration, before: float) -> str:
    after = iteration.cost / float(traced.weights.sum())
    moved = f"{counted(iteration.moved, traced.point_name[:-1])} changed cluster"
    if iteration.number == 1:
        moved = "Centers moved to their means"
    if iteration.relocations:
        moved = f"{counted(len(iteration.relocations), 'center')} jumped. {moved}"
    if after == before:
        return f"{moved}, and the mean cost stayed at {number(after)}."
    first, second = apart(before, after)
    verb = "fell" if after < before else "rose"
    return f"{moved}, and the mean cost {verb} from {first} to {second}."


def _finish(traced: TracedImage) -> str:
    if not isinstance(traced, TracedColors):
        return f"Every {traced.point_name[:-1]} has its nearest center."
    if traced.dither == "none":
        return "Every pixel has its nearest color of the palette."
    method = DITHERS[traced.dither]
    changed = int(np.count_nonzero(traced.dithered(WHOLE)))
    if not changed:
        return "No smooth area needed dithering."
    return (
        f"{method} dithering changed {percent(changed, traced.result.indices.size)} of the pixels."
    )
