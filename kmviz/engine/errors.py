"""The one exception that bad input raises, and the one warning."""


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy."""


class ReplayWarning(UserWarning):
    """A trace's replayed events contradict the sizes or the work that were saved with it."""
