"""The floor on the cost of every clustering: what is said of it, and its proof."""
