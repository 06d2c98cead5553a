"""A recorded run as users hold it, and its file format."""

from kmviz.traces.trace import Trace, load_trace

__all__ = ["Trace", "load_trace"]
