"""An interactive explorer of k-means, on a fast exact engine."""

from kmviz.engine.errors import InputError

__all__ = ["InputError"]
