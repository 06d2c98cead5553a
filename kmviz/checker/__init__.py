"""Compare someone's k-means with Lloyd's algorithm, and name the bug if they differ.

Start at `checking`, which passes a log of centers to `diagnosis`, and final centers to `ending`.
`history`, `printed` and `layouts` read the log. `tolerance` finds how precisely it was written, and
`lloyd` replays it, allowing any rule for `ties` and `empties`. At the first iteration that differs,
`locating` finds whether the assignment or the update is wrong, and `rules`, `relations` and
`mistakes` name the bug. Only `function` runs anyone's code.
"""

from kmviz.checker.checking import check
from kmviz.checker.ending import EndReport
from kmviz.checker.function import FunctionReport, check_function
from kmviz.checker.history import History, matching_points, read_history
from kmviz.checker.labels import read_labels
from kmviz.checker.report import Departure, Report

__all__ = [
    "Departure",
    "EndReport",
    "FunctionReport",
    "History",
    "Report",
    "check",
    "check_function",
    "matching_points",
    "read_history",
    "read_labels",
]
