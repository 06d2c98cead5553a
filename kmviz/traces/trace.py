"""`Trace`: a recorded run that can be saved, loaded, and shown in a browser or a notebook."""

import io
import os
import tempfile
import webbrowser
from pathlib import Path
from typing import BinaryIO

from kmviz.atomic import atomic_write
from kmviz.engine.distances.nearest import LONG_WORK
from kmviz.engine.replay import Recording
from kmviz.traces.file import read_trace, write_trace


class Trace(Recording):
    """A recorded run. Iterate over it for its events."""

    def _repr_html_(self) -> str:
        """In a notebook, a trace shows as the player."""
        # The views are slow to import, and most traces are never shown.
        from kmviz.exports.page import notebook_output

        return notebook_output(self)

    def show(self) -> Path:
        """Open the player in a browser, from a temporary file whose path is returned."""
        from kmviz.exports.page import offline_page

        page = offline_page(self)
        with tempfile.NamedTemporaryFile(prefix="kmviz-", suffix=".html", delete=False) as file:
            file.write(page.encode())
        webbrowser.open(Path(file.name).as_uri())
        return Path(file.name)

    def save(self, path: str | os.PathLike[str] | BinaryIO) -> None:
        """Write the run and its data to a path, whole or not at all, or to an open binary file."""
        if isinstance(path, str | os.PathLike):
            with atomic_write(path) as file:
                write_trace(file, self)
        else:
            write_trace(path, self)


def load_trace(path: str | os.PathLike[str] | bytes | BinaryIO) -> Trace:
    """Open a saved trace from a path, its bytes, or an open binary file.

    If today's kernels do not repeat what was saved, it warns, and the trace's `notes` say how. A
    large trace is compared an iteration at a time, as its events are asked for.
    """
    trace = Trace(*read_trace(io.BytesIO(path) if isinstance(path, bytes) else path))
    if trace.points.size * (trace.k + 20) * len(trace.iterations) <= LONG_WORK:
        trace.verify()
    return trace
