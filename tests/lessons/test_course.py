"""The lessons' words are fixed and their answers are computed, so the two must be held together."""

import re

import pytest

import kmviz
from kmviz.lessons import Play, Predict, Stage
from kmviz.lessons.card import card_of
from kmviz.lessons.catalog import lessons
from kmviz.lessons.staging import scene_for
from kmviz.lessons.starts import recorded_starts
from kmviz.views.stage.scene import Scene

#: How the choice that each lesson's reasons argue for begins.
ANSWERS = {
    "beat-the-algorithm": ["B,", "No"],
    "assign-and-move": ["Center", "C,", "It falls"],
    "good-and-bad-starts": ["Under 30", "About 6", "70 to 95"],
    "where-it-fails": ["Two halves", "The large", "Poorer", "Take a whole", "None"],
    "choosing-k": ["k = 8", "Near 0", "Four tidy"],
    "a-photo-as-points": ["A dark and a light", "8 to 20"],
    "boxes-and-blacklists": ["B,", "Only the 2", "Under 20"],
    "when-lloyd-is-stuck": ["It falls", "Nothing"],
    "the-lower-bound": ["In A", "All inside", "No"],
    "is-this-the-best": ["Over a year", "At C", "No"],
}


def stages(step):
    if isinstance(step, Play):
        return [step.stage(run) for run in step.named_runs.values()]
    return [step.stage, step.reveal] if isinstance(step, Predict) else [step.stage]


def test_the_course_is_in_order():
    assert list(lessons()) == list(ANSWERS)


@pytest.mark.parametrize("name", ANSWERS)
def test_the_runs_bear_the_words_out(name):
    steps = lessons()[name].steps()
    questions = [step for step in steps if isinstance(step, Predict)]
    for question, expected in zip(questions, ANSWERS[name], strict=True):
        assert list(question.choices)[question.right].startswith(expected)
        assert "transport" not in question.stage.panels
        assert not {"right", "reason"} & set(card_of(question, question.stage, None))
    assert isinstance(steps[-1], Play)
    for stage in (stage for step in steps for stage in stages(step)):
        addresses = [step["address"] for step in Scene(stage.run).outline.steps]
        assert ".".join(stage.at.split(".")[:2]) in addresses


def test_the_score_follows_the_centers():
    game = lessons()["beat-the-algorithm"].steps()[2]
    level = game.stage(game.runs)
    assert level.bars[0].value == pytest.approx(level.bars[1].value)
    best = kmviz.fit(game.runs.points, 5, restarts=20)
    won = game.stage(kmviz.trace(game.runs.points, 5, "lloyd", best.centers))
    assert won.bars[0].value == pytest.approx(best.cost)
    assert "Superb" in won.remark


def test_a_teacher_adds_a_lesson_with_one_file(tmp_path, monkeypatch):
    monkeypatch.setenv("KMVIZ_LESSONS", str(tmp_path))
    guide = (lessons()["assign-and-move"].path.parents[3] / "docs" / "teaching.md").read_text(
        "utf-8"
    )
    example = next(part for part in guide.split("```") if "def steps" in part)
    (tmp_path / "10_one_center.py").write_text(example.removeprefix("python\n"))
    (tmp_path / "broken.py").write_text("def steps(:")
    found = lessons()
    assert list(found)[-2:] == ["one-center", "broken"]
    assert found["one-center"].title == "One far point"
    assert [type(step) for step in found["one-center"].steps()] == [Predict, Play]
    with pytest.raises(kmviz.InputError, match=r"broken\.py.*SyntaxError"):
        found["broken"].steps()


def test_a_prediction_needs_one_right_choice():
    stage = Stage(kmviz.trace([[0.0], [1.0]], 1))
    with pytest.raises(kmviz.InputError, match="2 right choices"):
        Predict("Which?", "", stage, {"a": True, "b": True}, "", stage)


def test_both_forms_of_the_seeding_are_counted():
    question = lessons()["good-and-bad-starts"].steps()[4]
    random, plain, greedy = (bar.value for bar in question.reveal.bars)
    assert random < plain < greedy


def test_each_failure_has_a_cure_that_works():
    step = lessons()["where-it-fails"].steps()[-1]
    cures = {name: step.stage(run) for name, run in step.named_runs.items()}
    assert "2 clusters" in cures["Rings"].remark
    assert "500, 25 and 25" in cures["Sizes"].remark
    assert [mark.get("shape") for mark in cures["Outliers"].marks[-3:]] == ["cross"] * 3
    assert step.runs["Empty"].result.empty_clusters
    assert not cures["Empty"].run.result.empty_clusters


def test_a_palette_is_drawn_in_the_colors_that_it_has_at_each_step():
    stage = lessons()["a-photo-as-points"].steps()[2].stage
    steps = {step["address"]: step for step in scene_for(stage).outline.steps}
    for address in ("1.assign", "2.move", "end"):
        palette = stage.figure.frames[address][1]
        assert steps[address]["colors"] == [f"#{bytes(color).hex()}" for color in palette]


def test_the_equal_budgets_add_up_to_their_total():
    _, one, every, *_ = lessons()["is-this-the-best"].steps()
    budget = float(re.search(r"budget\*\* of ([\d.]+),", one.text)[1])
    assert f"add up to {budget * len(one.stage.run.points):g}." in every.reason


def test_the_ring_is_on_the_k_that_is_chosen():
    step = lessons()["choosing-k"].steps()[-1]
    for run in step.named_runs.values():
        assert step.stage(run).figure.figure.data[-1].x == (run.k,)


def test_recorded_starts_differ_and_lkm_opens_where_lloyd_stopped():
    step = lessons()["when-lloyd-is-stuck"].steps()[-1]
    run = step.runs["70 points"]
    stages = recorded_starts(step, run)
    assert len({stage.run.result.cost for stage in stages.values()}) >= 4
    onward = stages["Continue with LKM"]
    assert onward.at == f"{len(run.iterations)}.assign"
    assert onward.run.result.cost < run.result.cost
