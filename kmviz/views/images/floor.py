"""The floor under an image's error, in decibels."""

from typing import Any

from kmviz.experiments.quick_search import CLEAR_GAIN
from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.image import TracedImage
from kmviz.views.floor.verdict import NEAR, decibels, is_met
from kmviz.views.stage.ending import standing_of


def floor(traced: TracedImage) -> dict[str, Any]:
    """The floor so far, as a mean squared distance, and what it says of the run."""
    trace = traced.trace
    if trace is None:
        return {"value": 0, "done": True, "text": ""}
    value, lower, _, done = standing_of(trace)
    cost, others = trace.result.cost, f"{trace.k} {traced.center_name}"
    error = "this error"
    if isinstance(traced, TracedColors):
        error = f"the error in {traced.plan.embedding.space.title}"
        error += " of the pooled colors" * (len(traced.points) < len(traced.plan.histogram))
    if not done:
        text = f"Proving how much better any {others} could be…"
    elif not value:
        text = ""
    elif is_met(value, cost):
        text = f"By {error}, no {others} are better."
    else:
        text = f"By {error}, no {others} are more than {decibels(cost, value)} better."
        if lower < cost * (1 - 5 * CLEAR_GAIN) and not trace.options.fixed:
            text += f" A search gained {decibels(cost, lower, round)}."
        elif cost > value * (1 + NEAR) and not trace.options.fixed:
            text += " That gap is unproved: none better were found."
    return {"value": value / trace.data.total_weight, "done": done, "text": text}
