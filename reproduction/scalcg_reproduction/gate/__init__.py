"""The gate: a small grid, compared with a recorded baseline, that notices a changed algorithm."""
