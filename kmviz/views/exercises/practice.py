"""The tutor: an exercise as a list of tasks, and feedback on an answer to one.

A task has a `type`, a `title`, a `text`, the `centers` and `labels` on the stage, `marks`, and a
`solution` in the form of an answer. Its other half is player/lessons/practice.js.
"""

from typing import Any

import numpy as np

from kmviz.engine.distances import SQUARED
from kmviz.engine.errors import InputError
from kmviz.engine.options import one_of, whole_number
from kmviz.engine.results import Iteration
from kmviz.exercises import answers
from kmviz.exercises.arithmetic import added, distance_sum, equals, figure, place
from kmviz.exercises.boxes import make_box_exercise
from kmviz.exercises.exercise import SIDE, make_exercise
from kmviz.views import marks
from kmviz.views.colors import PALETTE
from kmviz.wording import counted, listing

KINDS = {"k-means": "k-means", "k-medians": "k-medians", "kd-tree": "Blacklisting"}
MOST_EXERCISES = 999_999

Told = dict[str, Any]


class RunTutor:
    """Iterations of k-means or k-medians, and then the cost."""

    def __init__(self, method: str, rng: np.random.Generator) -> None:
        k = int(rng.integers(2, 4))
        self.exercise = exercise = make_exercise(method, rng, 4 + k, k)
        self.points, self.names, self.k = exercise.points, exercise.names, k
        self.tasks: list[Told] = []
        for one in exercise.trace.iterations:
            self.tasks += [self._assign(one), self._move(one) if one.moved else self._cost(one)]
        result = exercise.trace.result
        text = (
            f"After {counted(result.iterations, 'iteration')} the run has converged, at a cost of"
            f" {figure(result.cost)}."
        )
        self.tasks.append(_task("done", "Solved", text, result.centers, result.labels))

    def _assign(self, one: Iteration) -> Told:
        trace, distance = self.exercise.trace, self.exercise.distance
        by = (
            ""
            if distance is SQUARED
            else ", by **Manhattan distance** (the gap in x plus that in y)"
        )
        text = (
            f"Give each point to its **nearest center**{by}. Tap a point to change its cluster, or"
            " use the table."
        )
        before = trace.labels(one.number - 1) if one.number > 1 else np.full(len(self.points), -1)
        if one.number > 1:
            text = f"The centers have moved. Does any point now have a **nearer center**{by}?"
        task = _task("assign", f"Iteration {one.number}: assign", text, one.before, before)
        return task | {"iteration": one.number, "solution": trace.labels(one.number).tolist()}

    def _move(self, one: Iteration) -> Told:
        text = (
            f"Move each center to the **{self.exercise.distance.middle_name}** of its points. Drag"
            " it, or type fractions or at least one decimal."
        )
        labels = self.exercise.trace.labels(one.number)
        task = _task("move", f"Iteration {one.number}: move", text, one.before, labels)
        solution = [list(map(figure, center)) for center in one.centers]
        return task | {"iteration": one.number, "solution": solution}

    def _cost(self, one: Iteration) -> Told:
        text = (
            "No point changed cluster, so the run is over. Add up each point's"
            f" **{self.exercise.distance.name}** to its own center."
        )
        task = _task("cost", "The cost", text, one.centers, self.exercise.trace.result.labels)
        return task | {"iteration": one.number, "solution": figure(one.cost)}

    def check(self, task: Told, answer: Any) -> Told:
        exercise = self.exercise
        one = exercise.trace.iterations[task["iteration"] - 1]
        labels = exercise.trace.labels(one.number)
        if task["type"] == "cost":
            terms = answers.cost_terms(exercise, labels, one.centers)
            if answers.cost_fits(answers.read_number(str(answer)), one.cost):
                return _right(f"The cost is {added(terms)} {equals(one.cost)}.")
            row = int(terms.argmax())
            largest = distance_sum(exercise.distance, self.points[row], one.centers[labels[row]])
            return _wrong(f"Each point adds one term. That of {self.names[row]} is {largest}.")
        if task["type"] == "move":
            rows = [_items(center, 2) for center in _items(answer, self.k)]
            written = [[answers.read_number(str(cell)) for cell in row] for row in rows]
            if faults := answers.move_faults(exercise, labels, one.before, written):
                center = faults[0].subject
                own = self.points[labels == center]
                rings = [marks.dot(at, shape="ring", radius=12, color=center) for at in own]
                return _wrong(faults[0].text, center, rings)
            return _right(f"The centers go to {listing(map(place, one.centers))}.")
        items = _items(answer, len(self.points))
        given = np.array([answers.read_cluster(str(item), self.k) for item in items], np.int32)
        if faults := answers.assignment_faults(exercise, one.before, given):
            row = faults[0].subject
            drawn = [marks.dot(self.points[row], shape="ring", radius=12, color="danger")]
            if given[row] >= 0:
                drawn.append(marks.spokes(self.points[row], int(labels[row])))
            return _wrong(faults[0].text, row, drawn)
        moved = [
            name
            for name, *both in zip(self.names, task["labels"], labels, strict=True)
            if both[0] != both[1]
        ]
        changes = f"Changed: {listing(moved)}." if moved else "Nothing changes."
        return _right(changes if one.number > 1 else "Every point is with its nearest center.")


class BoxTutor:
    """One box of a kd-tree: its champion, and then the centers that it blacklists."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.exercise = one = make_box_exercise(rng)
        self.points, self.names, self.k = np.empty((0, 2)), (), len(one.centers)
        box = marks.box(one.lower, one.upper, color="accent", fill=0.12, pad=0)
        shared = {"marks": [box]}
        first = (
            f"A box reaches from {place(one.lower)} to {place(one.upper)}. Its **champion** is the"
            " center nearest to it. Which is that? Tap it, or use the table."
        )
        second = (
            f"Which centers does this box **blacklist**? Test each at the box's corner that favors"
            f" it most against c{one.champion}. It is out if c{one.champion} is nearer even there."
        )
        out = sorted(one.blacklisted)
        last = f"The box blacklists {listing(f'c{at}' for at in out)}. Its halves inherit the rest."
        self.tasks = [
            _task("champion", "The champion", first, one.centers)
            | shared
            | {"solution": [one.champion]},
            _task("blacklist", "The blacklist", second, one.centers)
            | shared
            | {"solution": out, "champion": one.champion},
            _task("done", "Solved", last, one.centers)
            | shared
            | {"champion": one.champion, "out": out},
        ]

    def check(self, task: Told, answer: Any) -> Told:
        one = self.exercise
        chosen = {whole_number("A center", at, 0, self.k - 1) for at in _items(answer)}
        if task["type"] == "champion":
            return self._check_champion(chosen)
        for test in one.tests:
            center, out = test.center, test.center in one.blacklisted
            if out != (center in chosen):
                pair = one.centers[center], one.centers[one.champion]
                sums = [distance_sum(SQUARED, np.array(test.corner), at) for at in pair]
                text = (
                    f"c{center} {'is blacklisted' if out else 'stays'}. Its best corner is"
                    f" {place(test.corner)}. From there, c{center} is at {sums[0]}, and the"
                    f" champion at {sums[1]}."
                )
                corner = marks.dot(test.corner, shape="square", color="danger")
                return _wrong(text, center, [marks.bisector(*pair, color=center), corner])
        return _right("Those are nearest to no place in the box.")

    def _check_champion(self, chosen: set[int]) -> Told:
        one = self.exercise
        if chosen == {one.champion}:
            return _right(f"c{one.champion} is the champion.")
        if not chosen:
            return _wrong("Choose one of the centers.")
        center = min(chosen - {one.champion})
        at, closest = one.centers[center], one.closest[center]
        text = (
            f"The box's nearest place to c{center} is {place(closest)}, at a squared distance of"
            f" {distance_sum(SQUARED, at, closest)}. Another center is nearer to the box."
        )
        return _wrong(text, center, [marks.line(at, closest, color="danger", dash=True)])


class Practice:
    """The same kind and number always give the same exercise."""

    def __init__(self, kind: str, number: int) -> None:
        self.kind = one_of("The kind", kind, KINDS)
        self.number = whole_number("The exercise", number, 1, MOST_EXERCISES)
        rng = np.random.default_rng([list(KINDS).index(kind), number])
        self.tutor = BoxTutor(rng) if kind == "kd-tree" else RunTutor(kind, rng)

    def opening(self) -> Told:
        tutor = self.tutor
        scene = {
            "points": tutor.points,
            "names": tutor.names,
            "k": tutor.k,
            "colors": PALETTE[: tutor.k],
            "manhattan": self.kind == "k-medians",
            "side": SIDE,
        }
        return {"kind": self.kind, "number": self.number, "scene": scene, "tasks": tutor.tasks}

    def check(self, task: int, answer: Any) -> Told:
        """Whether it is `right`, and a `text`. A wrong one has the `row` at fault, and `marks`."""
        tasks = self.tutor.tasks
        return self.tutor.check(tasks[whole_number("The task", task, 0, len(tasks) - 2)], answer)


def _task(kind: str, title: str, text: str, centers: Any, labels: Any = ()) -> Told:
    return {
        "type": kind,
        "title": title,
        "text": text,
        "centers": centers.tolist(),
        "places": [place(center) for center in centers],
        "labels": [int(label) for label in labels],
        "marks": [],
    }


def _items(answer: Any, count: int | None = None) -> list[Any]:
    if not isinstance(answer, list) or count not in (None, len(answer)):
        raise InputError("That answer does not fit this exercise. Reload the page.")
    return answer


def _right(text: str) -> Told:
    return {"right": True, "text": text, "marks": []}


def _wrong(text: str, row: int | None = None, drawn: list[marks.Mark] | None = None) -> Told:
    return {"right": False, "text": text, "row": row, "marks": drawn or []}
