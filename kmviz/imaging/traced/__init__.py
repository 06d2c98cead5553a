"""Recorded runs on an image, which can be looked at after any iteration."""
