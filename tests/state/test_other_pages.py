"""The states of Compare, Restarts, Lessons and Debug."""

from functools import partial

import numpy as np
import pytest

import kmviz
from kmviz.state import debug, lessons, restarts
from kmviz.state.compare import COMPARE
from kmviz.state.debug import DEBUG
from kmviz.state.lessons import LESSONS
from kmviz.state.restarts import RESTARTS
from kmviz.state.tables import File
from tests.state.walks import pick, walk

FIRST, SECOND = "beat-the-algorithm", "assign-and-move"
DRAG = {"kind": "drag", "after": 0, "center": 1, "to": [8.5, 3]}

CHOICES = [
    (
        COMPARE,
        {
            "view": ["pair", "table", "k", "papers"],
            "left": ["lkm", "lloyd"],
            "methods": [(), ("auto", "filter")],
            "most_k": [5, 10],
            "reach": [0.35],
            "experiment": ["lkm"],
        },
    ),
    (
        RESTARTS,
        {"prune": ["box", "ball"], "restart": [0, 5], "ball_after": [2], "radius": [1 / 3, 0.0]},
    ),
    (DEBUG, {"task": debug.TASKS, "example": ["hasty"], "more": [True, False], "k": [None, 3]}),
]


@pytest.mark.parametrize(("page", "choices"), CHOICES, ids=["compare", "restarts", "debug"])
def test_every_choice_travels_in_the_link(page, choices):
    rng = np.random.default_rng(0)

    def draw(_):
        name = pick(rng, choices)
        return partial(page.choose, name=name, value=pick(rng, choices[name]))

    assert len(set(walk(page, page.blank, draw, 40))) > 5


def test_another_restart_has_its_own_ball():
    state = restarts.RestartsState(restart=1, ball_after=3, radius=0.5)
    assert restarts.open_restart(state, 1) == state
    assert restarts.open_restart(state, 2) == restarts.RestartsState(restart=2)


@pytest.mark.parametrize("seed", range(3))
def test_a_lessons_link_gives_back_the_place_and_the_work(seed):
    rng = np.random.default_rng(seed)

    def draw(state):
        here = {"lesson": state.lesson, "part": state.part - 1}
        elsewhere = {"lesson": pick(rng, [FIRST, FIRST, SECOND]), "part": int(rng.integers(5))}
        asked = pick(rng, [elsewhere, elsewhere, here | {"answer": 1}, here | {"again": True}])
        edit = partial(lessons.edit_run, edit=DRAG | {"to": rng.uniform(2, 8, 2).tolist()})
        return pick(rng, [partial(lessons.act, asked=asked)] * 2 + [edit])

    start = LESSONS.open_link(LESSONS.blank, {})
    assert any(state.answer for state in list(walk(LESSONS, start, draw, 40)))


def test_work_in_a_lesson_waits_while_another_is_visited():
    state = lessons.act(
        lessons.go(LESSONS.blank, FIRST, 2), {"lesson": FIRST, "part": 1, "answer": 0}
    )
    state = lessons.edit_run(lessons.go(state, FIRST, 3), DRAG)
    assert state.centers[1] == (8.5, 3)
    assert state.answered == ((2, 1),)
    assert lessons.go(lessons.go(state, SECOND, 1), FIRST, 3) == state


def test_a_second_click_on_next_changes_nothing():
    asked = {"lesson": FIRST, "part": 1}
    once = lessons.act(LESSONS.open_link(LESSONS.blank, {}), asked)
    assert (lessons.act(once, asked), once.part) == (once, 2)


@pytest.mark.parametrize(("ends", "is_lloyd"), [((0.25, 12), True), ((0.5, 11.25), False)])
def test_the_chosen_weight_column_reaches_the_checker(ends, is_lloyd):
    points = File.of("points.csv", b"x,w\n0,3\n1,1\n9,0\n10,1\n12.5,4\n")
    state = debug.upload_table(debug.DebugState(task="own"), points)
    log = "iteration,x\n0,0\n0,10\n1,{}\n1,{}\n".format(*ends)
    state = debug.upload_file("log", state, [File.of("centers.csv", log.encode())])
    case = debug.case_of(debug.choose_reading(state, "weight", 1))
    report = kmviz.check(case.table.points, case.history, case.table.weights)
    assert report.is_lloyd == is_lloyd
    assert is_lloyd or "weights left out" in str(report)
