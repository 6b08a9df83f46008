"""Read tables of costs, and compare the solvers in them."""
