"""Measurements made of many runs: comparisons, the choice of k, and the papers' experiments."""
