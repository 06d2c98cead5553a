"""The Lessons page's state: where the visitor is in the course, and what they have done there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from kmviz.data.table import Table
from kmviz.engine.errors import InputError
from kmviz.lessons import Play, Predict, Stage, Step
from kmviz.lessons.catalog import lessons
from kmviz.lessons.staging import scene_for
from kmviz.lessons.starts import rerun
from kmviz.state import links
from kmviz.state.cache import cached, held
from kmviz.state.edits import (
    MOST_CONTINUATIONS,
    Edits,
    Rows,
    apply_strokes,
    as_rows,
    centers_after,
    continued,
    with_edit,
)
from kmviz.state.explore.actions import take_points
from kmviz.state.explore.state import ExploreState
from kmviz.state.links import Link, Number, NumberRows, OneOf, linked
from kmviz.state.page import Jump, Page, PageState, replying
from kmviz.traces import Trace
from kmviz.views.exercises.practice import KINDS, MOST_EXERCISES

#: In the place of a lesson's name.
PRACTICE = "practice"

_FROM_THE_TOP = Jump(reset=True)
_PRACTICE_FIELDS = ("kind", "exercise")
_EDIT_FIELDS = ("start", "drags", "drawn")


class _LessonName:
    """The course can change while the server runs, since a teacher may add a file to it."""

    def read(self, text: str) -> tuple[str, str]:
        return OneOf((*lessons(), PRACTICE)).read(text)

    def write(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class LessonsState(PageState):
    """Parts, runs and answers count from 1."""

    #: "" stands for the first.
    lesson: str = linked("", _LessonName())
    part: int = linked(1, Number(1, 999))
    #: Which of the runs that this part offers.
    run: int = linked(1, Number(1, 99))
    #: The prediction made in this part, and (part, answer) for those in the lesson's other parts.
    answer: int | None = linked(None, Number(1, 99))
    answered: Rows = linked((), NumberRows(999))
    # The `Edits` to this part's run.
    centers: Rows = linked((), NumberRows(64), "start")
    continuations: Rows = linked((), NumberRows(MOST_CONTINUATIONS), "drags")
    strokes: Rows = linked((), NumberRows(), "drawn")
    # In Practice. The browser adds the task and the answer so far to the link.
    kind: str = linked("k-means", OneOf(KINDS))
    exercise: int = linked(1, Number(1, MOST_EXERCISES))
    #: Work that is out of view: answers by lesson, and edits by `_run_key`.
    elsewhere: Mapping[object, Any] = field(default_factory=dict, compare=False)

    @property
    def edits(self) -> Edits:
        return Edits(self.centers, self.continuations, self.strokes)


def steps_of(state: LessonsState) -> list[Step]:
    """Raises `InputError` if the lesson's file is faulty."""
    lesson = lessons().get(state.lesson)
    if lesson is None:
        raise InputError("This lesson is no longer in the course. Choose another.")
    return cached(("lesson", str(lesson.path), lesson.version), lesson.steps)


def _usable_steps(state: LessonsState) -> list[Step]:
    try:
        return steps_of(state)
    except InputError:
        return []


def step_of(state: LessonsState) -> Step:
    steps = steps_of(state)
    return steps[min(state.part, len(steps)) - 1]


def stage_of(state: LessonsState) -> Stage:
    """Raises `InputError` if the lesson refuses the edited run."""
    step = step_of(state)
    if isinstance(step, Predict):
        return step.reveal if state.answer else step.stage
    if not isinstance(step, Play):
        return step.stage
    runs = list(step.named_runs.values())
    run = runs[min(state.run, len(runs)) - 1]
    key = "lesson stage", state.lesson, lessons()[state.lesson].version, state.part, state.run
    return held((*key, state.edits), lambda: step.stage(_edited(run, state.edits)))


def _edited(run: Trace, edits: Edits) -> Trace:
    if edits.centers or edits.strokes:
        table = apply_strokes(Table(run.points, [], [], run.weights), edits.strokes)
        start = edits.centers or run.iterations[0].before
        run = rerun(run, points=table.points, weights=table.weights, k=len(start), init=start)
    for change in edits.continuations:
        run = continued(run, change)
    return run


def _fitted(state: LessonsState) -> LessonsState:
    """With no part, run, answer or edit that the lesson lacks."""
    notes = state.reply.notes
    if not (steps := _usable_steps(state)):
        return state
    if state.part > len(steps):
        notes += (f"This lesson has only {len(steps)} parts. Here is the last.",)
        state = replace(state, part=len(steps))
    step = steps[state.part - 1]
    if isinstance(step, Predict) and (state.answer or 0) > len(step.choices):
        state = replace(state, answer=None)
    state = replace(
        state,
        run=min(state.run, len(step.named_runs) if isinstance(step, Play) else 1),
        answered=tuple(row for row in state.answered if len(row) == 2 and min(row) >= 1),
    )
    try:
        if not (isinstance(step, Play) and step.tools):
            state = _with_edits(state, Edits())
        stage_of(state)
    except InputError as error:
        notes += (f"The edits do not fit this run, and were undone. {error}",)
        state = _with_edits(state, Edits())
    return replying(state, notes=notes)


def _with_edits(state: LessonsState, edits: Edits) -> LessonsState:
    return replace(state, **edits._asdict())


def _run_key(state: LessonsState) -> object:
    """The same for all the parts that let the visitor edit one run. None for other parts."""
    steps = _usable_steps(state)
    step = steps[state.part - 1] if state.part <= len(steps) else None
    if not (isinstance(step, Play) and step.tools):
        return None
    first = next(at for at, each in enumerate(steps) if getattr(each, "runs", None) is step.runs)
    return state.lesson, first, state.run


def _put_aside(state: LessonsState) -> Mapping[object, Any]:
    answers = {int(part): int(answer) for part, answer in state.answered}
    answers |= {state.part: state.answer} if state.answer else {}
    return {**state.elsewhere, state.lesson: answers, _run_key(state): state.edits}


def go(state: LessonsState, lesson: str, part: int = 1, run: int = 1) -> LessonsState:
    """Go to a place, and take up the work that was left there."""
    if (lesson, part, run) == (state.lesson, state.part, state.run):
        return state
    kept = _put_aside(state)
    answers = dict(kept.get(lesson, {}))
    state = replace(state, lesson=lesson, part=part, run=run, elsewhere=kept)
    state = replace(state, answer=answers.pop(part, None), answered=tuple(sorted(answers.items())))
    state = _with_edits(state, kept.get(_run_key(state), Edits()))
    return replying(_fitted(state), jump=_FROM_THE_TOP)


def act(state: LessonsState, asked: Any) -> LessonsState:
    """Do what the card asks. It counts from 0, and names the place in full.

    So a second click on Next, before the first has been answered, does not skip a part.
    """
    if not isinstance(asked, dict) or asked.get("lesson") not in (*lessons(), PRACTICE):
        return state
    numbers = {name: n + 1 for name, n in asked.items() if type(n) is int and 0 <= n < 99}
    lesson, part = asked["lesson"], numbers.get("part", 1)
    stays = (lesson, part) == (state.lesson, state.part)
    state = changed = go(state, lesson, part, numbers.get("run", state.run if stays else 1))
    if "answer" in numbers:
        changed = replace(state, answer=state.answer or numbers["answer"])
    if "again" in asked:
        changed = replace(state, answer=None)
    if "undo" in asked:
        changed = _with_edits(state, Edits())
    return state if changed == state else replying(_fitted(changed), jump=_FROM_THE_TOP)


def edit_run(state: LessonsState, edit: Any) -> LessonsState:
    """What one of the stage's tools did: see `with_edit`."""
    step = step_of(state)
    if not isinstance(step, Play):
        return state
    scene = scene_for(stage_of(state))
    edits, at = with_edit(state.edits, edit, scene)
    if step.restarts and edits.continuations and edit["kind"] == "drag":
        after, center, *place = edits.continuations[-1]
        start = centers_after(scene.trace, int(after))
        start[int(center)] = place
        edits, at = Edits(as_rows(start), (), edits.strokes), "1.assign"
    state = _with_edits(state, edits)
    # If the lesson refuses the new run, this edit is refused, and the earlier ones stay.
    stage_of(state)
    return replying(state, jump=Jump(at))


def choose_exercise(state: LessonsState, wanted: Any) -> LessonsState:
    """`wanted` has the kind and the number."""
    values = {name: str(wanted.get(name)) for name in _PRACTICE_FIELDS}
    chosen, _ = links.read_fields(state, values)
    return replace(state, kind=chosen.kind, exercise=chosen.exercise)


def explore_run(explore: ExploreState, state: LessonsState) -> ExploreState:
    """Explore, with the lesson's points and its start."""
    stage = stage_of(state)
    run = stage.run
    settings = {"centers": as_rows(run.iterations[0].before), "algorithm": run.options.algorithm}
    if stage.projection and stage.projection.dims == 3:
        settings["view"] = "3d"
    name = f"Lesson: {step_of(state).heading}"
    return take_points(explore, name, run.points, run.weights, run.columns, settings)


def open_link(earlier: LessonsState, values: Mapping[str, str]) -> LessonsState:
    kept = _put_aside(earlier)
    state, notes = links.read_fields(replace(earlier, elsewhere=kept), values)
    state = replace(state, lesson=state.lesson or next(iter(lessons())))
    if state.lesson != PRACTICE:
        state = replace(state, kind=earlier.kind, exercise=earlier.exercise)
    state = _fitted(replying(state, notes=notes, jump=_FROM_THE_TOP))
    # Going back to a part does not take back the predictions that were made after it.
    answers = kept.get(state.lesson, {}) | {int(part): int(n) for part, n in state.answered}
    answers.pop(state.part, None)
    return replace(state, answered=tuple(sorted(answers.items())))


def link_of(state: LessonsState) -> Link:
    if state.lesson == PRACTICE:
        values = {"lesson": PRACTICE, "kind": state.kind, "exercise": str(state.exercise)}
        return Link(values, place=" ".join(values.values()))
    values = {"lesson": state.lesson, "part": str(state.part)}
    place = " ".join(values.values())
    values |= links.without(links.write_fields(state), _PRACTICE_FIELDS)
    if links.too_long(values):
        return Link(links.without(values, _EDIT_FIELDS), links.TOO_MANY_EDITS, place)
    return Link(values, "", place)


LESSONS = Page(LessonsState(), open_link, link_of)
