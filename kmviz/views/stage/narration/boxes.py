"""The events of a walk down the kd-tree, and of building it."""

from collections.abc import Callable
from math import sqrt
from typing import Any, Unpack

from kmviz.engine import events
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.views.stage.drawing import Drawing
from kmviz.views.stage.narration.setting import Setting
from kmviz.views.stage.payloads import Frame, Narration
from kmviz.wording import apart, capitalized, centers_named, counted, number


def _at_node(
    setting: Setting, node: int, extra: list[Mark], name: str, **fields: Unpack[Narration]
) -> Frame:
    tree = setting.drawing.tree
    span = [int(tree.start[node]), int(tree.stop[node])]
    return {"name": name, "node": node, "span": span, "marks": setting.node_marks + extra, **fields}


def _visited(setting: Setting, event: events.NodeVisited) -> Frame:
    drawing, node, champion = setting.drawing, event.node, event.champion
    lower, upper = drawing.tree.lower[node], drawing.tree.upper[node]
    setting.remaining, setting.untested = len(event.candidates), len(event.candidates) - 1
    setting.node_marks = drawing.box_marks(lower, upper, width=2.5, layer="node")
    held = counted(drawing.tree.stop[node] - drawing.tree.start[node], "point")
    candidates = counted(len(event.candidates), "candidate")
    reason = f"Center {champion} is nearest the box, so it is the champion."
    if setting.method == "filter":
        target = lower / 2 + upper / 2
        reason = f"Center {champion} is nearest the box's midpoint, so it is the champion."
    else:
        center = setting.iteration.before[champion]
        target = center.clip(lower, upper)
        if (target == center).all():
            reason = _inside_text(setting, event)
    place = setting.projection.place(target)
    pointer = [marks.line(setting.places[champion], place, color=champion, layer="node")]
    if setting.method == "filter":
        pointer.append(marks.dot(place, shape="cross", radius=5, layer="node"))
    return _at_node(
        setting,
        node,
        pointer,
        kind="visit",
        name=f"Visit box {node}" if node else "Visit the root box",
        line="visit",
        text=f"{f'Box {node}' if node else 'The root box'} holds {held} and has {candidates}."
        f" {reason}",
        candidates=event.candidates,
        champion=champion,
    )


def _inside_text(setting: Setting, event: events.NodeVisited) -> str:
    """Why a center that lies inside the box is its champion. Others inside would tie with it."""
    tree, centers = setting.drawing.tree, setting.iteration.before[list(event.candidates)]
    inside = (centers >= tree.lower[event.node]) & (centers <= tree.upper[event.node])
    count = int(inside.all(axis=1).sum())
    if count == 1:
        return f"Only center {event.champion} lies inside the box, so it is the champion."
    return (
        f"{'All' if count == len(centers) else count} of them lie inside it, and tie as nearest."
        f" The first, center {event.champion}, is the champion."
    )


def _tested(setting: Setting, event: events.CenterTested) -> Frame:
    rival, champion = event.center, event.champion
    theirs, ours = apart(sqrt(event.center_distance), sqrt(event.champion_distance), 3)
    dropped = isinstance(event, events.CenterBlacklisted)
    setting.untested -= 1
    setting.remaining -= dropped
    forgets = setting.method == "ownership"
    if dropped:
        kind = "beaten" if forgets else "blacklisted"
        verdict = "can win no point in this box" if forgets else "is blacklisted for the whole box"
        text = (
            f"Center {rival} {verdict}. Even at the corner that favors it most, it is {theirs}"
            f" away, and the champion, center {champion}, only {ours}."
        )
    else:
        kind = "kept"
        also = "also " if event.center_distance == event.champion_distance else ""
        text = (
            f"Center {rival} may win points here, and stays. At the corner that favors it most, it"
            f" is {theirs} away, and the champion, center {champion}, is {also}{ours} away."
        )
    tree = setting.drawing.tree
    descends = not setting.untested and setting.remaining > 1 and tree.left[event.node] >= 0
    if descends and setting.method != "approximate":
        going_on = (
            f"all {len(setting.places)} centers again"
            if forgets
            else f"the {setting.remaining} candidates left"
        )
        text += f" Both halves of the box get {going_on}."
    frame = _at_node(
        setting,
        event.node,
        _test_marks(setting, event, theirs, ours),
        kind=kind,
        name=f"Test center {rival}",
        line="descend" if descends and not dropped else "test",
        text=text,
        champion=champion,
    )
    frame["dropped" if dropped else "rival"] = rival
    return frame


def _test_marks(setting: Setting, event: events.CenterTested, theirs: str, ours: str) -> list[Mark]:
    rival, champion = setting.places[event.center], setting.places[event.champion]
    drawn = []
    if setting.projection.exact:
        drawn.append(marks.bisector(rival, champion, color=event.center))
    if setting.projection.keeps_boxes:
        corner = setting.projection.place(event.corner)
        drawn += [
            marks.line(corner, rival, color=event.center, label=theirs, along=0.62),
            marks.line(corner, champion, color=event.champion, label=ours, along=0.42),
            marks.dot(corner, shape="square", radius=5.5),
        ]
    return [mark | {"layer": "test"} for mark in drawn]


def _owned(setting: Setting, event: events.BoxOwned) -> Frame:
    held = counted(event.count, "point")
    return _at_node(
        setting,
        event.node,
        [],
        kind="owned",
        name="Hand over the box",
        line="own",
        text=f"Only center {event.center} is left, so it owns box {event.node}. The center takes"
        f" {held} at once, from the box's stored sum, and measures none.",
        champion=event.center,
    )


def _scanned(setting: Setting, event: events.LeafScanned) -> Frame:
    pairs = counted(event.count * len(event.candidates), "distance")
    return _at_node(
        setting,
        event.node,
        [],
        kind="leaf",
        name="Scan the leaf",
        line="scan",
        text=f"Box {event.node} is a leaf with no single owner. Each of its"
        f" {counted(event.count, 'point')} is measured against"
        f" {centers_named(event.candidates)}: {pairs}.",
        candidates=event.candidates,
    )


def _shared(setting: Setting, event: events.BoxShared) -> Frame:
    size, threshold = apart(event.size, event.threshold, 3)
    return _at_node(
        setting,
        event.node,
        [],
        kind="given up",
        name="Give up on the box",
        line="share",
        text=f"Box {event.node} is too small to matter: its size, {size}, is within this"
        f" iteration's limit of {threshold}. {capitalized(centers_named(event.candidates))} share"
        f" the box's {counted(event.count, 'point')} evenly, unmeasured.",
        candidates=event.candidates,
    )


NARRATORS: dict[type, Callable[[Setting, Any], Frame]] = {
    events.NodeVisited: _visited,
    events.CenterBlacklisted: _tested,
    events.CenterKept: _tested,
    events.BoxOwned: _owned,
    events.LeafScanned: _scanned,
    events.BoxShared: _shared,
}

_CUT_REASONS = {
    "sliding-midpoint": "The rule halves the longest side, and slides the cut if a half is empty.",
    "median": "The rule cuts at the median, so the halves hold equal numbers.",
    "bbd": "The rule halves the longest side, as long as that divides the points well.",
}


def cut_frame(drawing: Drawing, node: int) -> Frame:
    """One step of building the tree: `node` is divided."""
    tree, trace = drawing.tree, drawing.trace
    left, axis = int(tree.left[node]), int(tree.axis[node])
    whole, first, second = (int(tree.stop[at] - tree.start[at]) for at in (node, left, left + 1))
    opening = f"Box {node} holds {counted(whole, 'point')}."
    if axis < 0:
        text = (
            f"{opening} They crowd into a small part of it, so the box shrinks: an inner box"
            f" takes {first:,}, and the rest of the cell {second:,}."
        )
    else:
        text = (
            f"{opening} A cut at {trace.columns[axis][:40]} = {number(tree.cut[node])} parts them"
            f" into {first:,} and {second:,}. {_CUT_REASONS[trace.options.split]}"
        )
    cell = drawing.box_marks(
        tree.cell_lower[node], tree.cell_upper[node], fill=0.06, color="accent"
    )
    return {
        "kind": "shrink" if axis < 0 else "cut",
        "name": f"Divide box {node}",
        "line": "cut",
        "text": text,
        "node": node,
        "span": [int(tree.start[node]), int(tree.stop[node])],
        "marks": cell + drawing.cut_marks(tree, node, color="danger", width=3),
    }
