"""The proof of a floor in the plane, as frames: the disks, the rounds, and the search."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypedDict

import numpy as np

from kmviz.data.sampling import stratified_rows
from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.engine.floor.attempt import Attempt
from kmviz.engine.floor.disks import collect
from kmviz.engine.floor.proof import Draft
from kmviz.engine.floor.search import BOUND, CORNERS, RULED_OUT, SEEN, Search
from kmviz.engine.options import Options, whole_number
from kmviz.views import marks
from kmviz.views.floor.verdict import floor_text
from kmviz.views.marks import Annotation, Mark
from kmviz.views.methods import CodeLine, Script
from kmviz.views.projection import Extent
from kmviz.wording import DOWN, NEAREST, UP, apart, at_least, counted, number, percent, rounded

SCRIPT = Script(
    "The floor",
    "A proof that no clustering costs less.",
    """
    disks  | give each point a budget, drawn as a disk
    heat   | a center collects from each disk it is in
    tune   | repeat, keeping the best round:
    tune   |   shrink crowded disks, and grow empty ones
    box    | for each box, from one around all the points:
    box    |   bound what a center in it can collect
    out    |   no more than seen? rule the box out
    halve  |   else cut it in half
    floor  | floor ← all budgets − k × the most collected
    """,
)

_ROUNDS = (0, 1, 2, 4, 7, 11, 17, 24, 34, 49, 69, 99, 139, 199, 279, 399, 559)
_MOST_POINTS, _MOST_DISKS, _MOST_BOXES = 4_000, 150, 30_000
#: The first boxes get a frame each, and the others share a few.
_SINGLE_BOXES, _BATCHES = 10, 9
#: Cells along the longer side of a heat map.
_CELLS = 200
#: Early rounds are only illustrations, so their search may lose this share of the cost.
_EARLY_LOSS = 0.002
#: More digits than this would make the floor's sum hard to read.
_MOST_DIGITS = 7


class Stop(NamedTuple):
    """A frame: a line of the script, the budgets that it shows, and the boxes examined by then."""

    line: str
    draft: Draft
    boxes: int = 0


class ProofScene(TypedDict):
    axes: list[str]
    points: Floats
    extent: Extent
    code: list[CodeLine]
    frames: int
    caption: str
    cost: float
    #: Each round that raised the floor, with that floor as a number and as text.
    floors: list[tuple[int, float, str]]


class ProofFrame(Annotation):
    title: str
    line: str
    #: How many of the scene's `floors` have been proved.
    proved: int


class ProofStory:
    """The proof that `cost_floor` makes, with its rounds and boxes kept for display."""

    def __init__(self, data: Dataset, k: int) -> None:
        if data.d != 2:
            raise InputError("The proof can be watched for points with two columns only.")
        attempt = Attempt(data, Options(k), 1.0, kept=_ROUNDS)
        self.floor, self.k = attempt.run(), k
        if (
            attempt.proof is None
            or attempt.best_search is None
            or attempt.proof.points.shape[1] != 2
        ):
            raise InputError(
                "These points need no disks: their floor follows from their variance, or from "
                "their order along a line."
            )
        self._proof, (last, loss, work) = attempt.proof, attempt.best_search
        self.points, self.weights = self._proof.points, self._proof.weights
        # Equal budgets are not tried in earnest, but they show the argument most plainly.
        # A round figure lets the reader add them up.
        equal = np.full(len(self.points), rounded(2 * self.floor.best.cost / data.total_weight, 2))
        early = [Draft(-1, equal, 0.0, 0.0, 0.0)]
        early += [one for one in self._proof.kept.values() if one and one.rounds < last.rounds]
        rough = max(loss, _EARLY_LOSS * self.floor.best.cost)
        self.searches = {one.rounds: self._proof.search(one, rough, work) for one in early}
        self.searches[last.rounds] = self.search = self._proof.search(last, loss, work, _MOST_BOXES)
        #: The rounds that raised the floor. The others only try budgets out.
        self.drafts: list[Draft] = early[:1]
        for draft in early[1:]:
            if self.floor_of(self.drafts[-1]) < self.floor_of(draft) < self.floor_of(last):
                self.drafts.append(draft)
        self.drafts.append(last)
        self._disks = stratified_rows(len(self.points), _MOST_DISKS)

    @cached_property
    def stops(self) -> list[Stop]:
        first, last, log = self.drafts[0], self.drafts[-1], self.search.log
        single = min(_SINGLE_BOXES, len(log))
        stops = [Stop("disks", first), Stop("heat", first), Stop("floor", first)]
        stops += [Stop("tune", draft) for draft in self.drafts[1:]]
        stops += [
            Stop("out" if log[at, RULED_OUT] else "halve", last, at + 1) for at in range(single)
        ]
        batches = np.unique(np.linspace(single, len(log), _BATCHES + 1).astype(int))[1:]
        stops += [Stop("box", last, int(count)) for count in batches]
        return [*stops, Stop("floor", last, len(log))]

    def opening(self, axes: Sequence[str]) -> ProofScene:
        drawn = self.points[stratified_rows(len(self.points), _MOST_POINTS)]
        sampled = f"A random {len(self._disks)} of the {len(self.points):,} disks are drawn."
        lower, upper = self._extent
        floors = [(draft.rounds + 1, self.floor_of(draft)) for draft in self.drafts]
        return {
            "axes": list(axes),
            "points": drawn,
            "extent": {"lower": lower.tolist(), "upper": upper.tolist()},
            "code": SCRIPT.lines(),
            "frames": len(self.stops),
            "caption": sampled if len(self._disks) < len(self.points) else "",
            "cost": self.floor.best.cost,
            "floors": [(rounds, floor, at_least(floor)) for rounds, floor in floors],
        }

    def frame(self, index: int) -> ProofFrame:
        line, draft, boxes = stop = self._stop(index)
        title, text = self._words(stop)
        drawn = [] if line == "disks" else [self.heat(draft)]
        drawn += self.boxes(boxes, line != "floor") if boxes else [self.disks(draft)]
        proved = sum(one.rounds <= draft.rounds for one in self.drafts) if index > 1 else 0
        return {"title": title, "text": text, "line": line, "marks": drawn, "proved": proved}

    def probe(self, index: int, x: float, y: float) -> Annotation:
        """What a center at one place would collect, and from which disks."""
        draft = self._stop(index).draft
        with np.errstate(over="ignore"):
            gains = draft.budgets - np.square(self.points - [x, y]).sum(axis=1)
        holding = np.flatnonzero(gains > 0)
        amount = float(self.weights[holding] @ gains[holding])
        text = (
            f"A center here collects {number(amount)}\nfrom {counted(len(holding), 'disk')}. "
            f"The most is {number(self.searches[draft.rounds].seen)}."
        )
        rows = holding[stratified_rows(len(holding), _MOST_DISKS // 8)]
        held = marks.disks(self.points[rows], np.sqrt(draft.budgets[rows]), color="text", fill=0)
        return {"text": text, "marks": [held, marks.dot([x, y], color="text")]}

    def floor_of(self, draft: Draft) -> float:
        return max(self.searches[draft.rounds].floor(self.k), 0.0)

    def disks(self, draft: Draft) -> Mark:
        rows = self._disks
        return marks.disks(self.points[rows], np.sqrt(draft.budgets[rows]), color="accent")

    def heat(self, draft: Draft) -> Mark:
        """What a center would collect at each place, as a share of the most."""
        tiles, radii = self._proof.tiles, np.sqrt(draft.budgets)[:, None]
        lower, upper = (self.points - radii).min(axis=0), (self.points + radii).max(axis=0)
        counts = np.ceil(_CELLS * (upper - lower) / (upper - lower).max()).astype(int).clip(20)
        x, y = (
            lower[a] + (np.arange(c) + 0.5) / c * (upper - lower)[a] for a, c in enumerate(counts)
        )
        places = np.stack(np.meshgrid(x, y[::-1]), axis=2).reshape(-1, 2)
        found = collect(tiles, draft.budgets[tiles.order], places, np.zeros(len(places))).collected
        shares = found.reshape(len(y), len(x)) / self.searches[draft.rounds].ceiling
        return marks.heat(lower, upper, shares)

    def boxes(self, count: int, searching: bool = False) -> list[Mark]:
        """The boxes ruled out among the first `count`. While `searching`, the last is outlined."""
        log = self.search.log[:count]
        out, latest = log[log[:, RULED_OUT] > 0, CORNERS:], log[-1, CORNERS:]
        drawn = [marks.boxes(out[:, :2], out[:, 2:], color="text", fill=0.12 if searching else 0)]
        if searching:
            drawn.append(marks.box(latest[:2], latest[2:], color="accent", width=3))
        return drawn

    def terms(self, search: Search) -> tuple[str, str, str]:
        """The budgets' total, the most that a center collects, and the floor's sum written out.

        The sum is exact as printed, and has digits enough to give the floor that the chart shows.
        """
        for digits in range(4, _MOST_DIGITS + 1):
            # Twelve digits drop the error of adding up, which would turn 420 into 419.9.
            total = rounded(rounded(search.total, 12), digits, DOWN)
            ceiling = rounded(search.ceiling, digits, UP)
            floor = rounded(total - self.k * ceiling, 10)
            if search.floor(self.k) <= 0 or at_least(floor) == at_least(search.floor(self.k)):
                break
        budgets, most = number(total, digits), number(ceiling, digits)
        result = f"= {number(floor, 10)}" if floor > 0 else "≤ 0"
        return budgets, most, f"{budgets} − {self.k} × {most} {result}"

    @cached_property
    def _extent(self) -> tuple[Floats, Floats]:
        margin = 0.5 * np.sqrt(np.median(self.drafts[-1].budgets))
        return self.points.min(axis=0) - margin, self.points.max(axis=0) + margin

    def _stop(self, index: int) -> Stop:
        return self.stops[whole_number("The frame", index, 0, len(self.stops) - 1)]

    def _words(self, stop: Stop) -> tuple[str, str]:
        search, cost = self.searches[stop.draft.rounds], self.floor.best.cost
        total, ceiling, written = self.terms(search)
        if stop.line == "disks":
            return "Budgets", (
                "Each point gets a budget, at first the same: the squared radius of its disk. "
                "If no center lies in its disk, the point costs at least that much. "
                f"The budgets add up to {total}."
            )
        if stop.line == "heat":
            return "What a center collects", (
                "A center inside a disk collects that budget less the squared distance: what the "
                "point saves. The heat map adds this up over all disks. Point anywhere to try it."
            )
        if stop.line == "floor" and not stop.boxes:
            return "A first floor", (
                f"No center collects more than {ceiling}, so any {self.k} centers "
                f"cost at least {written}. That holds for any budgets, so we may look "
                "for better ones."
            )
        if stop.line == "tune":
            change = (
                "Disks that hold too many likely centers shrink, and those that hold too few grow."
                if stop.draft.rounds
                else "Each disk now reaches a little past its center in the best clustering found."
            )
            share = percent(rounded(self.floor_of(stop.draft), way=DOWN), rounded(cost), 3)
            return f"Round {stop.draft.rounds + 1}", (
                f"{change} That levels the peaks. The floor is {written}, "
                f"or {share} of the best cost found, {number(cost)}."
            )
        if stop.line == "floor":
            return "Proved", (
                f"After {counted(search.boxes, 'box', 'boxes')}, no place is left that could "
                f"collect more than {ceiling}. {floor_text(search.floor(self.k))} "
                f"The best one found costs {apart(cost, search.floor(self.k))[0]}."
            )
        return f"Search · box {stop.boxes:,}", self._box_words(stop)

    def _box_words(self, stop: Stop) -> str:
        log = self.search.log[: stop.boxes]
        bound, seen = apart(log[-1, BOUND], log[-1, SEEN], ways=(UP, NEAREST))
        if stop.line == "box":
            sides = log[:, CORNERS + 2 :] - log[:, CORNERS : CORNERS + 2]
            areas = (sides / sides[0]).prod(axis=1)
            return (
                f"{counted(log[:, RULED_OUT].sum(), 'box is', 'boxes are')} ruled out, with "
                f"{percent(areas @ log[:, RULED_OUT], 1, 3)} of the area. Cold places go in large "
                "boxes. Near a peak it takes small ones."
            )
        words = f"A center in this box collects at most {bound}, and the most seen is {seen}. "
        if stop.boxes == 1:
            words = f"A higher peak could hide between the places tried. {words}"
        if stop.line == "halve":
            return words + "That is too much to rule out, so the box is cut in half."
        return words + "Nothing here is clearly higher, so the box is ruled out."
