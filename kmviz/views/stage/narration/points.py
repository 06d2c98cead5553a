"""The events of methods that take one point at a time."""

from collections.abc import Callable
from math import isinf, sqrt
from typing import Any, Unpack

from kmviz.engine import events
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.views.stage.narration.setting import Setting
from kmviz.views.stage.payloads import Frame, Narration
from kmviz.wording import DOWN, NEAREST, UP, apart, counted, listing, number


def _at_point(
    setting: Setting, point: int, extra: list[Mark], **fields: Unpack[Narration]
) -> Frame:
    item = setting.item_of(point)
    ring = marks.dot(item.place, shape="ring", radius=8)
    drawn = [mark | {"layer": "node"} for mark in (*extra, ring)]
    return {"name": f"Take {setting.drawing.called(item)}", "marks": drawn, **fields}


def _named(setting: Setting, point: int) -> str:
    item = setting.item_of(point)
    weight = "" if item.weight == 1 else f", of weight {number(item.weight)},"
    return setting.drawing.called(item, opening=True) + weight


def _assigned(setting: Setting, event: events.PointAssigned) -> Frame:
    length = setting.drawing.trace.distance.length
    nearest, runner_up = apart(length(event.distance), length(event.runner_up_distance), 3)
    subject, k = _named(setting, event.point), len(setting.places)
    if isinf(event.runner_up_distance):
        text = f"{subject} goes to the only center, {nearest} away."
    else:
        text = f"{subject} is measured against all {k} centers. "
        if event.distance == event.runner_up_distance:
            text += f"Two tie at {nearest}, so it goes to the first of them, center {event.center}."
        else:
            text += f"Center {event.center} is nearest, at {nearest}; the next is at {runner_up}."
    if setting.method == "hamerly":
        reason = "there are no bounds yet" if setting.iteration.fresh else "the bounds overlap"
        text = f"Here {reason}. {text} The point keeps what was measured as its bounds."
    place = setting.item_of(event.point).place
    drawn = [marks.spokes(place, event.center)]
    if setting.method == "k-medians":
        text += " Distances are Manhattan ones: the gaps along the axes, added up."
        if setting.projection.exact:
            end = setting.places[event.center]
            drawn = [marks.path([place, [end[0], place[1]], end], color=event.center, width=3)]
    return _at_point(setting, event.point, drawn, kind="measured", line="measure", text=text)


def _searched(setting: Setting, event: events.CentersSearched) -> Frame:
    place, k = setting.item_of(event.point).place, len(setting.places)
    drawn = [marks.spokes(place, event.center, event.examined)]
    if setting.projection.whole:
        drawn.append(marks.circle(place, sqrt(event.distance), color=event.center, dash=True))
    text = (
        f"{_named(setting, event.point)} is measured against {len(event.examined)} of the"
        f" {counted(k, 'center')}, and center {event.center} is nearest, at"
        f" {number(sqrt(event.distance), 3)}."
    )
    if len(event.examined) < k:
        text += " The other centers lie in boxes that are farther off than that."
    return _at_point(
        setting,
        event.point,
        drawn,
        kind="searched",
        line="search",
        text=text,
        candidates=event.examined,
        champion=event.center,
    )


def _skipped(setting: Setting, event: events.PointSkipped) -> Frame:
    place = setting.item_of(event.point).place
    upper, lower = apart(event.upper, event.lower, 3, (UP, DOWN))
    drawn = []
    if setting.projection.whole:
        drawn.append(marks.circle(place, event.upper, color=event.center, fill=0.12, label="upper"))
        if not isinf(event.lower):
            drawn.append(marks.circle(place, event.lower, dash=True, label="lower"))
    return _at_point(
        setting,
        event.point,
        drawn,
        kind="skipped",
        line="skip",
        text=f"{_named(setting, event.point)} is skipped: it cannot have changed cluster. Its"
        f" own center is at most {upper} away, and every other center at least {lower}.",
    )


def _groups_searched(setting: Setting, event: events.GroupsSearched) -> Frame:
    place, subject = setting.item_of(event.point).place, _named(setting, event.point)
    groups = setting.drawing.trace.center_groups(setting.iteration.number)
    measured = sorted({event.center, *(each for at in event.searched for each in groups[at])})
    found = f"Center {event.center} is nearest, at {number(sqrt(event.distance), 3)}."
    drawn = [marks.spokes(place, event.center, measured)]
    if setting.projection.whole and not isinf(event.upper):
        drawn.append(marks.circle(place, event.upper, fill=0.08, label="upper"))
    spared = [at for at in range(len(groups)) if at not in event.searched]
    if isinf(event.upper):
        text = f"{subject} has no bounds yet, so it searches every group of centers. {found}"
    elif not spared:
        text = (
            f"{subject} is {number(event.upper, 3)} from its center, and no group is known to be"
            f" farther than that, so every group is searched. {found}"
        )
    else:
        upper, lower = apart(event.upper, min(event.lower[at] for at in spared), 3, (NEAREST, DOWN))
        text = f"{subject} is {upper} from its center. "
        if event.searched:
            names = listing(map(str, sorted(each for at in spared for each in groups[at])), most=6)
            text += (
                f"It searches {len(event.searched)} of the {len(groups)} groups. In the rest"
                f" (centers {names}), no rival is within {lower}. {found}"
            )
        else:
            text += f"Every other center is at least {lower} away, so nothing is searched."
    line = "search" if event.searched else "tighten"
    frame = _at_point(setting, event.point, drawn, kind="searched", line=line, text=text)
    return frame | {"candidates": measured, "champion": event.center}


def _weighed(setting: Setting, event: events.PointWeighed) -> Frame:
    source, target, subject = event.source, event.target, _named(setting, event.point)
    place, weight = setting.item_of(event.point)[2:]
    if isinf(event.join):
        text = f"{subject} has no other cluster to go to."
        return _at_point(setting, event.point, [], kind="stays", line="weigh", text=text)
    leave, join = apart(event.leave, event.join)
    drawn = []
    sides = f"leaving cluster {source} saves {leave}, and joining cluster {target} costs {join}"
    if isinstance(event, events.PointMoved):
        gain = number(weight * (event.leave - event.join), 3)
        text = (
            f"{subject} moves: {sides}. Both centers shift at once, and the cost falls by {gain}."
        )
        for center, after in ((source, event.source_center), (target, event.target_center)):
            before, setting.places[center] = setting.places[center], setting.projection.place(after)
            drawn.append(marks.line(before, setting.places[center], arrow=True))
    elif event.source_weight <= weight:
        text = f"{subject} is alone in cluster {source}, so it never moves."
    else:
        text = f"{subject} stays: {sides}. No other cluster is cheaper to join."
    drawn += [
        marks.line(place, setting.places[source], color=source),
        marks.line(place, setting.places[target], color=target, dash=True),
    ]
    a, b = event.source_weight, event.target_weight
    shares = f"{number(a)}/{number(a - weight)}", f"{number(b)}/{number(b + weight)}"
    moved = isinstance(event, events.PointMoved)
    return _at_point(
        setting,
        event.point,
        drawn,
        kind="moves" if moved else "stays",
        line="moves" if moved else "weigh",
        text=text,
        balance=[
            {"label": f"leave: {shares[0]} × d²", "value": event.leave, "center": source},
            {"label": f"join: {shares[1]} × d²", "value": event.join, "center": target},
        ],
    )


NARRATORS: dict[type, Callable[[Setting, Any], Frame]] = {
    events.PointAssigned: _assigned,
    events.CentersSearched: _searched,
    events.PointSkipped: _skipped,
    events.GroupsSearched: _groups_searched,
    events.PointStayed: _weighed,
    events.PointMoved: _weighed,
}
