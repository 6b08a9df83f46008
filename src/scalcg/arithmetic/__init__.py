"""Arithmetic that gives the same bits everywhere: sums, elementary functions and vector kernels."""
