"""What a lesson is made of: steps that tell, ask for a prediction, or leave the visitor to play.

In a text, a blank line starts a paragraph and **this** is bold. Nothing else is markup.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kmviz.engine.errors import InputError
from kmviz.traces import Trace
from kmviz.views.marks import Mark
from kmviz.views.projection import Projection


class Bar(NamedTuple):
    """A number to compare with others, under the text."""

    label: str
    value: float
    #: How the value is written, if not as a plain number.
    shown: str = ""
    highlighted: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """A Plotly figure under the stage. `frames` adds traces to it at the player's addresses."""

    figure: Any
    description: str
    frames: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    #: Beside a stage of full height, and not under a strip.
    beside: bool = False


@dataclass(frozen=True, eq=False)
class Photo:
    """A picture beside the stage. `frames` has a second one for the player's addresses."""

    pixels: NDArray[np.uint8]
    caption: str
    #: address: (h, w) indices into a (k, 3) palette, and a caption.
    frames: Mapping[str, tuple[NDArray[np.uint8], NDArray[np.uint8], str]] = field(
        default_factory=dict
    )


@dataclass(frozen=True, eq=False)
class Stage:
    """A run, and how it is shown. The names are those of `PlayerOptions` and `Scene`."""

    run: Trace
    #: "start", "3.assign", "3.assign.17" (its 17th event), "3.move", "end" or "tree".
    at: str = "start"
    layers: Sequence[str] = ("cells",)
    marks: Sequence[Mark] = ()
    #: With none, the picture stands still. "transport" lets the visitor step.
    panels: Sequence[str] = ()
    grain: str = "half"
    centers: bool = True
    stretch: bool = False
    colors: Sequence[str] | None = None
    frame: ArrayLike = ()
    projection: Projection | None = None
    figure: Chart | Photo | None = None
    bars: Sequence[Bar] = ()
    #: A sentence under the bars.
    remark: str = ""

    @property
    def steps(self) -> bool:
        return "transport" in self.panels


@dataclass(frozen=True, eq=False)
class Tell:
    heading: str
    text: str
    stage: Stage


@dataclass(frozen=True, eq=False)
class Predict:
    """The visitor must choose before `reason` and `reveal` are sent to the browser."""

    heading: str
    text: str
    stage: Stage
    #: Each choice, and whether it is right. Work that out from the run.
    choices: Mapping[str, Any]
    reason: str
    reveal: Stage

    def __post_init__(self) -> None:
        if (count := sum(map(bool, self.choices.values()))) != 1:
            raise InputError(f'"{self.heading}" has {count} right choices. It needs exactly one.')

    @property
    def right(self) -> int:
        return [bool(right) for right in self.choices.values()].index(True)


#: The player for free play, without the parts that are for debugging.
FULL = ("toolbar", "transport", "story", "code", "cost")


def _whole_player(run: Trace) -> Stage:
    layers = ("cells", "trails", "switched", "boxes", "node", "test", "axes")
    return Stage(run, "1.assign", layers, panels=FULL)


@dataclass(frozen=True, eq=False)
class Play:
    """The visitor edits a run with `tools`, and `stage` is called with whatever it becomes.

    Edits carry over to the next step if that plays with the same run.
    """

    heading: str
    text: str
    #: One run, or several by name to choose among.
    runs: Trace | Mapping[str, Trace]
    stage: Callable[[Trace], Stage] = _whole_player
    tools: Sequence[str] = ("drag", "place", "add", "erase")
    #: A drag starts a new run from the centers shown. Otherwise the run goes on from there.
    restarts: bool = False
    #: Its button takes the points to the other models on Compare, and not to Explore.
    compares: bool = False

    @property
    def named_runs(self) -> Mapping[str, Trace]:
        return {"": self.runs} if isinstance(self.runs, Trace) else self.runs


Step = Tell | Predict | Play
