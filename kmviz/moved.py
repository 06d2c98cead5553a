"""Import paths of past releases. They keep working, for programs and for pickles.

An old path gives a module that holds the names of the new one. kmviz itself uses none of them.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

#: Old path and new, under `kmviz`. A package's line also serves the modules in it.
MOVED = {
    "checker.suspects": "checker.mistake_search",
    "engine.compiled": "engine.machine.compiled",
    "engine.crew": "engine.machine.polling",
    "engine.geometry": "engine.distances.geometry",
    "engine.lanes": "engine.machine.lanes",
    "engine.nearest": "engine.distances.nearest",
    "engine.parallel": "engine.machine.parallel",
    "engine.pool": "engine.machine.pool",
    "engine.recorder": "engine.machine.event_log",
    "engine.recording": "engine.replay",
    "engine.records": "engine.results",
    "engine.refine": "engine.search.refine",
    "engine.restarts": "engine.search.restarts",
    "engine.steps.crewed": "engine.steps.polling",
    "engine.sums": "engine.machine.sums",
    "imaging.studies": "imaging.traced",
    "imaging.studies.study": "imaging.traced.image",
    "ui.cache": "state.cache",
    "ui.choices": "ui.session",
    "ui.comparisons": "ui.compare",
    "ui.comparisons.compare": "ui.compare.page",
    "ui.comparisons.frame": "ui.many_runs",
    "ui.comparisons.restarts": "ui.restarts.page",
    "ui.edits": "state.edits",
    "ui.exports": "ui.stage.exports",
    "ui.fields": "state.links",
    "ui.handoff": "state.explore.actions",
    "ui.messages": "ui.frame.messages",
    "ui.network": "ui.server.internals",
    "ui.player": "ui.stage.player",
    "ui.progress": "ui.frame.progress",
    "ui.questions": "ui.server.questions",
    "ui.rehearsal": "ui.stage.sample_runs",
    "ui.runs": "state.explore.runs",
    "ui.settings": "ui.sidebar.clustering",
    "ui.sources": "ui.sidebar.data",
    "ui.studio": "ui.images",
    "ui.studio.jobs": "state.images.jobs",
    "ui.studio.rehearsal": "ui.images.sample_runs",
    "ui.studio.shelf": "state.images.files",
    "ui.studio.state": "state.images.state",
    "ui.sweeping": "ui.server.garbage",
    "ui.tables": "ui.sidebar.upload",
    "ui.warmup": "ui.server.warmup",
    "views.breakpoints": "views.stage.breakpoints",
    "views.check_picture": "views.debug.picture",
    "views.comparisons": "views.compare",
    "views.comparisons.ball": "views.restarts.ball",
    "views.comparisons.restarts": "views.restarts.wall",
    "views.details": "views.stage.details",
    "views.drawing": "views.stage.drawing",
    "views.embed": "exports.embed",
    "views.inspector": "views.stage.inspector",
    "views.landscape": "views.lessons.landscape",
    "views.lesson_card": "lessons.card",
    "views.modules": "views.player_modules",
    "views.narration": "views.stage.narration",
    "views.options": "views.stage.player_options",
    "views.scene": "views.stage.scene",
    "views.scripts": "views.methods",
    "views.steps": "views.stage.timeline",
    "views.studio": "views.images",
    "views.tree_diagram": "views.stage.tree_diagram",
}

_RENAMED = {
    "BlockStudy": "TracedBlocks",
    "ColorStudy": "TracedColors",
    "SegmentStudy": "TracedSegments",
    "Study": "TracedImage",
}


def new_path(name: str) -> str | None:
    """Where a module of a past release is now, if it has moved."""
    path = name.removeprefix("kmviz.")
    package, _, module = path.rpartition(".")
    if path == name or (path not in MOVED and package not in MOVED):
        return None
    return f"kmviz.{MOVED.get(path) or f'{MOVED[package]}.{module}'}"


class _OldPaths:
    """Python asks this finder last, when no file has the name."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if (path := new_path(name)) is None:
            return None
        is_package = hasattr(import_module(path), "__path__")
        return ModuleSpec(name, self, loader_state=path, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        names = vars(import_module(module.__spec__.loader_state))
        vars(module).update({name: names[name] for name in names if not name.startswith("__")})
        vars(module).update({old: names[new] for old, new in _RENAMED.items() if new in names})


def install() -> None:
    sys.meta_path.append(_OldPaths())
