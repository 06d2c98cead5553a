"""Test someone's k-means by calling it. The app does so only for its own examples.

`cases` are the inputs, `calling` guards each call, and `judging` accepts any rule for ties and
empty clusters. A failure is located with `watching`, made small by `shrinking`, and put into words
by `naming` and `report`. `process` does all that for a file, in a process of its own.
"""

from kmviz.checker.function.report import FunctionReport
from kmviz.checker.function.testing import check_function

__all__ = ["FunctionReport", "check_function"]
