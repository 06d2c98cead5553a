"""One sentence for each step of a study, with that step's own numbers."""

from kmviz.engine.records import Iteration
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.recipe import SPLIT_MERGE
from kmviz.imaging.studies.colors import ColorStudy
from kmviz.imaging.studies.study import Study
from kmviz.wording import counted, number, percent

_STARTS = {SPLIT_MERGE: "splitting and merging", "given": "splitting and merging around yours"}
_ENDINGS = {
    "converged": "Nothing moves any more.",
    "tol": "The gain became negligible.",
    "max_iter": "That was the last iteration allowed.",
}


def captions(study: Study, init: str) -> list[tuple[str, str]]:
    """A title and a sentence for each step. `init` names the start."""
    if study.trace is None:
        return [("Result", f"No clustering was needed. {_finish(study)}")]
    iterations = study.trace.iterations
    costs = step_costs(study)
    how = _STARTS.get(init, init.replace("-p", " p"))
    centers = counted(len(study.order), study.center_name[:-1])
    start = f"{centers}, chosen by {how}, for {counted(len(study.points), study.point_name[:-1])}."
    return [
        ("Start", start),
        *(
            (f"Iteration {one.number} of {len(iterations)}", _iteration(study, one, before))
            for one, before in zip(iterations, costs, strict=False)
        ),
        ("Result", f"{_ENDINGS[study.trace.result.stop_reason]} {_finish(study)}"),
    ]


def step_costs(study: Study) -> list[float]:
    """The mean squared distance at the start and after each iteration."""
    if study.trace is None:
        return []
    iterations = study.trace.iterations
    costs = [iterations[0].assigned_cost, *(one.cost for one in iterations)]
    return [cost / float(study.weights.sum()) for cost in costs]


def _iteration(study: Study, iteration: Iteration, before: float) -> str:
    after = iteration.cost / float(study.weights.sum())
    moved = f"{counted(iteration.moved, study.point_name[:-1])} changed cluster"
    if iteration.number == 1:
        moved = "Centers moved to their means"
    if iteration.relocations:
        moved = f"{counted(len(iteration.relocations), 'center')} jumped. {moved}"
    if after == before or not before:
        return f"{moved}, and the mean cost stayed at {number(after, 5)}."
    change = f"{'fell' if after < before else 'rose'} by {percent(abs(before - after), before)}"
    return f"{moved}, and the mean cost {change} to {number(after, 5)}."


def _finish(study: Study) -> str:
    if not isinstance(study, ColorStudy):
        return f"Every {study.point_name[:-1]} has its nearest center."
    if study.dither == "none":
        return "Every pixel has its nearest color of the palette."
    method = DITHERS[study.dither]
    return f"{method} dithering mixes the palette's colors."
