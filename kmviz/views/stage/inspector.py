"""The arithmetic of one point, center or box at one step."""

from collections import Counter
from math import sqrt

import numpy as np

from kmviz.engine import events
from kmviz.engine.arrays import Floats
from kmviz.engine.distances import SQUARED
from kmviz.engine.options import one_of, whole_number
from kmviz.views import marks
from kmviz.views.methods import SCRIPTS
from kmviz.views.stage.details import SETTLING
from kmviz.views.stage.drawing import Drawing
from kmviz.views.stage.narration import NARRATORS, Setting
from kmviz.views.stage.payloads import Inspection, Row, StepLink
from kmviz.views.stage.timeline import Outline
from kmviz.wording import apart, counted, listing, number

MOST_ROWS = 12


class Inspector:
    """Reports as of a step, or of one of the events that lead up to it."""

    def __init__(self, outline: Outline, step: int, event: int | None) -> None:
        self.drawing: Drawing = outline.drawing
        self.trace, self.step = self.drawing.trace, outline.steps[step]
        self.number: int = self.step["iteration"]
        self.centers = outline.centers[self.step["centers" if event is None else "before"]].copy()
        #: This iteration's events so far.
        self.past: list[events.Event] = []
        if self.step["phase"] in ("assign", "move"):
            self.past = self.drawing.events(self.number)[: None if event is None else event + 1]
        for past in self.past if event is not None else []:
            if isinstance(past, events.PointMoved):
                self.centers[past.source] = past.source_center
                self.centers[past.target] = past.target_center

    def report(self, kind: str, index: int) -> Inspection:
        counts = {"point": len(self.trace.points), "center": self.trace.k}
        if self.drawing.on_tree:
            counts["node"] = len(self.drawing.tree.left)
        index = whole_number(f"The {kind}", index, 0, counts[one_of("kind", kind, counts)] - 1)
        return {"point": self._point, "center": self._center, "node": self._node}[kind](index)

    def _coordinates(self, point: Floats) -> str:
        return self.drawing.naming.coordinates(point, self.drawing.digits)

    def _point(self, row: int) -> Inspection:
        point, weights = self.trace.points[row], self.trace.weights
        distance = self.trace.distance
        distances = distance.between(point[None], self.centers)[0]
        nearest = np.argsort(distances, kind="stable")[:MOST_ROWS].tolist()
        weight = "" if weights is None else f"; weight {number(weights[row])}"
        history = self._history(row)
        changes = listing(f"{center} in iteration {at}" for at, center in history[1:])
        lines = [
            f"{self._coordinates(point)}{weight}.",
            *self._how_labeled(row),
            f"It starts in cluster {history[0][1]}, and "
            + (f"goes to {changes}." if changes else "never leaves it."),
        ]
        rows = [
            [center, number(sqrt(far)), number(far), f"+{number(far - distances.min())}"]
            for center, far in zip(nearest, distances[nearest], strict=True)
        ]
        head = ["Center", "Distance", "Squared", "Over the best"]
        if distance is not SQUARED:
            head, rows = ["Center", distance.name, head[3]], [[row[0], *row[2:]] for row in rows]
        place, name = self.drawing.place_of(row), self.drawing.naming.name(row)
        if self.drawing.naming.scaling:
            lines.append("Distances are in standard deviations.")
        return {
            "title": f"{name} (point {row})" if name else f"Point {row}",
            "lines": lines,
            "table": {"head": head, "rows": rows},
            "jumps": [_jump(f"Iteration {at}", at) for at, _ in history[1 : MOST_ROWS + 1]],
            "marks": [
                marks.spokes(place, nearest[0], nearest),
                marks.dot(place, shape="ring", radius=9, color="accent"),
            ],
        }

    def _history(self, row: int) -> list[tuple[int, int | str]]:
        """The iterations in which a point got a new cluster, and that cluster."""
        history: list[tuple[int, int | str]] = []
        for one in self.trace.iterations:
            label = self.drawing.label_of(one.number, row)
            cluster = label if label >= 0 else "no cluster"
            if not history or history[-1][1] != cluster:
                history.append((one.number, cluster))
        return history

    def _how_labeled(self, row: int) -> list[str]:
        index = event_of_point(self.drawing, self.past, row)
        if index is None:
            return []
        event = self.past[index]
        return [NARRATORS[type(event)](Setting(self.drawing, self.number), event)["text"]]

    def _center(self, center: int) -> Inspection:
        place = self.drawing.projection.place(self.centers[center])
        report: Inspection = {
            "title": f"Center {center}",
            "lines": [f"{self._coordinates(self.centers[center])}."],
            "marks": [marks.dot(place, shape="ring", radius=21, color="accent")],
        }
        if not self.number:
            return report
        one = self.drawing.iteration(self.number)
        weighted = self.trace.weights is not None
        size = one.sizes[center]
        held = f"a weight of {number(size)}" if weighted else counted(size, "point")
        distance = self.trace.distance
        gaps = distance.of_gap(one.centers[center] - one.before[center])
        length = number(distance.length(gaps.sum()), 3)
        report["lines"].append(f"In iteration {self.number} it gets {held}, and moves by {length}.")
        if SCRIPTS[one.method].on_tree:
            self._add_blacklistings(report, center)
        return report

    def _add_blacklistings(self, report: Inspection, center: int) -> None:
        owned = [e for e in self.past if isinstance(e, events.BoxOwned) and e.center == center]
        tests = [
            (at, e) for at, e in enumerate(self.past) if isinstance(e, events.CenterBlacklisted)
        ]
        lost = [(at, test) for at, test in tests if test.center == center]
        blacklisted = Counter(test.center for _, test in tests if test.champion == center)
        beaten = listing(f"{rival} ({count}×)" for rival, count in blacklisted.most_common())
        if self.past:
            report["lines"].append(
                f"So far it owns {counted(len(owned), 'box', 'boxes')}, has blacklisted"
                f" {f'center {beaten}' if beaten else 'no center'}, and has been blacklisted"
                f" {counted(len(lost), 'time')}."
            )
        rows: list[Row] = [
            [f"box {test.node}", test.champion, *_margin(test)] for _, test in lost[-MOST_ROWS:]
        ]
        report["table"] = {
            "head": ["Out of", "By", "To the corner", "Champion's", "Margin"],
            "rows": rows,
        }
        report["breakpoint"] = {"name": "blacklisted", "label": "Run to its next blacklisting"}

    def _node(self, node: int) -> Inspection:
        tree, digits = self.drawing.tree, self.drawing.digits
        sides = zip(self.trace.columns, tree.lower[node], tree.upper[node], strict=True)
        spans = (
            f"{name} {number(low, digits)} to {number(high, digits)}" for name, low, high in sides
        )
        held = counted(tree.stop[node] - tree.start[node], "point")
        lines = [f"{held}, at depth {tree.depth[node]}: {listing(spans, 4)}."]
        rows: list[Row] = []
        jumps = []
        for index, event in enumerate(self.past):
            other = getattr(event, "node", None)
            if (
                other is None
                or not tree.start[other] <= tree.start[node] < tree.stop[node] <= tree.stop[other]
            ):
                continue
            if isinstance(event, events.NodeVisited) and other == node:
                jumps.append(_jump("Go to its visit", self.number, index))
            elif isinstance(event, SETTLING):
                lines.append(
                    NARRATORS[type(event)](Setting(self.drawing, self.number), event)["text"]
                )
            elif isinstance(event, events.CenterBlacklisted) and (other == node or self._inherits):
                rows.append([event.center, event.champion, f"out at {other}", *_margin(event)])
            elif isinstance(event, events.CenterKept) and other == node:
                rows.append([event.center, event.champion, "kept", *_margin(event)])
        if not jumps:
            lines.append("This iteration has not visited it.")
        head = ["Rival", "Against", "Verdict", "To the corner", "Champion's", "Margin"]
        return {
            "title": f"Box {node}",
            "lines": lines,
            "table": {"head": head, "rows": rows[-4 * MOST_ROWS :]},
            "jumps": jumps,
            "marks": self.drawing.box_marks(
                tree.lower[node], tree.upper[node], color="accent", width=3
            ),
        }

    @property
    def _inherits(self) -> bool:
        return self.drawing.iteration(self.number).method != "ownership"


def event_of_point(drawing: Drawing, told: list[events.Event], row: int) -> int | None:
    """Which of an iteration's events gives a point its cluster."""
    places = np.flatnonzero(drawing.tree.order == row).tolist() if drawing.on_tree else []
    found = drawing.subclusters_in(told[0].iteration) if told else None
    if found and found.members is not None:
        row = int(np.argmax(found.members == found.members[row]))
    for index, event in enumerate(told):
        if isinstance(event, SETTLING):
            if any(
                drawing.tree.start[event.node] <= at < drawing.tree.stop[event.node]
                for at in places
            ):
                return index
        elif getattr(event, "point", None) == row:
            return index
    return None


def _margin(test: events.CenterTested) -> list[str]:
    """Both distances to the tested corner, and by how much the rival is farther."""
    rival, champion = sqrt(test.center_distance), sqrt(test.champion_distance)
    return [*apart(rival, champion, 3), number(rival - champion, 3)]


def _jump(label: str, iteration: int, event: int | None = None) -> StepLink:
    address = f"{iteration}.assign" + ("" if event is None else f".{event + 1}")
    return {"label": label, "address": address}
