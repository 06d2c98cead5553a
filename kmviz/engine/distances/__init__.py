"""Measuring distances, and finding each point's nearest center."""

from kmviz.engine.distances.objective import MANHATTAN, SQUARED, Distance, distance_of

__all__ = ["MANHATTAN", "SQUARED", "Distance", "distance_of"]
