"""Solve one problem and show its convergence.

The exit code is 0 if the gradient test holds at the answer, and 1 if not.

examples:
  scalcg solve tridia -n 10000 --plot tridia.png
  scalcg solve mine.py:spring --method rule.py:hager_zhang --json
"""

import argparse
from dataclasses import asdict
from typing import Any

import numpy as np

import scalcg
from scalcg.benchmark import Family, Grid, Row, save_figure
from scalcg.benchmark.comparing import tables
from scalcg.benchmark.comparing.plots import figure_format
from scalcg.benchmark.running import scoring
from scalcg.benchmark.running.naming import SYNTAX, parse_solver
from scalcg.benchmark.running.perturbation import KINDS, Perturbation
from scalcg.benchmark.running.rows import describe_run
from scalcg.cli.options import BACKEND, print_json, prints_aside
from scalcg.history import History
from scalcg.inputs.arguments import count
from scalcg.inputs.commandline import say
from scalcg.inputs.extras import require
from scalcg.inputs.loading import explain
from scalcg.inputs.programs import shown
from scalcg.problems import Problem

_LINES_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="a key from `scalcg problems`, or file.py:name")
    add("-n", type=count, default=1000, help="the size, unless the problem has one (default 1000)")
    add("--method", default="scalcg", help=f"{SYNTAX} (default scalcg)")
    add("--gtol", type=float, default=1e-6, help="stop at max|g| <= GTOL (default 1e-6)")
    add("--maxfev", type=count, help="cap on evaluations")
    add("--backend", default="auto", help=BACKEND)
    add("--perturb", choices=KINDS, help="move x0 by up to 4 ulps: each component, or its scale")
    add("--seed", type=int, help="of --perturb (default 0)")
    add("--plot", metavar="FILE", help="draw the convergence as .png, .svg or .pdf")
    add("--json", action="store_true", help="print the result, x and the history as JSON")


@prints_aside()
def _solve(args: argparse.Namespace) -> tuple[Problem, scalcg.Result, Row]:
    solver = parse_solver(args.method, peers=False)
    family, *others = Family.parse(args.problem)
    if others:
        raise ValueError(f"{args.problem} holds {1 + len(others)} problems; use scalcg bench")
    if args.seed is not None and not args.perturb:
        raise ValueError("--seed needs --perturb")
    moved = Perturbation(args.seed or 0, args.perturb) if args.perturb else None
    [task] = Grid(
        [solver], [family], [args.n], gtol=args.gtol, backend=args.backend, perturbation=moved
    ).tasks
    if args.plot:
        figure_format(args.plot)
        require("matplotlib", "reproduce")

    options = {"gtol": args.gtol, "maxfev": args.maxfev, "backend": args.backend}
    try:
        with shown(task.programs):
            problem, x0 = scoring.set_up(task)
            f = problem.fun_and_grad
            result = scalcg.minimize(f, x0, jac=True, history=True, **options | solver.keywords())
            return problem, result, scoring.judge(task, f, result.x, scoring.reported_by(result))
    except Exception as error:
        raise ValueError(explain(error).removeprefix("ValueError: ")) from error


def run(args: argparse.Namespace) -> int:
    problem, result, row = _solve(args)
    assert result.history is not None

    if args.json:
        named = {"solver": row.solver, "problem": row.problem, "n": row.n, "digest": row.digest}
        print_json(named | _summary(result))
    else:
        print(f"{describe_run(row.key)}\n")
        print(tables.as_text(_convergence(result.history)))
        print(result)
        print(f"  digest: {row.digest}")
        if problem.minimum is not None:
            print(f"\nThe least value of f is {problem.minimum:.12g}.")
    if args.plot:
        save_figure(result.history.plot(), args.plot)
        say(f"Wrote {args.plot}")
    return 0 if result.success else 1


def _convergence(history: History) -> tables.Table:
    steps = np.unique(np.linspace(0, len(history) - 1, _LINES_SHOWN).round().astype(int))
    return [
        {
            "iteration": int(k),
            "evaluations": history.nfev[k],
            "f": f"{history.f[k]:.10e}",
            "max|g|": f"{history.gnorm[k]:.2e}",
        }
        for k in steps
    ]


def _summary(result: scalcg.Result) -> dict[str, Any]:
    return {
        "solved": result.success,
        "status": result.status.name.lower(),
        "message": result.message,
        "iterations": result.nit,
        "evaluations": result.nfev,
        "f": result.fun,
        "gnorm": float(np.abs(result.jac).max()),
        "x": result.x.tolist(),
        "history": result.history and asdict(result.history),
    }
