"""What the Debug page shows."""
