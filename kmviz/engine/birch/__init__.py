"""BIRCH's first phase (Zhang, Ramakrishnan and Livny 1996): points to subclusters in one pass."""

from kmviz.engine.birch.summary import (
    MOST_SUBCLUSTERS,
    Subclusters,
    Summarizer,
    default_budget,
    summarize,
)

__all__ = ["MOST_SUBCLUSTERS", "Subclusters", "Summarizer", "default_budget", "summarize"]
