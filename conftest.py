"""Seeded Hypothesis searches, `--thorough`, and the closing summary by statement."""

pytest_plugins = ["paper_checks.plugins.searches", "paper_checks.plugins.summary", "pytester"]
