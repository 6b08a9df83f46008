"""Search for counterexamples to the usual properties of a conjugate gradient rule, or prove them.

The rule is run in rational arithmetic, on steps that a line search may take. Finding no
counterexample is evidence, and no more; --prove tries for a proof as well. The exit code is 0 if
none is found, 1 if one is found or a property could not be checked, and 2 for bad input.

examples:
  scalcg check scg
  scalcg check scalcg --convex
  scalcg check rule.py:hager_zhang --prove
  scalcg check rule.py:wei_yao_liu --prove --sigma2 0.2 --only global-convergence
  scalcg check rule.py:dai_liao,t=0.1 --search wolfe --only sufficient-descent -c 7/8 --json
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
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
from scalcg.inputs.loading import UserCode, constants_of, load, load_rule, names_file, split_pairs
from scalcg.inputs.names import lookup

_USUAL_C = Fraction(1, 100)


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
        "--convex",
        action="store_true",
        help="--prove, for every f that is strongly convex with a Lipschitz gradient; "
        "unless -c is given, sufficient descent may then have any c > 0",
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
    add("-c", type=_positive, help="in g'd <= -c |g|^2 (default 1/100)")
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
    from scalcg.checking.properties import GLOBAL_CONVERGENCE, Examiner
    from scalcg.checking.refuting import examine, examine_further, reconcile

    if args.sigma2 >= 1:
        raise ValueError(f"--sigma2 must be below 1, not {args.sigma2}")
    scaling = lookup("scaling", args.scaling, SCALINGS)
    slopes = replace(lookup("search", args.search, SEARCHES)(args.sigma2), is_convex=args.convex)
    is_proving, c = args.prove or args.convex, args.c or (None if args.convex else _USUAL_C)
    with _contained():
        method, files = _method(args.rule), users_files(args.rule)
    known = Examiner(method, scaling, slopes, c).properties()
    if is_proving:
        known[GLOBAL_CONVERGENCE] = []
    elif GLOBAL_CONVERGENCE in (args.only or ()):
        raise ValueError(f"{GLOBAL_CONVERGENCE} needs --prove, since no finite run can test it")
    chosen = {name: lookup("property", name, known) for name in ["defined", *(args.only or known)]}
    # Convergence rests on descent, so that is examined even if it is not shown.
    examined = chosen | ({"descent": known["descent"]} if GLOBAL_CONVERGENCE in chosen else {})
    if is_proving:
        require("z3", "check")
        from scalcg.checking.proving.branches import Formulas
        from scalcg.checking.proving.rules import Prover

        prover = Prover(Formulas(method, scaling, files), slopes, c or _USUAL_C)

    def show(lines: Iterable[str]) -> None:
        if not args.json:
            print(*lines, sep="\n", flush=True)

    findings, proofs, effort = {}, {}, (args.examples, args.seed)
    for name, forms in examined.items():
        with _contained():
            findings[name] = examine(forms, *effort, shrink=name in chosen)
        if not is_proving:
            show(report.as_text(name, findings[name]))
    if is_proving:  # After every search, since a rule that keeps state would keep the symbols.
        with _contained():
            for name, forms in examined.items():
                prove = partial(prover.prove, name)
                findings[name], proofs[name] = examine_further(
                    forms, findings[name], prove, *effort
                )
            reconcile(findings, proofs, c)
            prover.suggest_convexity({name: proofs[name] for name in chosen})
        for name in chosen:
            show(report.as_text(name, findings[name], proofs[name]))
        if any(proofs[name].proved or proofs[name].best_c for name in chosen):
            show(report.hypotheses_as_text(prover.written_out(), prover.hypotheses()))
    elif report.lacks_only_a_constant(findings):
        show([report.ABOUT_CONVEXITY])
    if any(finding.rounded for finding in findings.values()):
        show([report.ABOUT_FLOATS])

    proved = {name for name, proof in proofs.items() if proof.proved}
    passed = all(findings[name].passed or name in proved for name in chosen)
    if args.json:
        given = ("rule", "scaling", "search", "convex", "examples", "seed")
        options = {name: vars(args)[name] for name in given}
        options |= {"sigma2": str(args.sigma2), "c": c and str(c)}
        if is_proving:
            options |= {"formulas": prover.written_out(), "hypotheses": list(prover.hypotheses())}
        rows = [report.as_json(name, findings[name], proofs.get(name)) for name in chosen]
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
    reference, pairs = split_pairs(text)
    constants = constants_of(load(reference)) if names_file(reference) else {}
    for key in sorted(pairs.keys() - constants.keys()):
        if key == "restart":
            raise ValueError(
                "check takes no restart test: it lets a restart come at any step, so what it "
                f"proves holds under every test. Leave out restart={pairs[key]}"
            )
        if key in ("search", "sigma2", "scaling"):
            raise ValueError(
                f"for check, write --{key} {pairs[key]} in place of {key}={pairs[key]}"
            )
    if not names_file(reference):
        return lookup("method", text, METHODS)
    loaded = load_rule(text, number=Fraction)
    return loaded if isinstance(loaded, Method) else Method(loaded)


def users_files(text: str) -> list[str]:
    """The rule's own, and those of the user's that it imports."""
    sources = UserCode.read(text, is_rule=True).program.sources if names_file(text) else {}
    return [source.file for source in sources.values() if source.file]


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
