"""How much the bounds allow for rounding, so that they hold for the run as it is computed."""

import numpy as np

from kmviz.engine.arrays import Floats

#: Two squared distances closer than this share of each other may be ordered either way.
CLOSE_CALL = 2.0**-40
#: The share of a sum over the points that may be rounding.
SUM_ERROR = 2.0**-36


def mean_error(size: Floats, extent: Floats | float) -> Floats:
    """How far a computed mean of about this `size` may be off, if its points span `extent`."""
    return 4 * np.spacing(size) + SUM_ERROR * extent
