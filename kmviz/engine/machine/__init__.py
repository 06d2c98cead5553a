"""What a student may skip: compiling, SIMD lanes, threads, exact sums and the log of events."""
