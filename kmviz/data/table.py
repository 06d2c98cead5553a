"""The points taken from a table, with what is known about them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Table:
    """The complete rows of a table's chosen columns."""

    #: (n, d), all finite.
    points: Floats
    #: The d column names.
    columns: list[str]
    #: Plain sentences about what was assumed or left out.
    notes: list[str]
    #: (n,) values of the weight column, if one was chosen.
    weights: Floats | None = None
    #: (n,) strings of the label column, if one was chosen: known classes to compare with.
    labels: NDArray[np.object_] | None = None
    #: (n,) the data row, from 0, that each point came from. None when no row was left out.
    rows: Ints | None = None
    #: (n,) what each point is called; "" where it has no name.
    names: NDArray[np.object_] | None = None
    #: What the label column is called.
    label_column: str = "class"
