"""The sentence, the lit line of pseudocode and the marks for every step and event of a run.

An event's frame is a dict. `kind` titles it, `name` is what the forward button says before it,
`text` is its sentence, `line` names a line of pseudocode, and `marks` are drawn with it. It may
also have `candidates`, `champion`, `rival` and `dropped` (centers), `node` and its `span` in tree
order, and a `balance` of two compared numbers.
"""

from collections.abc import Callable
from typing import Any

from kmviz.views.stage.narration import boxes, points
from kmviz.views.stage.narration.setting import Frame, Setting

#: By the event's class. A method with a new kind of event adds its narrator to one of these.
NARRATORS: dict[type, Callable[[Setting, Any], Frame]] = boxes.NARRATORS | points.NARRATORS

__all__ = ["NARRATORS", "Frame", "Setting"]
