"""cvc5's answer to a question that Z3 has found to have no solution.

cvc5's own time limit goes by the clock, and so by the machine's load. It runs in a process instead,
which is ended once it has had its share of the processor.
"""

import sys
import time
from contextlib import suppress
from subprocess import PIPE
from tempfile import TemporaryFile

import psutil
import z3

SECONDS = 2  # Of processor time, for each question. To run out neither confirms nor fails.


def variables(formula):
    """As `z3util.get_vars`, but a term that recurs is visited once."""
    names, seen, terms = set(), set(), [formula]
    while terms:
        if (term := terms.pop()).get_id() not in seen:
            seen.add(term.get_id())
            terms += term.children()
            if term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
                names.add(term.decl().name())
    return names


def ask_cvc5(hypotheses, goal):
    """Whether the hypotheses can hold while the goal fails: "sat", "unsat" or "unknown"."""
    question = z3.And(*hypotheses, z3.Not(goal))
    # Z3 writes a name such as g's or s[0] in a way that cvc5 does not read.
    names = [(z3.Real(old), z3.Real(f"x{k}")) for k, old in enumerate(sorted(variables(question)))]
    solver = z3.Solver()
    solver.add(z3.substitute(question, *names))
    with TemporaryFile("w+") as text:
        text.write(solver.to_smt2())
        text.seek(0)
        with psutil.Popen(
            [sys.executable, "-c", _SOLVE], stdin=text, stdout=PIPE, text=True
        ) as cvc5:
            while cvc5.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    if sum(cvc5.cpu_times()[:2]) > SECONDS:
                        cvc5.kill()
                        return "unknown"
                time.sleep(0.02)
            assert cvc5.returncode == 0, "cvc5 did not run"
            printed = cvc5.stdout.read()
    (outcome,) = {"sat", "unsat", "unknown"} & set(printed.split())
    return outcome


_SOLVE = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
solver.setLogic("QF_NRA")
parser = cvc5.InputParser(solver)
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.stdin.read(), "question")
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()))
"""
