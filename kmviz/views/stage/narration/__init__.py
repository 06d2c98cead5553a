"""The sentence, the lit line of pseudocode and the marks for every step and event of a run."""

from collections.abc import Callable
from typing import Any

from kmviz.views.stage.narration import boxes, points
from kmviz.views.stage.narration.setting import Setting
from kmviz.views.stage.payloads import Frame

#: By the event's class. A method with a new kind of event adds its narrator to one of these.
NARRATORS: dict[type, Callable[[Setting, Any], Frame]] = boxes.NARRATORS | points.NARRATORS

__all__ = ["NARRATORS", "Setting"]
