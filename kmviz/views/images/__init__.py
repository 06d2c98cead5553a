"""What the Images page shows of a traced image."""
