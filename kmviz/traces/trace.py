"""The public trace: the engine's recording, with column names and a way to disk and back."""

import io
import os
from collections.abc import Iterable
from typing import BinaryIO

from kmviz.atomic import atomic_write
from kmviz.engine.dataset import Dataset
from kmviz.engine.errors import InputError
from kmviz.engine.options import Options
from kmviz.engine.recording import Recording
from kmviz.engine.records import Iteration, Result
from kmviz.traces.file import read_trace, write_trace


class Trace(Recording):
    """A recorded run. Iterate over it for its events."""

    def __init__(
        self,
        data: Dataset,
        options: Options,
        iterations: tuple[Iteration, ...],
        result: Result,
        columns: Iterable[object] | None = None,
    ) -> None:
        super().__init__(data, options, iterations, result)
        d = data.points.shape[1]
        default = "xyz"[:d] if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
        self.columns = tuple(map(str, default if columns is None else columns))
        if len(self.columns) != d:
            raise InputError(f"There are {len(self.columns)} column names for {d} columns.")

    def __repr__(self) -> str:
        (n, d), result = self.points.shape, self.result
        return (
            f"<Trace of {result.algorithm} on {n:,} × {d} points, k = {self.k}: "
            f"{result.iterations} iterations, cost {result.cost:.6g}>"
        )

    def _repr_html_(self) -> str:
        """In a notebook, a trace shows as the player."""
        # The views import this module.
        from kmviz.exports.page import notebook_output

        return notebook_output(self)

    def save(self, path: str | os.PathLike[str] | BinaryIO) -> None:
        """Write the run and its data to a path, whole or not at all, or to an open binary file."""
        if isinstance(path, str | os.PathLike):
            with atomic_write(path) as file:
                write_trace(file, self, self.columns)
        else:
            write_trace(path, self, self.columns)


def load_trace(path: str | os.PathLike[str] | bytes | BinaryIO) -> Trace:
    """Open a saved trace from a path, its bytes, or an open binary file."""
    return Trace(*read_trace(io.BytesIO(path) if isinstance(path, bytes) else path))
