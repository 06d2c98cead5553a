"""Free play without the app: other starts to choose among, in place of editing."""

from dataclasses import replace
from typing import Any

from kmviz import api
from kmviz.engine.errors import InputError
from kmviz.lessons.parts import Play, Stage
from kmviz.traces import Trace
from kmviz.wording import capitalized, listing

_DRAWS = 12
_LKM = "Continue with LKM"
_NEEDS = {
    "drag": "dragging centers",
    "place": "placing centers",
    "add": "editing points",
    "erase": "editing points",
}


def rerun(run: Trace, **changes: Any) -> Trace:
    """One run with the same settings, but for `changes`, which may also give other `points`."""
    given: dict[str, Any] = {"points": run.points, "weights": run.weights, "columns": run.columns}
    given["restarts"] = 1
    return api.trace(**vars(run.options) | given | changes)


def recorded_starts(step: Play, run: Trace) -> dict[str, Stage]:
    """The lesson's own start, and those of a few random ones that differ most in how they go."""
    runs = {"As given": run}
    if {"drag", "place"} & set(step.tools):
        drawn = [rerun(run, init="random-points", seed=seed) for seed in range(_DRAWS)]
        picks = [
            min(drawn, key=lambda each: (_cost(each), len(each.iterations))),
            max(drawn, key=lambda each: (_cost(each), -len(each.iterations))),
            max(drawn, key=lambda each: len(each.iterations)),
        ]
        distinct = sorted({drawn.index(pick) for pick in picks})
        runs |= {f"Start {'ABC'[at]}": drawn[seed] for at, seed in enumerate(distinct)}
        runs["k-means++"] = rerun(run, init="k-means++")
    if "lkm" in step.tools:
        runs[_LKM] = run.continued(len(run.iterations), algorithm="lkm")
    stages = {}
    for name, each in runs.items():
        try:
            stages[name] = step.stage(each)
        except InputError:
            # As in the app, a lesson may refuse an edited run.
            if each is run:
                raise
    if _LKM in stages:
        stages[_LKM] = replace(stages[_LKM], at=f"{len(run.iterations)}.assign")
    return stages


def needs_the_app(step: Play) -> str:
    """A sentence on what the text asks for and a recording cannot do, or ""."""
    if step.compares:
        return "Trying the other models on these points needs the app."
    needs = list(dict.fromkeys(_NEEDS[tool] for tool in step.tools if tool in _NEEDS))
    if not needs:
        return ""
    instead = " Here, choose among recorded starts." if {"drag", "place"} & set(step.tools) else ""
    return (
        f"{capitalized(listing(needs))} {'needs' if len(needs) == 1 else 'need'} the app.{instead}"
    )


def _cost(run: Trace) -> float:
    return float(f"{run.result.cost:.6g}")
