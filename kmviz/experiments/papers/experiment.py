"""The types that describe an experiment from a paper, and its results."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from kmviz.experiments.timing import OnProgress


@dataclass(frozen=True)
class Chart:
    """Two columns of a table, with a series for each value of its "method" column."""

    x: str
    y: str
    #: The rows to draw, as a column and its value, if not all.
    only: tuple[str, object] | None = None
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True, eq=False)
class Findings:
    table: pd.DataFrame
    #: A few sentences with the table's own numbers.
    summary: str
    charts: tuple[Chart, ...]


@dataclass(frozen=True)
class Experiment:
    title: str
    paper: str
    claim: str
    #: The data and settings, and where they depart from the paper's.
    setup: str
    #: Takes a report, and the share of the full number of points to use.
    run: Callable[[OnProgress, float], Findings]


def span(values: pd.Series, form: str) -> str:
    """As in "3.1 to 4.5", or one number if the least and greatest read the same."""
    ends = dict.fromkeys(format(end, form) for end in (values.min(), values.max()))
    return " to ".join(ends).replace("-", "−")
