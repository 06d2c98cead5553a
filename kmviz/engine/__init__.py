"""The k-means engine: NumPy and Numba only. It imports nothing else of kmviz.

A *kernel* is a function that Numba compiles (`machine.compiled`). A *shard* is a span of points
that one thread works on (`machine.parallel`). *Lanes* are several numbers that one SIMD instruction
computes with at once (`machine.lanes`). `steps.walk` defines the terms of the kd-tree methods.
"""
