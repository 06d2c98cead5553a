"""What the Images page shows of a study."""
