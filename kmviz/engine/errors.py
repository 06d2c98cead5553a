"""What bad input raises, and the one warning."""


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy."""


class UnknownOptionError(InputError, TypeError):
    """A keyword that is no option. It is a `TypeError` too, as Python's own error would be."""


class ReplayWarning(UserWarning):
    """A trace's replayed events contradict the sizes or the work that were saved with it."""
