"""How much the bounds allow for rounding, so that they hold for the run as it is computed."""

import numpy as np

from kmviz.engine.records import Floats

#: Two squared distances closer than this share of each other may be ordered either way.
CLOSE_CALL = 2.0**-40
#: The share of a sum over the points that may be rounding.
SUM_ERROR = 2.0**-36


def mean_error(lowest: Floats, highest: Floats) -> Floats:
    """(d,) how far a computed mean of points between two corners may lie from the true one."""
    last_digits = 4 * np.spacing(np.maximum(np.abs(lowest), np.abs(highest)))
    return last_digits + SUM_ERROR * (highest - lowest)
