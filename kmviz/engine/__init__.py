"""The k-means engine: NumPy and Numba only. It imports nothing else of kmviz."""
