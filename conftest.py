"""Seeded Hypothesis searches, `--thorough`, and the verdicts on the paper's statements."""

pytest_plugins = ["paper_checks.plugins.searches", "paper_checks.plugins.summary", "pytester"]
