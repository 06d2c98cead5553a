"""Notes, progress bars and checks that the subcommands share. Only results go to stdout."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from kmviz.engine.errors import InputError

BAR_WIDTH = 30
REDRAW_SECONDS = 0.1
#: How often a line of progress is written when stderr is a log and not a terminal.
LOG_SECONDS = 10.0


def note(text: str) -> None:
    """Tell the user about something assumed or left out."""
    print(f"Note: {printable(text)}", file=sys.stderr)


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. Quick work shows nothing."""
    live = sys.stderr.isatty()
    pause = REDRAW_SECONDS if live else LOG_SECONDS
    due = time.monotonic() + pause
    drawn = ""

    def advance(share: float) -> None:
        nonlocal due, drawn
        if time.monotonic() < due:
            return
        due = time.monotonic() + pause
        share = min(max(share, 0.0), 1.0)
        drawn = f"{printable(title)} [{'#' * round(share * BAR_WIDTH):<{BAR_WIDTH}}] {share:4.0%}"
        print(drawn, end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield advance
    finally:
        if live and drawn:
            print(" " * len(drawn), end="\r", file=sys.stderr, flush=True)


def refuse_overwrite(output: str | os.PathLike[str], *inputs: str | os.PathLike[str]) -> None:
    """Raise if `output` is one of the inputs, under whatever name."""
    for source in inputs:
        if os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise InputError(
                f"Writing {os.fspath(output)} would overwrite the input. Choose another name."
            )
