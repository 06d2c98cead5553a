"""What a lower bound reports."""

from collections.abc import Callable
from dataclasses import dataclass

from kmviz.engine.arrays import Floats, Labels

#: Gives the labels that some centers are the means of. Only a bound that needs them calls it.
Labeler = Callable[[], Labels]


@dataclass(frozen=True, slots=True, eq=False)
class Bound:
    """A lower bound on the cost at which Lloyd's iteration will end, starting from `centers`.

    It bounds this run, with empty clusters kept in place. It does not bound the global optimum.
    """

    #: "box" or "ball".
    method: str
    #: 0.0 when none exists.
    value: float
    exists: bool
    #: A sentence that says why none exists, or "".
    reason: str
    #: Passes over the data spent on it.
    passes: int
    #: (k, d) centers that it was computed for.
    centers: Floats
    #: For `box`: (k, d) corners of the boxes in which the centers will end.
    lower: Floats | None = None
    upper: Floats | None = None
    #: For `ball`: the distance Δ that no center will exceed.
    radius: float | None = None
    #: For `box` in two dimensions: (k, 16, 2) corners of the boxes once they are beveled.
    outlines: Floats | None = None

    @classmethod
    def missing(cls, method: str, centers: Floats, reason: str, passes: int = 0) -> "Bound":
        return cls(method, 0.0, False, reason, passes, centers)
