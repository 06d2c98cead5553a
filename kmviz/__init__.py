"""An interactive explorer of k-means, on a fast exact engine."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kmviz import moved
from kmviz.engine.errors import InputError as InputError

if TYPE_CHECKING:
    from kmviz.api import trace as trace
    from kmviz.checker import check as check
    from kmviz.checker import check_function as check_function
    from kmviz.data.images import read_image as read_image
    from kmviz.data.reading import read_points as read_points
    from kmviz.engine import events as events
    from kmviz.engine.bounds import lower_bound as lower_bound
    from kmviz.engine.fitting import fit as fit
    from kmviz.engine.floor import Floor as Floor
    from kmviz.engine.floor import cost_floor as cost_floor
    from kmviz.engine.results import Result as Result
    from kmviz.estimator import KMeans as KMeans
    from kmviz.imaging.quantization import quantize as quantize
    from kmviz.imaging.quantization import quantize_together as quantize_together
    from kmviz.traces import Trace as Trace
    from kmviz.traces import load_trace as load_trace

__version__ = "0.3.0"

moved.install()

#: Each public name is imported when it is first used, so that the command starts quickly.
_HOMES = {
    "Floor": "kmviz.engine.floor",
    "KMeans": "kmviz.estimator",
    "Result": "kmviz.engine.results",
    "Trace": "kmviz.traces",
    "check": "kmviz.checker",
    "check_function": "kmviz.checker",
    "cost_floor": "kmviz.engine.floor",
    "events": "kmviz.engine.events",
    "fit": "kmviz.engine.fitting",
    "load_trace": "kmviz.traces",
    "lower_bound": "kmviz.engine.bounds",
    "trace": "kmviz.api",
    "quantize": "kmviz.imaging.quantization",
    "quantize_together": "kmviz.imaging.quantization",
    "read_image": "kmviz.data.images",
    "read_points": "kmviz.data.reading",
}

__all__ = ["InputError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kmviz' has no attribute {name!r}")
    home = import_module(_HOMES[name])
    return home if home.__name__.endswith(f".{name}") else getattr(home, name)


def __dir__() -> list[str]:
    return sorted(__all__)
