"""Guided lessons. Each is one file in course/, written with the names below."""

from kmviz.lessons.parts import Bar, Chart, Photo, Play, Predict, Stage, Step, Tell

__all__ = ["Bar", "Chart", "Photo", "Play", "Predict", "Stage", "Step", "Tell"]
