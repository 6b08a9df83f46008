"""Search for counterexamples to the usual properties of a conjugate gradient rule.

The rule is run in rational arithmetic, on steps that meet the strong Wolfe conditions. Finding no
counterexample is evidence, and no more. The exit code is 0 if none is found, 1 if one is found or
a property could not be checked, and 2 for bad input.

examples:
  scalcg check scg
  scalcg check rule.py:hager_zhang --only sufficient-descent -c 7/8 --json
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from fractions import Fraction
from tempfile import TemporaryDirectory

import numpy as np

from scalcg.benchmark.running.grid import names_file
from scalcg.cli.options import count, print_json
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.scaling import SCALINGS
from scalcg.inputs.extras import require
from scalcg.inputs.loading import load
from scalcg.inputs.names import lookup
from scalcg.solver.settings import as_method


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("rule", metavar="RULE", help=f"{', '.join(METHODS)}, or a rule or Method as file.py:name")
    add(
        "--only",
        nargs="+",
        action="extend",
        metavar="PROPERTY",
        help="any of descent, sufficient-descent, conjugacy, scale-invariance and "
        "finite-termination; that the rule is defined is always checked",
    )
    add("-c", type=_positive, default="1/100", help="in g'd <= -c |g|^2 (default 1/100)")
    add("--sigma2", type=_positive, default="0.9", help="of the Wolfe conditions (default 0.9)")
    add("--scaling", default="spectral", help=f"{' or '.join(SCALINGS)} (default spectral)")
    add(
        "--examples",
        type=count,
        default=500,
        metavar="N",
        help="cases to try for each statement (default 500)",
    )
    add("--seed", type=int, default=0, help="of the search (default 0)")
    add("--json", action="store_true", help="print the findings as JSON")


def run(args: argparse.Namespace) -> int:
    require("hypothesis", "check")
    from scalcg.checking import report
    from scalcg.checking.properties import Examiner
    from scalcg.checking.refuting import examine

    if args.sigma2 >= 1:
        raise ValueError(f"--sigma2 must be below 1, not {args.sigma2}")
    scaling = lookup("scaling", args.scaling, SCALINGS)
    with _contained():
        known = Examiner(_method(args.rule), scaling, args.sigma2, args.c).properties()
    chosen = {name: lookup("property", name, known) for name in ["defined", *(args.only or known)]}

    findings = {}
    for name, forms in chosen.items():
        with _contained():
            findings[name] = examine(forms, args.examples, args.seed)
        if not args.json:
            print(*report.as_text(name, findings[name]), sep="\n", flush=True)

    passed = all(finding.passed for finding in findings.values())
    if args.json:
        options = {name: vars(args)[name] for name in ("rule", "scaling", "examples", "seed")}
        options |= {"sigma2": str(args.sigma2), "c": str(args.c)}
        rows = [report.as_json(name, finding) for name, finding in findings.items()]
        print_json(options | {"passed": passed, "properties": rows})
    elif any(finding.rounded for finding in findings.values()):
        print("\nThe rule computes in floats, so a miss by under 1e-8 of its terms does not count.")
    return 0 if passed else 1


def _positive(text: str) -> Fraction:
    try:
        if (number := Fraction(text)) > 0:
            return number
    except (ValueError, ZeroDivisionError):
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number such as 0.1 or 7/8, not {text!r}")


def _method(text: str) -> Method:
    if not names_file(text):
        return lookup("method", text, METHODS)
    loaded = load(text)
    if not (callable(loaded) or isinstance(loaded, Method)):
        raise ValueError(f"{text} must be a rule or a scalcg.Method, not {type(loaded).__name__}")
    return as_method(loaded)


@contextmanager
def _contained() -> Iterator[None]:
    """Keep a rule's prints out of the report, and Hypothesis's cache out of the user's folder."""
    from hypothesis.configuration import set_hypothesis_home_dir

    with TemporaryDirectory() as home, redirect_stdout(sys.stderr), np.errstate(all="ignore"):
        set_hypothesis_home_dir(home)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
