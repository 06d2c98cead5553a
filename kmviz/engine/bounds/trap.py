"""The search for a trap: grow a shape around each center until it holds, and then shrink it."""

import math
from collections.abc import Callable
from typing import Any

from kmviz.engine.arrays import Floats
from kmviz.engine.kdtree import KdTree
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import maximum

#: Growth is given up after this many passes, or when the bound is below this share of the cost.
MOST_PASSES = 100
WORTHLESS = 0.05
#: Shrinking ends when a pass raises the bound by less than this share of the cost.
LEAST_GAIN = 1e-3
#: At each pass, a face that gives way takes this much more of its box's width to spare. Exact
#: strides would approach a trap forever, and long ones jump over it.
SLACK = 0.001
#: A box that has grown faster at each of this many passes is running away. It will stop only at
#: a gap in the data, if at all, so it takes longer strides.
RUNAWAY = 6
#: With this many points per center, growth is smooth enough to spot a runaway in half the passes.
SMOOTH = 2_000
#: The strides that a runaway box, or one with no sure point, takes at once. A heuristic.
LONG_STRIDE = 3.0

#: The columns of `pace`: how much a box grew in the last pass, for how many passes in a row that
#: has risen, and 1 if it is running away.
GROWTH, STREAK, IS_RUNAWAY = 0, 1, 2

#: Whether the shapes trap the run, their bound, the present cost, and the passes made.
Verdict = tuple[bool, float, float, int]


def search_with(
    bound_of: Callable[[KdTree, Any], float],
    grow: Callable[[Any, float, int], bool],
    shrink: Callable[[Any], None],
    worthless_if_smooth: float = WORTHLESS,
) -> Callable[[KdTree, Any, float], Verdict]:
    """Build the search for one kind of shape, for a kernel to call. A NaN `target` means none.

    `bound_of` makes a pass over the data, whose sums the other two use. `grow` returns whether any
    face moved. `worthless_if_smooth` takes the place of `WORTHLESS` if there is no target.
    """

    @inlined
    def search(tree: KdTree, shapes: Any, target: float) -> Verdict:
        trapped, bound, cost, passes = False, 0.0, 0.0, 0
        smooth = is_smooth(tree, len(shapes.faces))
        runaway = RUNAWAY // 2 if smooth else RUNAWAY
        worthless = worthless_if_smooth if smooth and math.isnan(target) else WORTHLESS
        while True:
            before, bound = bound, bound_of(tree, shapes)
            passes += 1
            cost = bound if passes == 1 else cost
            if trapped and bound - before <= LEAST_GAIN * cost:
                break
            trapped = trapped or not grow(shapes, SLACK * passes, runaway)
            if passes >= MOST_PASSES or (bound >= target if trapped else bound < target):
                break
            if trapped:
                shrink(shapes)
            elif bound <= worthless * cost:
                break
        return trapped, bound, maximum(cost, 1e-300), passes

    return search


@inlined
def is_smooth(tree: KdTree, k: int) -> bool:
    return len(tree.order) >= SMOOTH * k


@inlined
def stride_factor(pace: Floats, center: int, sure: float) -> float:
    """How many strides a center's strained faces take at once."""
    return LONG_STRIDE if sure == 0 or pace[center, IS_RUNAWAY] else 1.0


@inlined
def note_growth(pace: Floats, center: int, growth: float, runaway: int) -> None:
    is_faster = growth > pace[center, GROWTH]
    pace[center, STREAK] = (pace[center, STREAK] + 1) * is_faster
    pace[center, GROWTH], pace[center, IS_RUNAWAY] = growth, pace[center, STREAK] >= runaway
