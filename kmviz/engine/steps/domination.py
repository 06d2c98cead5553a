"""The tree methods' test: does the champion (see `walk`) beat a center everywhere in a box?"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.distances.geometry import TINY, add_square, closest_in_box, rounding_margin
from kmviz.engine.kdtree import KdTree
from kmviz.engine.kdtree.stack import Indices
from kmviz.engine.machine.compiled import append_if, inlined
from kmviz.engine.machine.event_log import center_tested, node_visited, recording
from kmviz.engine.machine.lanes import maximum
from kmviz.engine.steps.step import NODES, PAIRS, Tally
from kmviz.engine.steps.walk import Walk, starts_in_shard


class Test(NamedTuple):
    """A center against the champion. `events.CenterTested` describes the fields."""

    node: int
    center: int
    champion: int
    center_distance: float
    champion_distance: float
    dominated: bool


@inlined
def drop_dominated(
    tree: KdTree,
    node: int,
    centers: Floats,
    contest: tuple[int, Indices, Indices],
    walk: Walk,
    tally: Tally,
) -> int:
    """List the candidates that the champion does not dominate in the node's box, and count them."""
    champion, candidates, survivors = contest
    if starts_in_shard(tree, node, tally):
        tally.counts[NODES] += 1
        tally.counts[PAIRS] += len(candidates)
    node_visited(tally.log, node, champion, candidates)
    count, reach = 0, _reach(tree, node, centers, champion)
    for i in range(len(candidates)):
        test = _test(tree, node, centers, candidates[i], champion, reach)
        count = append_if(not test.dominated, survivors, count, test.center)
        if recording(tally.log) and test.center != champion:
            center_tested(tally.log, test, _corner(tree, centers, test, walk.scratch))
    return count


@inlined
def _test(
    tree: KdTree, node: int, centers: Floats, rival: int, champion: int, reach: float
) -> Test:
    """Test whether the champion dominates a rival in the node's box, by Pelleg and Moore's lemma.

    |x − rival|² − |x − champion|² is linear in x, so over a box it is least at the corner toward
    the rival. A rival that loses there loses everywhere in the box. It must lose by more than
    rounding could give back at any point, which also keeps ties and the champion itself.
    """
    to_rival = to_champion = 0.0
    for axis in range(centers.shape[1]):
        theirs, ours = centers[rival, axis], centers[champion, axis]
        corner = corner_toward(theirs, ours, tree.lower[node, axis], tree.upper[node, axis])
        to_rival = add_square(to_rival, corner - theirs)
        to_champion = add_square(to_champion, corner - ours)
    rounding = rounding_margin(centers.shape[1]) * (reach + to_rival) + TINY
    return Test(node, rival, champion, to_rival, to_champion, to_rival - to_champion > rounding)


@inlined
def corner_toward(rival: float, champion: float, lower: float, upper: float) -> float:
    """One coordinate of the box's corner that lies farthest in the direction rival − champion."""
    # A test of rival > champion would compile to a branch that no processor could predict.
    return closest_in_box(-np.copysign(np.inf, champion - rival), lower, upper)


@inlined
def _reach(tree: KdTree, node: int, centers: Floats, center: int) -> float:
    """The squared distance from a center to the box's farthest corner."""
    reach = 0.0
    for axis in range(centers.shape[1]):
        at = centers[center, axis]
        reach = add_square(reach, maximum(at - tree.lower[node, axis], tree.upper[node, axis] - at))
    return reach


@inlined
def _corner(tree: KdTree, centers: Floats, test: Test, corner: Floats) -> Floats:
    """The corner that decided a test."""
    for axis in range(centers.shape[1]):
        lower, upper = tree.lower[test.node, axis], tree.upper[test.node, axis]
        theirs, ours = centers[test.center, axis], centers[test.champion, axis]
        corner[axis] = corner_toward(theirs, ours, lower, upper)
    return corner
