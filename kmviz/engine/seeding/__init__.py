"""Choosing the starting centers: k-means++ and the other rules for `init`."""

from kmviz.engine.seeding.starts import STARTS, plus_plus_trials, start_of

__all__ = ["STARTS", "plus_plus_trials", "start_of"]
