"""The floor under an image's error, in decibels."""

import math

from kmviz.imaging.traced.colors import TracedColors
from kmviz.imaging.traced.image import TracedImage
from kmviz.views.floor.verdict import NEAR, is_met
from kmviz.views.images.payloads import ImageFloor
from kmviz.views.stage.ending import floor_progress
from kmviz.wording import UP, decibels

#: A share of the error, about 0.02 dB. A smaller gain hardly shows in two decimals.
_NOTABLE_GAIN = 0.005


def floor(traced: TracedImage) -> ImageFloor:
    """The floor so far, as a mean squared distance, and what it says of the run."""
    trace = traced.trace
    if trace is None:
        return {"value": 0, "done": True, "text": ""}
    value, lower, _, done = floor_progress(trace)
    cost, others = trace.result.cost, f"{trace.k} {traced.center_name}"
    error = "this error"
    if isinstance(traced, TracedColors):
        error = f"the error in {traced.plan.embedding.space.title}"
        if len(traced.points) < len(traced.plan.histogram):
            error += " of the pooled colors"
    if not done:
        text = f"Proving how much better any {others} could be…"
    elif not value:
        text = ""
    elif is_met(value, cost):
        text = f"By {error}, no {others} are better."
    else:
        most = decibels(10 * math.log10(cost / value), UP)
        text = f"By {error}, no {others} are more than {most} better."
        if 0 < lower < cost * (1 - _NOTABLE_GAIN) and not trace.options.fixed:
            text += f" A search gained {decibels(10 * math.log10(cost / lower))}."
        elif cost > value * (1 + NEAR) and not trace.options.fixed:
            text += " A search found none that are clearly better."
    return {"value": value / trace.data.total_weight, "done": done, "text": text}
