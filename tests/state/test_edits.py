import numpy as np
import pytest

import kmviz
from kmviz.data.table import Table
from kmviz.state.edits import ADDED, Edits, apply_strokes, with_edit
from kmviz.views.projection import Projection
from kmviz.views.stage.scene import Scene

POINTS = np.array([[0.0, 0], [1, 0], [4, 4], [9, 9], [10, 9]])


@pytest.fixture
def scene():
    return Scene(kmviz.trace(POINTS, 2, "lloyd", POINTS[:2]))


def test_dragging_before_the_first_move_changes_the_start(scene):
    edit = {"kind": "drag", "after": 0, "center": 1, "to": [7.123456789, 7]}
    assert with_edit(Edits(), edit, scene)[0].centers == ((0, 0), (7.123, 7))


def test_a_drag_forgets_only_the_changes_after_it(scene):
    edits = Edits(continuations=((1, 0, 5.0, 5.0), (3,)))
    edits, step = with_edit(edits, {"kind": "drag", "after": 2, "center": 0, "to": [2, 3]}, scene)
    assert (edits, step) == (Edits(continuations=((1, 0, 5, 5), (2, 0, 2, 3))), "3.assign")


def test_a_drag_in_two_of_three_columns_keeps_the_third():
    points = np.column_stack([POINTS, [5, 6, 7, 8, 9]])
    trace = kmviz.trace(points, 2, "lloyd", points[:2])
    scene = Scene(trace, Projection.onto_columns(points, "xyz", [2, 0]))
    edits, _ = with_edit(Edits(), {"kind": "drag", "after": 0, "center": 1, "to": [8, 3]}, scene)
    assert edits.centers[1] == (3, 0, 8)


def test_strokes_add_and_erase_rows_with_their_weights():
    table = Table(POINTS, ["x", "y"], [], weights=np.array([1.0, 2, 3, 4, 5]))
    edited = apply_strokes(table, ((0, 0, 6, 6, 0.5, 0), (1.2, 0.1, 0, 0)))
    assert edited.points.tolist() == [[4, 4], [9, 9], [10, 9], [6, 6]]
    assert edited.weights.tolist() == [3, 4, 5, 3]
    assert edited.rows.tolist() == [2, 3, 4, ADDED]
    assert len(table.points) == 5


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"kind": "erase", "spots": [[5, 5]], "reach": [99, 99]}, "every point"),
        ({"kind": "erase", "spots": [[9, 9]], "reach": [12.5, 12.5]}, "fewer than 2"),
        ({"kind": "place", "centers": [[at, 0] for at in range(6)]}, "only 5 centers"),
        ({"kind": "drag", "after": 1, "center": 0, "to": [None, 1]}, "not on the stage"),
        ({"kind": "drag", "after": 99, "center": 0, "to": [1, 1]}, "at most"),
    ],
)
def test_an_impossible_edit_is_refused_with_its_cause(scene, edit, message):
    with pytest.raises(kmviz.InputError, match=message):
        with_edit(Edits(), edit, scene)
