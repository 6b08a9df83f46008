"""What is compiled when, and what the disk cache may serve. Each run is a fresh process."""

import os
import subprocess
import sys


def run(script, **environment):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_listing_the_problems_and_solving_small_ones_does_not_load_numba():
    script = """
import sys
from scalcg import problems
formulas = [problems.get(key).formula for key in problems.ANDREI70]
problems.get("tridia", 2).fun_and_grad([1, 2])
print(len(formulas), "numba" in sys.modules)
"""
    assert run(script) == ["70", "False"]
