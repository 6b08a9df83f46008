"""Run a grid of solvers and problems, and store its rows."""
