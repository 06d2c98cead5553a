"""A small run, worked as on paper: every distance, every mean, and the cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.distances import SQUARED
from kmviz.engine.methods import METHODS
from kmviz.engine.replay import Recording
from kmviz.engine.results import Iteration
from kmviz.exercises.arithmetic import added, distance_sum, equals, figure, middle_sum, place
from kmviz.wording import capitalized, counted, listing

MOST_POINTS, MOST_CENTERS, MOST_COLUMNS = 100, 10, 10

#: Text, perhaps of several lines, or the number of a center.
Cell = str | int

#: By a relocation's reason.
_JUMPS = {
    "placed": "{centers} moved by hand. That is not a step of the algorithm.",
    "farthest": "{centers} moved to give an empty cluster the point that is served worst.",
    "split": "{centers} moved to give an empty cluster half of the widest one.",
    "swap": "The run was stuck, so {centers} moved to where the error is large.",
}


@dataclass(frozen=True)
class Section:
    """A table, with a sentence before it and lines after it."""

    title: str
    opening: str
    #: One or two rows of headings.
    head: list[list[Cell]]
    rows: list[list[Cell]]
    closing: list[str]
    #: (row, column) of the cells to mark.
    marked: list[tuple[int, int]] = field(default_factory=list)
    #: For each cell, its arithmetic or "".
    sums: list[list[str]] = field(default_factory=list)


def is_workable(trace: Recording) -> bool:
    """Whether the run is small, and is one of the two that are done by hand."""
    n, d = trace.points.shape
    small = n <= MOST_POINTS and trace.k <= MOST_CENTERS and d <= MOST_COLUMNS
    methods = {one.method for one in trace.iterations}
    plain = methods == {"k-medians"} or all(METHODS[name].exact for name in methods)
    return small and plain and trace.weights is None and not trace.options.fixed


class Working:
    """A recorded run as the sections of a worked table. With `roots`, distances are not squared."""

    def __init__(self, trace: Recording, names: Sequence[str], roots: bool = False) -> None:
        self.trace, self.names, self.distance = trace, list(names), trace.distance
        self.roots = roots and self.distance is SQUARED

    def sections(self) -> list[Section]:
        told = [self.start()]
        for one in self.trace.iterations:
            if one.relocations:
                told.append(self.jump(one))
            told.append(self.assignment(one))
            if not np.array_equal(one.before, one.centers):
                told.append(self.move(one))
        return [*told, self.result()]

    def start(self) -> Section:
        points, start = self.trace.points, self.trace.iterations[0].before
        rows: list[list[Cell]] = [
            [name, *map(figure, point)] for name, point in zip(self.names, points, strict=True)
        ]
        lines = []
        for center, at in enumerate(start):
            on = [f", on {self.names[row]}" for row in np.flatnonzero((points == at).all(axis=1))]
            lines.append(f"c{center} starts at {place(at)}{''.join(on[:1])}.")
        opening = f"{counted(len(points), 'point')} and {counted(len(start), 'center')}."
        return Section("Start", opening, [["Point", *self.trace.columns]], rows, lines)

    def jump(self, one: Iteration) -> Section:
        """The centers that were put somewhere else before this iteration."""
        moved = sorted({jump.center for jump in one.relocations})
        centers = f"{listing(f'c{at}' for at in moved)} {'was' if len(moved) == 1 else 'were'}"
        earlier = self.trace.iterations[one.number - 2].centers
        return Section(
            f"Iteration {one.number}: jump",
            _JUMPS[one.relocations[0].reason].format(centers=centers),
            [["Center", "From", "To"]],
            [[at, place(earlier[at]), place(one.before[at])] for at in moved],
            ["The run goes on from there."],
        )

    def assignment(self, one: Iteration) -> Section:
        points, labels, k = self.trace.points, self.trace.labels(one.number), self.trace.k
        distances = self.distance.between(points, one.before)
        least = distances[np.arange(len(points)), labels]
        marked = distances <= least[:, None] * (1 + 1e-12)
        shown = np.sqrt(distances) if self.roots else distances
        sums = [[self._distance_sum(point, center) for center in one.before] for point in points]
        example = next((row for row in range(len(points)) if least[row]), 0)
        opening = (
            f"The {'distance' if self.roots else self.distance.name} to each center, with the least"
            f" marked. From {self.names[example]} to c0 it is {sums[example][0]}."
        )
        closing = [self._switches(one, labels)]
        if tied := [self.names[row] for row in np.flatnonzero(marked.sum(axis=1) > 1)]:
            closing.append(f"Tied: {listing(tied)}. The center with the lower number wins.")
        closing += [f"c{at}: {self._members(labels, at)}" for at in range(k)]
        closing.append(self._cost(least, one.assigned_cost))
        return Section(
            f"Iteration {one.number}: assign",
            opening,
            [["Point", *range(k), "Cluster"], ["", *map(place, one.before), ""]],
            [
                [f"{name} {place(point)}", *map(figure, own), int(label)]
                for name, point, own, label in zip(self.names, points, shown, labels, strict=True)
            ],
            [line for line in closing if line],
            [(row, center + 1) for row, center in np.argwhere(marked).tolist()],
            [["", *own, ""] for own in sums],
        )

    def move(self, one: Iteration) -> Section:
        points, labels = self.trace.points, self.trace.labels(one.number)
        rows: list[list[Cell]] = []
        for center, after in enumerate(one.centers):
            own = points[labels == center]
            lines = [
                f"{column}: {middle_sum(self.distance, values, middle)}"
                for column, values, middle in zip(self.trace.columns, own.T, after, strict=True)
                if len(own)
            ]
            told = "\n".join(lines) or f"It stays at {place(after)}."
            rows.append([center, self._members(labels, center), told])
        middle = self.distance.middle_name
        return Section(
            f"Iteration {one.number}: move",
            f"Each center moves to the {middle} of its points.",
            [["Center", "Points", capitalized(middle)]],
            rows,
            [self._cost(self._terms(one.centers, labels), one.cost)],
        )

    def result(self) -> Section:
        result = self.trace.result
        terms = self._terms(result.centers, result.labels)
        rows: list[list[Cell]] = [
            [
                at,
                place(center),
                self._members(result.labels, at),
                figure(terms[result.labels == at].sum()),
            ]
            for at, center in enumerate(result.centers)
        ]
        ending = "has converged" if result.stop_reason == "converged" else "is stopped, unfinished"
        return Section(
            "Result",
            f"After {counted(len(self.trace.iterations), 'iteration')} the run {ending}.",
            [["Center", "At", "Points", "Cost"]],
            rows,
            [self._cost(terms, result.cost)],
        )

    def _distance_sum(self, point: Floats, center: Floats) -> str:
        text = distance_sum(self.distance, point, center)
        if not self.roots:
            return text
        return f"√({text.rsplit(' ', 2)[0]}) {equals(float(np.linalg.norm(point - center)))}"

    def _switches(self, one: Iteration, labels: Labels) -> str:
        if one.number == 1:
            return ""
        rows = np.flatnonzero(labels != self.trace.labels(one.number - 1))
        if not len(rows):
            return "No point changes cluster."
        names = listing((self.names[row] for row in rows), MOST_POINTS)
        return f"{names} {'changes' if len(rows) == 1 else 'change'} cluster."

    def _members(self, labels: Labels, center: int) -> str:
        return ", ".join(self.names[row] for row in np.flatnonzero(labels == center)) or "no points"

    def _terms(self, centers: Floats, labels: Labels) -> Floats:
        return np.asarray(self.distance.of_gap(self.trace.points - centers[labels]).sum(axis=1))

    def _cost(self, terms: Floats, cost: float) -> str:
        return f"Cost, the sum of {self.distance.name}s: {added(terms)} {equals(cost)}"
