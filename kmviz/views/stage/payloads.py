"""What the player is sent about a run. tools/player_types.py declares the same for JavaScript.

Places are in the picture's coordinates. An array arrives flat, row by row.
"""

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.views.marks import Annotation, Mark
from kmviz.views.methods import CodeLine
from kmviz.views.payload import OpenedLink
from kmviz.views.projection import Extent
from kmviz.views.stage.player_options import PlayerOptions

Phase = Literal["tree", "seed", "start", "jump", "assign", "move", "end"]
#: A whole number in a cell stands for that center.
Row = list[str | int]


class Step(TypedDict):
    """A stop of the player's slider."""

    address: str
    phase: Phase
    iteration: int
    #: As in a `Narration`. The `heading` titles the events that lead up to the step.
    kind: str
    text: str
    line: str
    name: str
    title: str
    heading: str
    #: Which of the scene's `code` it shows.
    script: str
    #: Among the scene's `centers`: its own, those before its events, and where their trails begin.
    centers: int
    before: int
    trail: int
    #: The iterations whose labels and bound it shows, or 0; and what is said if there is no bound.
    labels: int
    bound: int
    noBound: str
    #: The iterations that a run keeps if a center is dragged here.
    after: int
    #: Events lead up to it. They are asked for by the number `events`, or else by `iteration`.
    inside: NotRequired[bool]
    events: NotRequired[int]
    #: It ends an iteration.
    closes: NotRequired[bool]
    cost: NotRequired[float]
    empty: NotRequired[Sequence[int]]
    marks: NotRequired[list[Mark]]
    colors: NotRequired[list[str]]
    offersLkm: NotRequired[bool]


class Compared(TypedDict):
    label: str
    value: float
    center: int


class Narration(TypedDict):
    """An event's title, its sentence, its line of pseudocode, and the centers that take part."""

    kind: str
    text: str
    line: str
    candidates: NotRequired[Sequence[int]]
    champion: NotRequired[int]
    rival: NotRequired[int]
    dropped: NotRequired[int]
    #: The two sides of an inequality.
    balance: NotRequired[list[Compared]]


class Frame(Narration):
    """An event as it is shown. `name` is what the forward button says before it."""

    name: str
    marks: list[Mark]
    #: The node in hand, and where its points start and stop in tree order.
    node: NotRequired[int]
    span: NotRequired[list[int]]
    #: During the seeding, how many centers there are.
    placed: NotRequired[int]


class Factors(TypedDict):
    """By center, the factors of LKM's two sides for a point of typical weight."""

    leave: list[float]
    join: list[float]


class Move(TypedDict):
    """Where an event of LKM puts a center, and that center's new factors."""

    event: int
    center: int
    at: list[float]
    leave: float
    join: float


class Events(TypedDict):
    frames: list[Frame]
    #: For each drawn point: the event that labels it, and its place in tree order.
    reached: NotRequired[Labels]
    ranks: NotRequired[Labels | None]
    factors: NotRequired[Factors]
    moves: NotRequired[list[Move]]


class Visits(TypedDict):
    """For each visited node: the events that visit and settle it, and its owner."""

    nodes: Labels
    events: Labels
    settled: Labels
    owners: Labels


class OwnedBoxes(TypedDict):
    """The boxes that were handed over whole, and the events that did so."""

    lower: Floats
    upper: Floats
    nodes: Labels
    owners: Labels
    events: Labels


class Detail(TypedDict, total=False):
    """What an iteration did to the drawn points and to the boxes."""

    #: The labels after it and, for LKM, before it. 2k stands for no center.
    labels: NDArray[np.unsignedinteger]
    previous: NDArray[np.unsignedinteger]
    switched: Ints
    skipped: Labels
    factors: Factors
    visits: Visits
    boxes: OwnedBoxes
    caption: str
    marks: list[Mark]
    #: How an exact method would differ.
    exact: Annotation


class RunBound(Annotation):
    """The run's own bound after iteration `number`."""

    number: int
    value: float
    label: NotRequired[str]
    #: Each cost that can stand beside it, with a sentence on how much is left to gain.
    gains: NotRequired[list[tuple[float, str]]]


class Diagram(TypedDict):
    """The top `nodes` of a kd-tree that has `count`. `parents` are indices into `nodes`."""

    count: int
    nodes: Ints
    parents: Ints
    #: Where each node is drawn: from 0 to 1 across, and at its depth of the greatest `depth`.
    across: Floats
    depths: Ints
    depth: int
    #: The cut that made each node, and each cut's marks.
    born: Ints
    cuts: list[list[Mark]]
    lower: NotRequired[Floats]
    upper: NotRequired[Floats]


class FloorSoFar(TypedDict):
    value: float
    done: bool
    label: NotRequired[str]
    #: Its proof can be shown.
    watchable: NotRequired[bool]
    #: In a recording, the text under the finished run.
    ending: NotRequired[str]


class Ending(TypedDict):
    """The text under a finished run, any lower cost found, and whether the floor is final."""

    text: str
    cost: float | None
    done: bool


class Table(TypedDict):
    head: list[str]
    rows: list[Row]


class StepLink(TypedDict):
    label: str
    address: str


class Choice(TypedDict):
    name: str
    label: str


class Inspection(TypedDict):
    """The arithmetic of one point, center or box."""

    title: str
    lines: list[str]
    marks: list[Mark]
    table: NotRequired[Table]
    jumps: NotRequired[list[StepLink]]
    breakpoint: NotRequired[Choice]


class Position(TypedDict):
    """An index into the steps, and one into the events that lead up to that step, or None."""

    step: int
    event: int | None


class SearchPosition(Position, total=False):
    #: The iteration at which to go on.
    resume: int


class Selection(TypedDict):
    kind: str
    index: int


class SearchResult(TypedDict):
    """The breakpoint that was `found`, or where to `resume` the search, or neither."""

    text: str
    found: NotRequired[Position]
    select: NotRequired[Selection | None]
    resume: NotRequired[SearchPosition]


class OwnValues(TypedDict):
    """The drawn points' first columns in their table's units, and how many `more` there are."""

    columns: list[str]
    values: Floats
    more: int


class Hover(TypedDict, total=False):
    names: list[str]
    own: OwnValues


class Circles(TypedDict):
    """Subclusters. Each takes its color from the drawn point that is its sample."""

    places: Floats
    radii: Floats
    samples: Ints


class KnownClasses(TypedDict):
    names: list[str]
    codes: Ints


class PlaneView(TypedDict):
    """The centers that span the picture, and the positions at which they lie in it."""

    centers: Sequence[int]
    frames: list[int]


class Picture(Hover):
    """The drawn points, their axes, and what this view of them can show."""

    #: Scenes with the same `space` keep the visitor's zoom and pan.
    space: str
    dims: int
    #: There is one column.
    flat: bool
    #: Cells and bisectors in the picture are the real ones.
    exact: bool
    manhattan: bool
    axes: Sequence[str]
    digits: int
    points: Floats | NDArray[np.float32]
    #: The points' rows, if they are a sample.
    rows: Ints | None
    extent: Extent
    #: The layers that it cannot show, and why; and the tools that work in it.
    hidden: dict[str, str]
    editable: list[str]
    caption: str
    description: str
    subclusters: NotRequired[Circles]
    classes: NotRequired[KnownClasses]
    #: On Explore: the columns that the Clusters tab can compare with, and if there is a Table tab.
    groupings: NotRequired[list[str]]
    worked: NotRequired[bool]
    plane: NotRequired[PlaneView]


class IterationWork(TypedDict):
    pairs: int
    fresh: bool


class LayerChoice(Choice):
    help: str


class BreakpointChoice(Choice):
    subject: str | None


class RunScene(Picture):
    """All that the player needs for its first picture. It asks for the rest."""

    id: str
    k: int
    colors: list[str]
    #: (positions, k, dims)
    centers: Floats
    steps: list[Step]
    iterations: list[IterationWork]
    #: The pairs that brute force compares in one iteration.
    bruteForce: int
    slowBounds: bool
    code: dict[str, list[CodeLine]]
    layers: list[LayerChoice]
    breakpoints: list[BreakpointChoice]
    firstDetail: Detail


class PlayerData(OpenedLink):
    """For player/live.js. `scene` is a packed `RunScene`, which has this `id`."""

    key: str
    id: str
    scene: bytes
    options: PlayerOptions
    linked: bool


class PairData(TypedDict):
    """For player/pair.js."""

    scenes: list[bytes]
    names: list[str]
    options: PlayerOptions
    link: OpenedLink
