"""Pixels to weighted points, and the engine's centers back to a picture."""
