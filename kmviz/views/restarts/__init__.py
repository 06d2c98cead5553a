"""What the Restarts page shows."""
