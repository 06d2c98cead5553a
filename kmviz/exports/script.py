"""The few lines of Python that repeat a run.

They come in two parts: lines that make `points` (and `weights`), and the call that clusters them.
Every name from a file goes in through `ascii`, so it stays a string.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from kmviz.data.reading import ReadOptions
from kmviz.engine.arrays import Floats
from kmviz.engine.options import Options
from kmviz.engine.replay import Recording
from kmviz.views.methods import SCRIPTS

TRACE_FILE = "run.kmviz"
_LINE = 76


def generated(name: str, n: int, seed: int) -> list[str]:
    return [
        "from kmviz.data.generators import GENERATORS\n",
        f"points = GENERATORS[{name!a}].make({n}, seed={seed})",
    ]


def sample(name: str) -> list[str]:
    return ["from kmviz.data.samples import SAMPLES\n", f"points = SAMPLES[{name!a}].load().points"]


def typed(points: Floats) -> list[str]:
    return ["", f"points = {_literal(points)}"]


def from_file(
    name: str, columns: Sequence[str], options: ReadOptions, fill: str | None = None
) -> list[str]:
    given = {"columns": list(columns)} | vars(options) | {"fill": fill}
    keywords = [f"{key}={value!a}" for key, value in given.items() if value is not None]
    return ["", _call("points = kmviz.read_points", [ascii(name), *keywords]) + ".points"]


def from_trace() -> list[str]:
    """For points that no file or generator holds as they are."""
    return [
        "",
        "# The points are in the saved trace: put it beside this script.",
        f"saved = kmviz.load_trace({TRACE_FILE!a})",
        "points, weights = saved.points, saved.weights",
    ]


def shaped(columns: Sequence[int], standardize: bool) -> list[str]:
    lines = [f"points = points[:, {list(columns)}]"] if columns else []
    if standardize:
        lines.append("points = (points - points.mean(axis=0)) / points.std(axis=0)")
    return lines


def python_script(
    trace: Recording, data: list[str], continuations: Sequence[Sequence[float]] = ()
) -> str:
    """`data` makes the points. `continuations` are the visitor's drags and changes to LKM."""
    arguments = ["points", f"k={trace.k}", *_keywords(trace)]
    arguments += [] if trace.weights is None else ["weights=weights"]
    lines = ["import kmviz", *data, _call("trace = kmviz.trace", arguments)]
    # Of several changes after one iteration, the trace keeps only the last.
    for after, change in {int(change[0]): change for change in continuations}.items():
        if 1 <= after < len(trace.iterations) and trace.iterations[after].fresh:
            start = trace.iterations[after].before
            moved = not np.array_equal(start, trace.iterations[after - 1].centers)
            changes = [f"centers={_literal(start)}"] if moved else []
            if len(change) <= 2:
                method = "lkm" if len(change) == 1 else trace.iterations[after].method
                changes.append(f"algorithm={method!a}")
            lines.append(_call("trace = trace.continued", [str(after), *changes]))
    return "\n".join([*lines, "print(trace.result.cost, trace.result.centers, sep='\\n')", ""])


def _keywords(trace: Recording) -> list[str]:
    """The options that are not at their defaults, and that the method has a use for."""
    options, script = trace.options, SCRIPTS.get(trace.options.algorithm)
    idle = set() if trace.subclusters else {"subclusters"}
    if script and not script.on_tree and not options.refine:
        idle |= {"leaf_size"}
    values = {field.name: getattr(options, field.name) for field in fields(Options)}
    return [
        f"{field.name}={_literal(value)}"
        for field in fields(Options)[1:]
        for value in [values[field.name]]
        if field.name not in idle and (isinstance(value, np.ndarray) or value != field.default)
    ]


def _literal(value: Floats | Any) -> str:
    if not isinstance(value, np.ndarray):
        return ascii(value)
    rows = [ascii(row) for row in value.tolist()]
    if sum(map(len, rows)) < _LINE - 30:
        return f"[{', '.join(rows)}]"
    return "[\n" + "".join(f"        {row},\n" for row in rows) + "    ]"


def _call(function: str, arguments: Sequence[str]) -> str:
    joined = ", ".join(arguments)
    if len(function) + len(joined) < _LINE - 10:
        return f"{function}({joined})"
    if len(joined) < _LINE and "\n" not in joined:
        return f"{function}(\n    {joined}\n)"
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
