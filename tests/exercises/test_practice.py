from itertools import product

import numpy as np
import pytest

from kmviz import InputError
from kmviz.views.exercises.practice import KINDS, Practice


@pytest.mark.parametrize("kind", ["k-means", "k-medians"])
def test_an_independent_solution_is_right_at_every_step(kind, solve):
    for number in range(1, 16):
        practice = Practice(kind, number)
        exercise = practice.tutor.exercise
        assert set(exercise.points.ravel()) <= set(range(11))
        steps, cost = solve(exercise.points.tolist(), exercise.start.tolist(), kind)
        assert 2 <= len(steps) <= 4
        given = []
        for labels, centers in steps:
            given += [labels, [[f"{float(x):.1f}" for x in center] for center in centers]]
        given[-1] = str(cost)
        assert len(given) == len(practice.tutor.tasks) - 1
        assert all(practice.check(at, answer)["right"] for at, answer in enumerate(given))
        assert not practice.check(len(given) - 1, str(cost * 21 / 20))["right"]


def test_a_box_blacklists_those_that_lose_at_every_corner():
    for number in range(1, 16):
        practice = Practice("kd-tree", number)
        box = practice.tutor.exercise
        outside = np.maximum(0, np.maximum(box.lower - box.centers, box.centers - box.upper))
        champion = int(np.square(outside).sum(axis=1).argmin())
        corners = np.array(list(product(*zip(box.lower, box.upper, strict=True))))
        distances = np.square(box.centers[:, None] - corners).sum(axis=2)
        out = np.flatnonzero((distances > distances[champion]).all(axis=1)).tolist()
        assert [practice.check(0, [at])["right"] for at in range(5)].index(True) == champion
        assert practice.check(1, out)["right"]
        assert practice.check(1, out[1:])["text"].startswith(f"c{out[0]} is blacklisted.")


def test_feedback_names_the_first_fault_and_its_likely_cause():
    practice = Practice("k-means", 1)
    assign, move = practice.tutor.tasks[:2]
    labels = [*assign["solution"][:2], *((at + 1) % 2 for at in assign["solution"][2:])]
    assert practice.check(0, labels)["text"].startswith("C belongs with")
    members = practice.tutor.points[np.array(move["labels"]) == 0]
    summed = [[str(x) for x in members.sum(axis=0)], *move["solution"][1:]]
    assert "not yet divided" in practice.check(1, summed)["text"]


@pytest.mark.parametrize("kind", KINDS)
def test_an_answer_of_the_wrong_shape_is_refused(kind):
    for task, answer in [(0, "x"), (1, [None]), (99, [])]:
        with pytest.raises(InputError):
            Practice(kind, 1).check(task, answer)
