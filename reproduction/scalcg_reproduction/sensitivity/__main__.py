"""Rerun a smaller grid of the experiment under other readings of the paper.

After an interruption the same command resumes.

example:
  python -m scalcg_reproduction.sensitivity --only cap-2000 no-half-rule
"""

import argparse
import shutil
import sys
from collections.abc import Sequence

from scalcg import benchmark
from scalcg.benchmark.running.store import ROWS, read_metadata
from scalcg.cli.options import add_run_options, run_options
from scalcg.inputs.names import lookup
from scalcg_reproduction import command, recorded, report
from scalcg_reproduction.report.study import section
from scalcg_reproduction.sensitivity import effects, variants

SUMMARY = "study.md"


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("python -m scalcg_reproduction.sensitivity", __doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        metavar="VARIANT",
        help=f"some of {', '.join(variant.name for variant in variants.VARIANTS)}",
    )
    parser.add_argument(
        "--record", action="store_true", help="update reproduction/results, and the report there"
    )
    add_run_options(parser, out="out/sensitivity")
    return command.run(parser, argv, _study)


def _study(args: argparse.Namespace) -> int:
    known = {variant.name: variant for variant in variants.VARIANTS}
    chosen = [lookup("variant", name, known) for name in dict.fromkeys(args.only or known)]
    if args.record and len(chosen) < len(known):
        raise ValueError("--record needs every variant; leave out --only")
    results = recorded.folder() if args.record else None

    runs = {}
    for variant in (variants.BASELINE, *chosen):
        if not args.quiet:
            print(f"{variant.name}: {variant.description}", file=sys.stderr)
        folder = args.out / variant.name
        rows = benchmark.run(variant.grid(), folder, **run_options(args))
        recorded.refuse_errors(rows)
        runs[variant.name] = benchmark.Run(rows, read_metadata(folder))

    text = section(effects.assemble(runs))
    recorded.write(args.out / SUMMARY, text)
    print(text, end="")
    if results:
        shutil.rmtree(results / recorded.STUDY, ignore_errors=True)
        for name, run in runs.items():
            recorded.save(run, results / recorded.STUDY / name)
        if (results / ROWS).is_file():
            report.write(benchmark.read_run(results), results, effects.assemble(runs))
        print(f"\nRecorded in {results / recorded.STUDY}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
