"""The viewer, and what a visitor can do through it. Its other half is player/images/."""

from collections.abc import Callable
from functools import partial
from typing import Any

from kmviz.imaging.palette_files import MAX_COLORS
from kmviz.imaging.traced.colors import TracedColors
from kmviz.state.cache import cached
from kmviz.state.images import actions
from kmviz.state.images.jobs import ColorJob, Run
from kmviz.ui.component import mount
from kmviz.ui.images.sidebar import Images
from kmviz.ui.stage.player import opened_link
from kmviz.views.images import answers, tradeoff
from kmviz.views.images.floor import floor
from kmviz.views.images.payloads import SizeCurve, SizePoint, ViewerData
from kmviz.views.images.scene import scene

#: By the viewer's name for each: what Undo calls it, and the action.
_EDITS = {
    "mark": ("marking a region", actions.mark_region),
    "unmark": ("clearing the regions", actions.clear_regions),
    "lock": ("locking a color", actions.lock_color),
    "unlock": ("unlocking a color", actions.unlock_color),
    "k": ("the change of k", actions.set_k),
}


def show_viewer(store: Images, run: Run) -> None:
    job, mode, link = run.job, store.state.mode, opened_link()
    if isinstance(job, ColorJob):
        start = "given" if len(job.recipe.given()) else job.recipe.search.init
    else:
        start = job.search.init
    frame = link["view"].get("frame", "")
    data: ViewerData = {
        **cached(("images scene", run.digest), partial(scene, run.traced, start)),
        "run": run.digest,
        "image": f"{run.files[0].name} {mode}",
        "mode": mode,
        "editable": isinstance(job, ColorJob) and job.recipe.k is not None,
        "regions": job.regions[0] if isinstance(job, ColorJob) else (),
        "link": link,
        "step": int(frame[:7]) if frame.isdecimal() else None,
        "tradeoff": _outline(run),
    }
    questions = (*answers.QUESTIONS, floor)
    mount(
        "images/viewer.js",
        data,
        key="images-viewer",
        on={message: partial(store.do, *edit) for message, edit in _EDITS.items()},
        answers={question.__name__: _about(run, question) for question in questions}
        | {"tradeoff": partial(_tradeoff, run)},
    )


def _about(current: Run, answer: Callable[..., Any]) -> Callable[..., Any]:
    """`answer` for the current run. A late question about an earlier one gets None."""

    def respond(run: object, step: object = None, window: object = None) -> Any:
        arguments = [value for value in (step, window) if value is not None]
        return answer(current.traced, *arguments) if run == current.digest else None

    return respond


def _outline(run: Run) -> SizeCurve | None:
    job, traced = run.job, run.traced
    if not (isinstance(job, ColorJob) and isinstance(traced, TracedColors) and job.recipe.k):
        return None
    given, source = len(job.recipe.given()), len(run.files[0].file.content)
    curve = run.key_with(job.with_k(MAX_COLORS))
    return tradeoff.outline(traced, job.recipe.k, given, source, curve)


def _tradeoff(current: Run, run: object, k: int) -> SizePoint | None:
    """The size and quality that the page would show at another k."""
    if run != current.digest or not isinstance(current.job, ColorJob):
        return None
    job = current.job.with_k(k)
    if k == current.job.recipe.k and isinstance(current.traced, TracedColors):
        return tradeoff.point(current.traced)
    key = "tradeoff", current.key_with(job)
    return cached(key, lambda: tradeoff.point(job.traced(current.files, None)))
