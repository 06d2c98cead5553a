"""The top of the kd-tree laid out as a diagram, and the replay of its building."""

from collections import deque

import numpy as np

from kmviz.engine.kdtree import KdTree
from kmviz.views.stage.drawing import Drawing
from kmviz.views.stage.narration.boxes import cut_frame
from kmviz.views.stage.payloads import Diagram, Events

#: A larger tree is drawn from the top down to this many cuts.
MOST_CUTS = 1023


def _divided(tree: KdTree) -> list[int]:
    """The topmost nodes that have children, in the order in which they were divided."""
    found: list[int] = []
    waiting = deque([0])
    while waiting and len(found) < MOST_CUTS:
        node = waiting.popleft()
        if (left := int(tree.left[node])) >= 0:
            found.append(node)
            waiting += [left, left + 1]
    return sorted(found, key=lambda node: tree.left[node])


def diagram_of(drawing: Drawing) -> Diagram:
    tree, divided = drawing.tree, _divided(drawing.tree)
    nodes = np.array([0, *(tree.left[node] + side for node in divided for side in (0, 1))])
    place = {int(node): at for at, node in enumerate(nodes)}
    parents = np.array([-1, *(place[node] for node in divided for _ in (0, 1))])
    # The lowest nodes are spaced evenly, and each parent sits between its children.
    lowest = np.setdiff1d(np.arange(len(nodes)), parents)
    lowest = lowest[np.argsort(tree.start[nodes[lowest]])]
    across = np.zeros(len(nodes))
    across[lowest] = (np.arange(len(lowest)) + 0.5) / len(lowest)
    for at in range(len(nodes) - 1, 0, -1):
        across[parents[at]] += across[at] / 2
    cuts = [drawing.cut_marks(tree, node, color="muted", width=1) for node in divided]
    if cuts:
        cuts[0] += drawing.box_marks(tree.cell_lower[0], tree.cell_upper[0], color="muted", width=1)
    diagram: Diagram = {
        "count": len(tree.left),
        "nodes": nodes,
        "parents": parents,
        "across": across,
        "depths": tree.depth[nodes],
        "depth": max(1, int(tree.depth[nodes].max())),
        "born": (np.arange(len(nodes)) - 1) // 2,
        "cuts": cuts,
    }
    if drawing.projection.keeps_boxes:
        diagram["lower"], diagram["upper"] = drawing.projection.box(
            tree.lower[nodes], tree.upper[nodes]
        )
    return diagram


def building_of(drawing: Drawing) -> Events:
    frames = [cut_frame(drawing, node) for node in _divided(drawing.tree)]
    if len(drawing.tree.left) > 2 * len(frames) + 1:
        frames[-1]["text"] += " The deeper cuts are not replayed."
    return {"frames": frames, "ranks": drawing.ranks}
