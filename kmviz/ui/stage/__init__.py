"""A run on a page: making it, playing it, and taking it away."""
