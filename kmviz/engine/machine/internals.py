"""The guard around each use of a private part of Numba.

If a later version has moved one, only that feature is lost, and the log says which, once. The
intrinsics of `lanes` and `polling`, and the option `_nrt` that they rely on, have no fallback.
For those, requirements.txt caps the version.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_lost: set[str] = set()


@contextmanager
def needed_to(feature: str) -> Iterator[None]:
    """Skip the rest of the block if it meets a part of Numba that is missing or has changed."""
    try:
        yield
    except (ImportError, AttributeError, TypeError) as error:
        if feature not in _lost:
            _lost.add(feature)
            logging.getLogger(__name__).warning(
                "With this version of Numba, kmviz cannot %s (%s).", feature, error
            )
