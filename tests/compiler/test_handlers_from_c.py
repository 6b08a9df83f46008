"""Holding signals while Numba loads leaves in place whatever C code has set for them."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs faulthandler.register")

SCRIPT = """
import faulthandler, signal, sys
from scalcg.inputs import signals
from scalcg.inputs.extras import require

signal.signal(signal.SIGTERM, lambda *_: print("Python", flush=True))
faulthandler.register(signal.SIGTERM, file=sys.stdout, all_threads=False, chain={chain})
with signals.held():
    signal.raise_signal(signal.SIGTERM)
    print("Held", flush=True)
require("numba", "fast")
signal.raise_signal(signal.SIGTERM)
"""


@pytest.mark.parametrize(
    ("chain", "expected"),
    [(False, "Stack Held Stack"), (True, "Stack Held Python Stack Python")],
)
def test_faulthandler_answers_during_a_hold_and_after_numba_has_loaded(chain, expected):
    command = [sys.executable, "-c", SCRIPT.format(chain=chain)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
    lines = [line for line in printed.stdout.splitlines() if not line.startswith(" ")]
    assert [line.split()[0] for line in lines] == expected.split()
