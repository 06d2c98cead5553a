"""Is someone's k-means Lloyd's algorithm? Judged from the centers it produced; no code is run.

`history` reads the centers. `tolerance` works out how precisely they were written. `lloyd` follows
them an iteration at a time, allowing any rule for `ties` and `empties`. `mistakes` lists the usual
faults, `diagnosis` weighs them against Lloyd, and `report` puts the finding into words.
"""

from kmviz.checker.checking import check
from kmviz.checker.function import FunctionReport, check_function
from kmviz.checker.history import History, matching_points, read_history
from kmviz.checker.report import Departure, Report

__all__ = [
    "Departure",
    "FunctionReport",
    "History",
    "Report",
    "check",
    "check_function",
    "matching_points",
    "read_history",
]
