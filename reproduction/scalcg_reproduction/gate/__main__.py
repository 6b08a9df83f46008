"""Solve a small grid, and fail if any configuration has moved from the recorded baseline.

The paper's configurations may not drift either way. The default preset may improve.

examples:
  python -m scalcg_reproduction.gate
  python -m scalcg_reproduction.gate --backend numpy --perturb scale --seed 7
  python -m scalcg_reproduction.gate --record --validate
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from scalcg.benchmark import Perturbation, Run
from scalcg_reproduction import command, recorded
from scalcg_reproduction.gate import baseline, summary, trials, verdict
from scalcg_reproduction.gate.baseline import Baseline, UnusableBaselineError
from scalcg_reproduction.gate.trials import SOLVERS, Trial
from scalcg_reproduction.outcomes import Outcomes

RECORD = "nox -s gate -- --record"


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("python -m scalcg_reproduction.gate", __doc__)
    add = parser.add_argument
    add("--record", action="store_true", help="record a new baseline, and measure its noise")
    add("--validate", action="store_true", help="count false alarms in 20 trials of this code")
    add("--fail-fast", action="store_true", help="stop at the first configuration that fails")
    add("--baseline", type=Path, metavar="DIR", help="(default reproduction/results/gate)")
    add("--workers", type=int, metavar="N", help="(default one a core; 0 runs in this process)")
    add("--quiet", action="store_true", help="show no progress")
    add = parser.add_argument_group(
        "changes of rounding, which must not fail the gate"
    ).add_argument
    add("--backend", choices=["numba", "numpy"], default="numba", help="(default numba)")
    add("--generic-cpu", action="store_true", help="compile as with NUMBA_CPU_NAME=generic")
    add("--perturb", choices=trials.PERTURBATIONS, help="move x0 by a few ulps")
    add("--seed", type=int, help="of the perturbation (default 0)")
    return command.run(parser, argv, _gate)


def _gate(args: argparse.Namespace) -> int:
    if args.seed is not None and not args.perturb:
        raise ValueError("--seed needs --perturb")
    perturbation = Perturbation(args.seed or 0, args.perturb) if args.perturb else None
    trial = Trial(args.backend, args.generic_cpu, perturbation)
    if (args.record or args.validate) and (trial != Trial() or args.workers == 0):
        raise ValueError(
            "--record and --validate choose their own trials; leave out --backend, --generic-cpu, "
            "--perturb and --workers 0"
        )
    folder = args.baseline or recorded.folder() / recorded.GATE
    if args.record:
        _record(folder, args)
    try:
        known = baseline.load(folder)
    except UnusableBaselineError as error:
        print(f"FAILED  {error}\nTo record one, run: {RECORD}")
        return 1
    if args.validate:
        return _validate(known, folder, args)
    return 0 if args.record else _check(trial, known, args)


def _check(trial: Trial, known: Baseline, args: argparse.Namespace) -> int:
    for solvers in [[name] for name in SOLVERS] if args.fail_fast else [list(SOLVERS)]:
        now = Outcomes(trial.solve(solvers, args.workers, not args.quiet).rows)
        if failures := list(verdict.failures(now, known)):
            print(*(f"FAILED  {failure}" for failure in failures), sep="\n")
            print(f"If the change is intended, record it with: {RECORD}")
            return 1
    print(f"The gate passes: {len(SOLVERS)} configurations on {known.outcomes.problems} problems.")
    return 0


def _record(folder: Path, args: argparse.Namespace) -> None:
    run, *noisy = _solve_each([Trial(), *trials.CALIBRATION], args)
    outcomes = Outcomes(run.rows)
    noise = baseline.measure_noise(outcomes, [Outcomes(trial.rows) for trial in noisy])
    baseline.save(folder, run, noise)
    recorded.write(folder / summary.LIMITS, summary.limits(Baseline(outcomes, noise)))
    (folder / summary.VALIDATION).unlink(missing_ok=True)  # It was of the old limits.
    print(f"Recorded the baseline and its limits in {folder}")


def _validate(known: Baseline, folder: Path, args: argparse.Namespace) -> int:
    runs = zip(trials.VALIDATION, _solve_each(trials.VALIDATION, args), strict=True)
    page, alarms = summary.validation({trial: Outcomes(run.rows) for trial, run in runs}, known)
    if args.record:
        recorded.write(folder / summary.VALIDATION, page)
    print(page, end="")
    return 1 if alarms else 0


def _solve_each(chosen: Sequence[Trial], args: argparse.Namespace) -> list[Run]:
    runs = []
    for number, trial in enumerate(chosen, start=1):
        if not args.quiet:
            print(f"Trial {number} of {len(chosen)}: {trial}", file=sys.stderr)
        runs.append(trial.solve(list(SOLVERS), args.workers, progress=False))
        recorded.refuse_errors(runs[-1].rows)
    return runs


if __name__ == "__main__":
    sys.exit(main())
