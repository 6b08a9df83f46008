"""Compare solvers by their costs: performance profiles, tables and figures."""
