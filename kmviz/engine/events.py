"""The events of a run: typed records that carry the numbers behind each decision.

Iterations count from 1. Centers, nodes and points count from 0; a point is a row of the input, and
a node is an index into the trace's kd-tree. Every field named `distance` is a squared distance,
except in the iterations of `k-medians`, where it is a Manhattan distance.
"""

from dataclasses import dataclass

from kmviz.engine.arrays import Floats
from kmviz.engine.work import Work


@dataclass(frozen=True, slots=True)
class Event:
    iteration: int


# Before a run: `Trace.seeding` gives these, and iterating over a trace does not


@dataclass(frozen=True, slots=True)
class CenterChosen(Event):
    """A starting center was put on `point`, which had that `chance` in one draw.

    `distance` is the point's from the nearest earlier center, and infinite for the first. `drawn`
    holds every point that was drawn for this center, and `costs` the cost that each would leave.
    """

    center: int
    point: int
    distance: float
    chance: float
    drawn: tuple[int, ...]
    costs: tuple[float, ...]


# The outline of a run


@dataclass(frozen=True, slots=True, eq=False)
class Started(Event):
    centers: Floats


@dataclass(frozen=True, slots=True)
class Assigned(Event):
    """Every point has a center. `moved` of them changed cluster."""

    cost: float
    moved: int
    work: Work


@dataclass(frozen=True, slots=True, eq=False)
class CentersMoved(Event):
    """Each center went to the mean of its points, or for `k-medians` to their median."""

    before: Floats
    after: Floats
    cost: float


@dataclass(frozen=True, slots=True)
class CenterRelocated(Event):
    """A center jumped before this iteration's assignment: see `results.Relocation`."""

    center: int
    reason: str
    source: tuple[float, ...]
    target: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Stopped(Event):
    reason: str
    cost: float


# Inside an assignment on the kd-tree


@dataclass(frozen=True, slots=True)
class NodeVisited(Event):
    """`champion` is the candidate that the others are tested against."""

    node: int
    champion: int
    candidates: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class CenterTested(Event):
    """`center` against the champion, at the corner of the node's box that favors it most."""

    node: int
    center: int
    champion: int
    center_distance: float
    champion_distance: float
    corner: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class CenterBlacklisted(CenterTested):
    """It loses even at that corner, so it is nearest to no point in the box."""


@dataclass(frozen=True, slots=True)
class CenterKept(CenterTested):
    """It wins or ties at that corner, so it may be nearest to some point in the box."""


@dataclass(frozen=True, slots=True)
class BoxOwned(Event):
    """One candidate is left, and takes the node's `count` points without measuring any."""

    node: int
    center: int
    count: int


@dataclass(frozen=True, slots=True)
class LeafScanned(Event):
    """Each of the leaf's `count` points was compared with the remaining candidates."""

    node: int
    count: int
    candidates: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class BoxShared(Event):
    """`approximate` gave up, as `size` ≤ `threshold`: the candidates share the node evenly."""

    node: int
    count: int
    size: float
    threshold: float
    candidates: tuple[int, ...]


# Inside an assignment that takes one point at a time


@dataclass(frozen=True, slots=True)
class PointAssigned(Event):
    """The point was compared with every center. With one center, the runner-up is infinite."""

    point: int
    center: int
    distance: float
    runner_up_distance: float


@dataclass(frozen=True, slots=True)
class CentersSearched(Event):
    """`kd-centers` found the point's center by measuring only those in `examined`."""

    point: int
    center: int
    distance: float
    examined: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class PointSkipped(Event):
    """Nothing was measured: its center is within `upper`, and no other within `lower`.

    These two are plain distances, not squared ones.
    """

    point: int
    center: int
    upper: float
    lower: float


@dataclass(frozen=True, slots=True)
class GroupsSearched(Event):
    """`yinyang` found the point's center by searching only some groups of centers, or none.

    Its last center was `upper` away, and no other in group g was within `lower[g]`. These are plain
    distances. A trace's `center_groups` says which centers a group has.
    """

    point: int
    center: int
    distance: float
    upper: float
    lower: tuple[float, ...]
    searched: tuple[int, ...]


# Inside a cycle of `lkm`


@dataclass(frozen=True, slots=True)
class PointWeighed(Event):
    """The two sides of the move test, for the best other cluster `target`.

    `leave` is n_a/(n_a − u)·|x − m_a|² and `join` is n_b/(n_b + u)·|x − m_b|², where n_a and n_b
    are `source_weight` and `target_weight` before any move. `leave` is 0 for a point that is alone.
    """

    point: int
    source: int
    target: int
    leave: float
    join: float
    source_weight: float
    target_weight: float


@dataclass(frozen=True, slots=True)
class PointStayed(PointWeighed):
    """Joining would cost no less than leaving saves."""


@dataclass(frozen=True, slots=True)
class PointMoved(PointWeighed):
    """The point changed cluster, and both centers moved at once to the places given."""

    source_center: tuple[float, ...]
    target_center: tuple[float, ...]
