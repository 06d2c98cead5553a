"""A trace seen through a projection: which points are drawn, where, and in which cluster."""

import threading
from functools import lru_cache
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.birch import Subclusters
from kmviz.engine.events import Event
from kmviz.engine.kdtree import KdTree
from kmviz.engine.machine.lazy import cached_property
from kmviz.engine.methods import METHODS
from kmviz.engine.replay import Recording
from kmviz.engine.results import Iteration
from kmviz.engine.steps.aggregated import AGGREGATED
from kmviz.views import marks
from kmviz.views.marks import Mark, Style
from kmviz.views.methods import SCRIPTS
from kmviz.views.projection import Projection
from kmviz.views.stage.rows import Naming

#: Larger data is clustered whole and drawn as a sample.
MOST_DRAWN = 50_000
#: The events of an iteration that can be stepped through, and those that are read for its boxes.
MOST_STEPPED = 8_000
MOST_READ = 50_000


@lru_cache(4)
def sample_rows(count: int, most: int = MOST_DRAWN) -> Ints:
    """All rows, or a random sample in order that is the same every time. Do not write to it."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False, shuffle=False))


class Item(NamedTuple):
    """A point or a subcluster."""

    noun: str
    number: int
    place: list[float]
    weight: float


class Drawing:
    """The drawn sample of a run's points, with their places and labels. It is thread-safe."""

    def __init__(
        self,
        trace: Recording,
        projection: Projection,
        most_drawn: int = MOST_DRAWN,
        naming: Naming | None = None,
    ) -> None:
        self.trace, self.projection = trace, projection
        self.naming = naming or Naming(trace.columns)
        # Wide rows are sampled more thinly, so that labeling the sample stays quick.
        most = min(most_drawn, max(5_000, 5_000_000 // trace.points.shape[1]))
        self.rows = sample_rows(len(trace.points), most)
        self.sampled = len(self.rows) < len(trace.points)
        self.points = trace.points.take(self.rows, axis=0) if self.sampled else trace.points
        self.places = self.spread(self.points)
        self.on_tree = any(SCRIPTS[one.method].on_tree for one in trace.iterations)
        self.subclusters = trace.subclusters
        self._read: tuple[int, list[Event]] = (0, [])
        self._replayed: dict[int, NDArray[np.integer]] = {}
        self._replaying = threading.Lock()

    def spread(self, points: Floats) -> Floats:
        """Places for many points. On a line they would hide each other, so they are scattered."""
        places = self.projection.apply(points)
        if self.projection.strip and len(points) > 40:
            places[:, 1] = self.projection.strip * np.random.default_rng(0).uniform(
                -1, 1, len(points)
            )
        return places

    def iteration(self, number: int) -> Iteration:
        return self.trace.iterations[number - 1]

    @cached_property
    def digits(self) -> int:
        """The significant digits that tell coordinates apart, also far from the origin."""
        sides = np.ptp(np.asfortranarray(self.points), axis=0)
        offsets = np.abs(self.points[0])[sides > 0] / sides[sides > 0]
        return min(16, 4 + int(np.log10(offsets.max(initial=1.0))))

    def item_of(self, number: int, row: int) -> Item:
        """The point or subcluster that an event of this iteration means by `row`."""
        if (found := self.subclusters_in(number)) and found.members is not None:
            index = int(found.members[row])
            place, weight = self.projection.place(found.centers[index]), found.weights[index]
            return Item("subcluster", index, place, float(weight))
        weight = 1.0 if self.trace.weights is None else self.trace.weights[row]
        return Item("point", row, self.place_of(row), float(weight))

    def called(self, item: Item, *, opening: bool = False) -> str:
        """Its name, or else such as "point 12", with a capital if it is `opening` a sentence."""
        name = self.naming.name(item.number) if item.noun == "point" else ""
        return name or f"{item.noun.capitalize() if opening else item.noun} {item.number}"

    def subclusters_in(self, number: int) -> Subclusters | None:
        """The subclusters, if this iteration moves them."""
        return self.subclusters if self.iteration(number).method in AGGREGATED else None

    def typical_weight(self, number: int) -> float:
        found = self.subclusters_in(number)
        return float(np.median(found.weights)) if found else self._typical_point_weight

    @cached_property
    def _typical_point_weight(self) -> float:
        return 1.0 if self.trace.weights is None else float(np.median(self.trace.data.weights))

    @cached_property
    def tree(self) -> KdTree:
        return self.trace.tree

    @cached_property
    def ranks(self) -> NDArray[np.int32]:
        """Each drawn point's place in tree order, or -1 for a row of weight 0."""
        by_row = np.full(len(self.trace.points), -1, np.int32)
        by_row[self.tree.order] = np.arange(len(self.tree.order))
        return by_row[self.rows]

    def index_of(self, row: int) -> int | None:
        """Where a row is among the drawn points, if it is."""
        if not self.sampled:
            return row
        index = int(np.searchsorted(self.rows, row))
        return index if index < len(self.rows) and self.rows[index] == row else None

    def place_of(self, row: int) -> list[float]:
        index = self.index_of(row)
        if index is None:
            return self.projection.place(self.trace.points[row])
        return list(self.places[index].tolist())

    def labels(self, number: int) -> Labels:
        """The drawn points' clusters after an iteration's assignment.

        One past the last iteration gives the result's labels.
        """
        if number > len(self.trace.iterations):
            return self.trace.result.labels[self.rows]
        if self._is_exact(number):
            return self._nearest(self.points, number)
        # Such a method can only be replayed forward, so the labels met on the way are kept.
        with self._replaying:
            for at in range(1, number + 1):
                if at not in self._replayed and not self._is_exact(at):
                    labels = self.trace.labels(at)[self.rows]
                    self._replayed[at] = labels.astype(np.min_scalar_type(-self.trace.k))
            return self._replayed[number].astype(np.int32)

    def label_of(self, number: int, row: int) -> int:
        if self._is_exact(number):
            return int(self._nearest(self.trace.points[[row]], number)[0])
        index = self.index_of(row)
        return int(self.trace.labels(number)[row] if index is None else self.labels(number)[index])

    def _is_exact(self, number: int) -> bool:
        """Whether an iteration gives every point its nearest center."""
        method = self.iteration(number).method
        return METHODS[method].exact or method == "k-medians"

    def _nearest(self, points: Floats, number: int) -> Labels:
        return self.trace.distance.nearest(points, self.iteration(number).before).labels

    def events(self, number: int) -> list[Event]:
        """An iteration's first events. The last ones asked for are kept."""
        kept, events = self._read
        if kept != number:
            limit = (
                MOST_READ if SCRIPTS[self.iteration(number).method].on_tree else MOST_STEPPED + 1
            )
            events = self.trace.events(number, limit)
            self._read = number, events
        return events

    def box_marks(self, lower: Floats, upper: Floats, **style: Unpack[Style]) -> list[Mark]:
        """A box of the data as a mark, or none if this picture cannot show boxes."""
        if not self.projection.keeps_boxes:
            return []
        return [marks.box(*self.projection.box(lower, upper), **style)]

    def cut_marks(self, tree: KdTree, node: int, **style: Unpack[Style]) -> list[Mark]:
        """The cut that divides a node's cell, where this picture can show it."""
        axis = int(tree.axis[node])
        if axis < 0:
            inner = tree.left[node]
            return self.box_marks(tree.cell_lower[inner], tree.cell_upper[inner], **style)
        if axis not in (self.projection.columns or ()):
            return []
        lower, upper = tree.cell_lower[node].copy(), tree.cell_upper[node].copy()
        lower[axis] = upper[axis] = tree.cut[node]
        draw = marks.line if self.projection.dims == 2 else marks.box
        return [draw(*self.projection.box(lower, upper), **style)]
