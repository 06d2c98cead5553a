"""The parts of the Restarts page."""
