"""Proofs by Z3 about plain Python functions. Every module here needs z3-solver."""
