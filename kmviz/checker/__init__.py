"""Is someone's k-means Lloyd's algorithm? If not, what did it do?

`checking` takes what is handed in, which `history`, `printed` and `layouts` read. `tolerance` finds
how precisely it was written, and `lloyd` follows it, allowing any rule for `ties` and `empties`.
At a departure, `stage` asks whether the centers are the means of some `partition`, or stand in
other `relations` to the true means; `rules` and `mistakes` give names. `diagnosis` weighs all that
for a log, and `ending` for final centers. Only `function` runs anyone's code.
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
