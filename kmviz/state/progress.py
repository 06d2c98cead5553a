"""How long work tells the host how far it is."""

from collections.abc import Callable
from contextvars import ContextVar

#: The host sets this. It hears the share that is done and a sentence, and may raise to cancel.
listener: ContextVar[Callable[[float, str | None], None] | None] = ContextVar(
    "listener", default=None
)


def report(share: float, text: str | None = None) -> None:
    if hear := listener.get():
        hear(share, text)
