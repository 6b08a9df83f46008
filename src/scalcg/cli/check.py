"""Search for counterexamples to the usual properties of a conjugate gradient rule, or prove them.

The rule is run in rational arithmetic, on steps that a line search may take. Finding no
counterexample is evidence, and no more; --prove tries for a proof as well. The exit code is 0 if
none is found, 1 if one is found or a property could not be checked, and 2 for bad input.

examples:
  scalcg check scg
  scalcg check rule.py:hager_zhang --prove
  scalcg check rule.py:wei_yao_liu --prove --sigma2 0.2 --only global-convergence
  scalcg check rule.py:dai_liao,t=0.1 --search wolfe --only sufficient-descent -c 7/8 --json
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from fractions import Fraction
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from scalcg.checking.searches import SEARCHES
from scalcg.cli.options import print_json
from scalcg.formulas.methods import METHODS, Method
from scalcg.formulas.scaling import SCALINGS
from scalcg.inputs.arguments import count
from scalcg.inputs.extras import require
from scalcg.inputs.loading import load_rule, names_file
from scalcg.inputs.names import lookup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "rule",
        metavar="RULE",
        help=f"{', '.join(METHODS)}, or a rule or Method as file.py:name[,constant=value...]",
    )
    add(
        "--prove",
        action="store_true",
        help="also try to prove descent, sufficient descent, conjugacy and global convergence "
        "for every n, and find the best c",
    )
    add(
        "--only",
        nargs="+",
        action="extend",
        metavar="PROPERTY",
        help="any of descent, sufficient-descent, conjugacy, scale-invariance, "
        "finite-termination and, with --prove, global-convergence; "
        "that the rule is defined is always checked",
    )
    add("-c", type=_positive, default="1/100", help="in g'd <= -c |g|^2 (default 1/100)")
    add(
        "--search",
        default="strong-wolfe",
        help="the line search whose conditions the steps meet: strong-wolfe (the default), "
        "wolfe (the weak conditions), armijo or exact",
    )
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
    from scalcg.checking.properties import CONVERGES, GLOBAL_CONVERGENCE, Examiner
    from scalcg.checking.refuting import NotSearched, examine, examine_further

    if args.sigma2 >= 1:
        raise ValueError(f"--sigma2 must be below 1, not {args.sigma2}")
    scaling = lookup("scaling", args.scaling, SCALINGS)
    search = lookup("search", args.search, SEARCHES)
    with _contained():
        method = _method(args.rule)
    known = Examiner(method, scaling, args.sigma2, args.c, search).properties()
    if args.prove:
        known[GLOBAL_CONVERGENCE] = []
    elif GLOBAL_CONVERGENCE in (args.only or ()):
        raise ValueError(f"{GLOBAL_CONVERGENCE} needs --prove, since no finite run can test it")
    chosen = {name: lookup("property", name, known) for name in ["defined", *(args.only or known)]}
    if args.prove:
        require("z3", "check")
        from scalcg.checking.proving.rules import Prover

        prover = Prover(method, scaling, search(args.sigma2), args.c)

    def show(lines: Iterable[str]) -> None:
        if not args.json:
            print(*lines, sep="\n", flush=True)

    findings, proofs, effort = {}, {}, (args.examples, args.seed)
    for name, forms in chosen.items():
        with _contained():
            findings[name] = examine(forms, *effort) if forms else NotSearched(CONVERGES)
        if not args.prove:
            show(report.as_text(name, findings[name]))
    if args.prove:  # After every search, since a rule that keeps state would keep the symbols.
        for name, forms in chosen.items():
            with _contained():
                prove = partial(prover.prove, name)
                findings[name], proofs[name] = examine_further(
                    forms, findings[name], prove, *effort
                )
            show(report.as_text(name, findings[name], proofs[name]))
        if any(proof.proved or proof.best_c for proof in proofs.values()):
            show(report.hypotheses_as_text(prover.hypotheses()))
    if any(finding.rounded for finding in findings.values()):
        show([report.ABOUT_FLOATS])

    proved = {name for name, proof in proofs.items() if proof.proved}
    passed = all(finding.passed or name in proved for name, finding in findings.items())
    if args.json:
        given = ("rule", "scaling", "search", "examples", "seed")
        options = {name: vars(args)[name] for name in given}
        options |= {"sigma2": str(args.sigma2), "c": str(args.c)}
        if args.prove:
            options["hypotheses"] = prover.hypotheses()
        rows = [report.as_json(name, findings[name], proofs.get(name)) for name in findings]
        print_json(options | {"passed": passed, "properties": rows})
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
    loaded = load_rule(text, number=Fraction)
    return loaded if isinstance(loaded, Method) else Method(loaded)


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
