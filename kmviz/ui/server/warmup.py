"""Compiling kernels in the background, so that a page shows progress and never stays blank."""

import gc
import logging
import pkgutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import streamlit as st

from kmviz.engine.machine import first_start
from kmviz.experiments.floors import floors_held
from kmviz.ui.frame.progress import Report, progress

Value = TypeVar("Value")

#: (page, what is compiled, "module:function" that runs it once on tiny data), in running order.
#: A page waits for the lines that name it. Lines with no page only run ahead of need. Explore waits
#: for none: until the compiler is done, a small run is made uncompiled.
WARM_UPS: list[tuple[str | None, str, str]] = [
    (None, "the engine", "kmviz.ui.stage.sample_runs:first_picture"),
    ("lessons", "the engine", "kmviz.ui.stage.sample_runs:first_picture"),
    ("debug", "the engine", "kmviz.ui.stage.sample_runs:first_picture"),
    (None, "large data", "kmviz.ui.stage.sample_runs:repeated_points"),
    ("restarts", "the lower bounds", "kmviz.ui.stage.sample_runs:bounds"),
    (None, "the floor", "kmviz.ui.stage.sample_runs:floors"),
    ("images", "the image tools", "kmviz.ui.images.sample_runs:first_picture"),
    (None, "dithering and blocks", "kmviz.ui.images.sample_runs:other_modes"),
    ("compare", "the other methods", "kmviz.ui.stage.sample_runs:other_methods"),
]

#: The seconds that such runs may take in all.
_UNCOMPILED = 30.0

#: Set once any page has been drawn.
page_served = threading.Event()

_threads: dict[str, threading.Thread] = {}
#: One token for each measurement under way. Warm-ups that no page waits for hold back meanwhile.
_measuring: set[object] = set()
_lock = threading.Condition()


def start() -> None:
    """Run every warm-up in turn, off the calling thread."""

    @first_start.compiling_elsewhere()
    def run_all() -> None:
        first, *others = (target for *_, target in WARM_UPS)
        _started(first).join()
        # Loading kernels holds the GIL, and would slow the first page.
        page_served.wait(5)
        for target in others:
            with _lock:
                _lock.wait_for(lambda: not _measuring)
                thread = _started(target)
            thread.join()

    first_start.allow(_UNCOMPILED)
    threading.Thread(target=run_all, name="warm-up", daemon=True).start()


def wait_for(page: str) -> None:
    """Show progress until the page's kernels are ready. They jump the queue."""
    needed = [(label, target) for name, label, target in WARM_UPS if name == page]
    with progress("Compiling") as report:
        for done, (label, target) in enumerate(needed):
            thread, began = _started(target), time.monotonic()
            while thread.is_alive():
                waited = time.monotonic() - began
                report(
                    (done + waited / (waited + 5)) / len(needed),
                    f"Preparing {label}. The first start compiles it for this computer, which"
                    " takes up to a minute. Later starts are quick.",
                )
                thread.join(0.05)


def undisturbed(measure: Callable[[], Value], report: Report) -> Value:
    """`measure()`, run while no warm-up is: the compiler would take most of the time measured."""
    token = object()
    with _lock:
        _measuring.add(token)
    try:
        while True:
            with _lock:
                threads = list(_threads.values())
            for thread in threads:
                while thread.is_alive():
                    report(0.0, "Waiting for the compiler to pause, so that the times are fair.")
                    thread.join(0.05)
            with floors_held():
                value = measure()
            # Another visitor's page may have needed a warm-up meanwhile. Each runs only once.
            if len(_threads) == len(threads):
                return value
    finally:
        with _lock:
            _measuring.remove(token)
            _lock.notify_all()


@contextmanager
def compiling_shown() -> Iterator[None]:
    """Until the warm-ups are done, work in this block may wait for the compiler: say so."""
    slot = st.empty()
    if all(target in _threads and not _threads[target].is_alive() for *_, target in WARM_UPS):
        yield
        return
    with slot, st.spinner("Working. Soon after the first start, a method may need compiling."):
        yield


def _started(target: str) -> threading.Thread:
    with _lock:
        if target not in _threads:
            _threads[target] = threading.Thread(target=_run, args=(target,), daemon=True)
            _threads[target].start()
        return _threads[target]


def _run(target: str) -> None:
    try:
        with first_start.always_compiling():
            pkgutil.resolve_name(target)()
    except Exception:
        # The page will meet the same fault, and report it to the visitor.
        logging.getLogger(__name__).exception("The warm-up %s failed.", target)
    # Without this, each garbage collection would walk the compiler's long-lived objects again.
    gc.freeze()
