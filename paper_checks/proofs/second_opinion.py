"""cvc5's answer to a question that Z3 has found to have no solution.

cvc5 does not always heed its own time limit, so it runs in a process that can be ended.
"""

import subprocess
import sys

import z3

from scalcg.checking.proving.deciding import variables

SECONDS = 2  # For each question. Running out of them confirms nothing, and fails nothing.


def ask_cvc5(hypotheses, goal):
    """Whether the hypotheses can hold while the goal fails: "sat", "unsat" or "unknown"."""
    question = z3.And(*hypotheses, z3.Not(goal))
    # Z3 writes a name such as g's or s[0] in a way that cvc5 does not read.
    names = [(z3.Real(old), z3.Real(f"x{k}")) for k, old in enumerate(sorted(variables(question)))]
    solver = z3.Solver()
    solver.add(z3.substitute(question, *names))
    try:
        answer = subprocess.run(
            [sys.executable, "-c", _SOLVE, str(1000 * SECONDS)],
            input=solver.to_smt2(),
            capture_output=True,
            text=True,
            timeout=3 * SECONDS,
        )
    except subprocess.TimeoutExpired:
        return "unknown"
    assert answer.returncode == 0, f"cvc5 did not run: {answer.stderr}"
    (outcome,) = {"sat", "unsat", "unknown"} & set(answer.stdout.split())
    return outcome


_SOLVE = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
solver.setOption("tlimit-per", sys.argv[1])
solver.setLogic("QF_NRA")
parser = cvc5.InputParser(solver)
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.stdin.read(), "question")
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()))
"""
