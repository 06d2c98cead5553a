"""What is drawn of a run's own bound is true in every view."""

import numpy as np
import pytest

import kmviz
from kmviz.data.samples import SAMPLES
from kmviz.views.stage.details import bound_of
from kmviz.views.stage.scene import Scene

IRIS = SAMPLES["iris"].load().points


def holds(outline, place):
    """Whether a convex outline, in either direction, has the place inside."""
    sides, offsets = np.roll(outline, -1, axis=0) - outline, place - np.array(outline)
    turns = sides[:, 0] * offsets[:, 1] - sides[:, 1] * offsets[:, 0]
    return (turns >= -1e-9).all() or (turns <= 1e-9).all()


@pytest.mark.parametrize("columns", [[2], [0, 2], [0, 1, 2, 3]])
def test_a_center_starts_in_its_first_trap_and_ends_in_the_tightened_one(columns):
    scene = Scene(kmviz.trace(IRIS[:, columns], 3, init="random-points", seed=1))
    ends, seen = scene.projection.apply(scene.trace.result.centers), 0
    for one in scene.trace.iterations:
        for mark in bound_of(scene.drawing, one.number, "box")["marks"]:
            seen += 1
            assert holds(mark["loose"], mark["at"])
            assert holds(mark["tight"], ends[mark["color"]])
            assert all(holds(mark["loose"], corner) for corner in mark["tight"])
            assert not holds(mark["loose"], ends[mark["color"]] + 50)
    assert seen


def test_a_bound_in_the_plane_is_drawn_beveled_inside_its_box():
    scene = Scene(kmviz.trace(IRIS[:, [0, 2]], 3, init="random-points", seed=1))
    first = next(
        one.number for one in scene.trace.iterations if scene.trace.bound(one.number).exists
    )
    bound, drawn = scene.trace.bound(first), bound_of(scene.drawing, first, "box")["marks"]
    assert max(len(mark["tight"]) for mark in drawn) > 4
    for mark, *box in zip(drawn, bound.lower, bound.upper, strict=True):
        lower, upper = scene.projection.apply(np.array(box))
        assert np.min(mark["tight"], axis=0) == pytest.approx(lower, abs=1e-6)
        assert np.max(mark["tight"], axis=0) == pytest.approx(upper, abs=1e-6)
