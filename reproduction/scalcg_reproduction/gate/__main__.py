"""Run the paper's experiment and the other presets, and fail if any run is not the recorded one.

examples:
  python -m scalcg_reproduction.gate                  all 8,260 runs, bit for bit
  python -m scalcg_reproduction.gate --fail-fast      a quick answer, if something has changed
  python -m scalcg_reproduction.gate --record         accept a change
  python -m scalcg_reproduction.gate --backend numpy --sizes 1000
"""

import argparse
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scalcg.benchmark import Perturbation
from scalcg.benchmark.running.perturbation import KINDS
from scalcg.inputs.arguments import count
from scalcg_reproduction import command
from scalcg_reproduction.gate import recording, summary
from scalcg_reproduction.gate.baseline import UnusableBaselineError
from scalcg_reproduction.gate.checking import Gate
from scalcg_reproduction.gate.trials import VALIDATION, Runner, Trial
from scalcg_reproduction.text import document, paragraph

_ANEW = """Recording rewrites that folder, in a few times as long as the gate takes. If it is the
experiment's, the report and the README follow. If its counts have moved, so does the sensitivity
study, which takes some 16 times as long as the gate."""


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("python -m scalcg_reproduction.gate", __doc__)
    add = parser.add_argument
    add("--record", action="store_true", help="record again what has changed, with the report")
    add("--validate", action="store_true", help="count false alarms in 20 trials of this code")
    add("--fail-fast", action="store_true", help="cheap runs first, and stop once one differs")
    add("--sizes", nargs="+", type=count, metavar="N", help="check only these recorded sizes")
    add("--baseline", type=Path, metavar="DIR", help="a record of your own, for all the runs")
    add("--workers", type=int, metavar="N", help="(default one a core; 0 runs in this process)")
    add("--quiet", action="store_true", help="show no progress")
    add = parser.add_argument_group("other arithmetic, which must give the same bits").add_argument
    add("--backend", choices=["numba", "numpy"], default="numba", help="(default numba)")
    add("--generic-cpu", action="store_true", help="compile as with NUMBA_CPU_NAME=generic")
    add = parser.add_argument_group("other rounding, which must stay within the noise").add_argument
    add("--perturb", choices=KINDS, help="move x0 by a few ulps")
    add("--seed", type=int, help="of the perturbation (default 0)")
    return command.run(parser, argv, _gate)


def _gate(args: argparse.Namespace) -> int:
    trial, runner = _trial(args), Runner(args.workers, not args.quiet)
    if args.record:
        recording.record(args.baseline, runner)
        if not args.validate:
            return 0
    accept = "nox -s gate -- --record"
    accept += f" --baseline {shlex.quote(str(args.baseline))}" if args.baseline else ""
    try:
        gate = Gate(args.baseline, accept)
    except UnusableBaselineError as error:
        advice = f"To record it anew:\n\n    {accept}"
        summary.publish(document(f"FAILED  {error}", paragraph(_ANEW), advice))
        return 1
    if args.validate:
        return _validate(gate, args.sizes, runner)
    passes, page = gate.check(trial, runner, args.sizes, args.fail_fast)
    summary.publish(page)
    return 0 if passes else 1


def _trial(args: argparse.Namespace) -> Trial:
    if args.seed is not None and not args.perturb:
        raise ValueError("--seed needs --perturb")
    perturbation = Perturbation(args.seed or 0, args.perturb) if args.perturb else None
    trial = Trial(args.backend, args.generic_cpu, perturbation)
    if (args.record or args.validate) and trial != Trial():
        raise ValueError(
            "--record and --validate choose their own trials; leave out --backend, --generic-cpu "
            "and --perturb"
        )
    if args.record and args.sizes:
        raise ValueError("--record needs the whole grid; leave out --sizes")
    if (args.generic_cpu or args.validate) and args.workers == 0:
        raise ValueError("Numba takes its CPU when a process starts, so --workers 0 cannot work")
    return trial


def _validate(gate: Gate, sizes: Sequence[int] | None, runner: Runner) -> int:
    sizes = sizes or [min(n for _, _, n in gate.record)]
    alarms = 0
    for trial in VALIDATION:
        passes, _ = gate.check(trial, replace(runner, progress=False), sizes)
        alarms += not passes
        print("passes " if passes else "FAILED ", trial, "--sizes", *sizes, flush=True)
    summary.publish(f"False alarms: {alarms} in {len(VALIDATION)} trials of this code.\n")
    return 1 if alarms else 0


if __name__ == "__main__":
    sys.exit(main())
