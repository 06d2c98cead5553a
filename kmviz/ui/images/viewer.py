"""The viewer, and what a visitor can do through it. Its other half is player/images/."""

from collections.abc import Callable
from functools import partial
from typing import Any

from kmviz.engine.errors import InputError
from kmviz.imaging.palette_files import MAX_COLORS, as_colors, hex_code
from kmviz.imaging.traced.colors import TracedColors
from kmviz.ui.images.jobs import ColorJob, Run
from kmviz.ui.images.state import get, put
from kmviz.ui.server.cache import cached, digest
from kmviz.ui.server.component import mount
from kmviz.views.images import answers, tradeoff
from kmviz.views.images.floor import floor
from kmviz.views.images.scene import scene


def show_viewer(run: Run) -> None:
    job, traced, mode = run.job, run.traced, get("mode")
    if isinstance(job, ColorJob):
        start, regions = "given" if len(job.recipe.given()) else job.recipe.search.init, job.regions
    else:
        start, regions = job.search.init, ()
    data = cached(("images scene", run.digest), lambda: scene(traced, start)) | {
        "run": run.digest,
        "image": f"{run.files[0].digest} {mode}",
        "mode": mode,
        "editable": isinstance(job, ColorJob) and job.recipe.k is not None,
        "regions": regions,
        "step": get("frame"),
        "tradeoff": _outline(run),
    }
    put("frame", None)
    questions = (answers.source, answers.frame, answers.scores, answers.boxes, answers.bound, floor)
    mount(
        "images/viewer.js",
        data,
        key="images.viewer",
        on={"mark": _mark, "unmark": _unmark, "lock": _lock, "unlock": _unlock, "k": _set_k},
        answers={question.__name__: _about(run, question) for question in questions}
        | {"tradeoff": partial(_tradeoff, run)},
    )


def _about(current: Run, answer: Callable[..., Any]) -> Callable[..., Any]:
    """`answer` for the current run. A late question about an earlier one gets None."""

    def respond(run: object, step: object = None, window: object = None) -> Any:
        arguments = [value for value in (step, window) if value is not None]
        return answer(current.traced, *arguments) if run == current.digest else None

    return respond


def _outline(run: Run) -> dict[str, Any] | None:
    job, traced = run.job, run.traced
    if not (isinstance(job, ColorJob) and isinstance(traced, TracedColors) and job.recipe.k):
        return None
    curve = digest([file.digest for file in run.files], job.with_k(MAX_COLORS))
    given, source = len(job.recipe.given()), len(run.files[0].data)
    return tradeoff.outline(traced, job.recipe.k, given, source) | {"curve": curve}


def _tradeoff(current: Run, run: object, k: int) -> dict[str, Any] | None:
    """The size and quality that the page would show at another k."""
    if run != current.digest or not isinstance(current.job, ColorJob):
        return None
    job = current.job.with_k(k)
    if k == current.job.recipe.k:
        return tradeoff.point(current.traced)
    key = "tradeoff", [file.digest for file in current.files], job
    return cached(key, lambda: tradeoff.point(job.traced(current.files, None)))


def _set_k(k: object) -> None:
    if type(k) is int and 1 <= k <= MAX_COLORS:
        put("k.colors", k)


def _mark(region: object) -> None:
    if isinstance(region, list):
        put("regions", "; ".join(filter(None, [get("regions"), ",".join(map(str, region))])))


def _unmark(_: object) -> None:
    put("regions", "")


def _lock(code: object) -> None:
    put("locked", f"{get('locked')} {code}".strip())


def _unlock(code: object) -> None:
    try:
        codes = [hex_code(color) for color in as_colors(get("locked"))]
    except InputError:
        return
    put("locked", " ".join(other for other in codes if other != code))
