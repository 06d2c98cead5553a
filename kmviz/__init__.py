"""An interactive explorer of k-means, on a fast exact engine."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kmviz.engine.errors import InputError as InputError

if TYPE_CHECKING:
    from kmviz.data.images import read_image as read_image

#: Each public name is imported when it is first used, so that the command starts quickly.
_HOMES = {
    "read_image": "kmviz.data.images",
}

__all__ = ["InputError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kmviz' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
