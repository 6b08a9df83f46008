"""Rerun the experiment from starts a few ulps away, under other caps, with a limit on CONMIN's
search, on an equal footing, and with sums taken from left to right.

All of it takes about 16 times as long as the experiment. After an interruption the same command
resumes.

examples:
  python -m scalcg_reproduction.sensitivity --sizes 1000
  python -m scalcg_reproduction.sensitivity --only left-to-right no-half-rule
"""

import argparse
import sys
from collections.abc import Mapping, Sequence

from scalcg import benchmark
from scalcg.benchmark import Grid, Row
from scalcg.benchmark.running.store import ROWS
from scalcg.inputs.arguments import add_run_options, count, run_options
from scalcg.inputs.names import lookup
from scalcg_reproduction import command, recorded, report
from scalcg_reproduction.report import variations
from scalcg_reproduction.sensitivity import counts, study, variants
from scalcg_reproduction.sensitivity.variants import BASELINE, Variant
from scalcg_reproduction.text import document, listing

SUMMARY = "study.md"


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("python -m scalcg_reproduction.sensitivity", __doc__)
    add = parser.add_argument
    add("--only", nargs="+", metavar="VARIANT", help=f"some of {', '.join(study.KNOWN)}")
    add("--sizes", nargs="+", type=count, metavar="N", help="(default each variant's own)")
    add("--record", action="store_true", help="update reproduction/results, and the report there")
    add_run_options(parser, out="out/sensitivity")
    return command.run(parser, argv, _study)


def _study(args: argparse.Namespace) -> int:
    named = [lookup("variant", name, study.KNOWN) for name in args.only or variants.RECORDED]
    chosen = {v.name: v for variant in named for v in _with_its_bases(variant)}
    if args.record and not chosen.keys() >= variants.RECORDED.keys():
        raise ValueError("--record needs every variant; leave out --only")
    if args.record and args.sizes:
        raise ValueError("--record needs each variant at its own sizes; leave out --sizes")
    results = recorded.folder() if args.record else recorded.find()

    sizes = args.sizes or sorted({n for variant in named for n in variant.sizes})
    baseline = _run(BASELINE, BASELINE.grid(sizes), args)
    runs = {BASELINE.name: baseline}
    for name, variant in chosen.items():
        own = sizes if args.sizes or variant.sizes == BASELINE.sizes else variant.sizes
        runs[name] = _run(variant, variant.affected(variant.grid(own), baseline), args)

    text = variations.effects(study.Study(runs))
    recorded.write(args.out / SUMMARY, text)
    print(document(text, _agreement(runs)), end="")
    if results and args.record:
        for name in (BASELINE.name, *variants.RECORDED):
            counts.write(runs[name], study.file(results / recorded.STUDY, name))
        if (results / ROWS).is_file():
            report.record(benchmark.read_run(results))
        print(f"\nRecorded in {results / recorded.STUDY}")
    return 0


def _with_its_bases(variant: Variant) -> list[Variant]:
    return [*_with_its_bases(variant.base), variant] if variant.base else [variant]


def _run(variant: Variant, grid: Grid, args: argparse.Namespace) -> list[Row]:
    if not args.quiet:
        print(f"{variant.name}: {variant.description}", file=sys.stderr)
    rows = benchmark.run(grid, args.out / variant.name, **run_options(args))
    recorded.refuse_errors(rows)
    return rows


def _agreement(runs: Mapping[str, Sequence[Row]]) -> str:
    """How many of the runs that the record has too came out as they did then."""
    if (results := recorded.find()) is None:
        return ""
    same: dict[str, list[bool]] = {}
    for name, rows in runs.items():
        if (file := study.file(results / recorded.STUDY, name)).is_file():
            now, then = counts.cells(rows), counts.cells(counts.read(file))
            same[name] = [now[key] == then[key] for key in now.keys() & then.keys()]
    if not (compared := sum(map(len, same.values()))):
        return ""
    text = f"{sum(map(sum, same.values())):,} of {compared:,} runs have the recorded counts."
    moved = [name for name, agree in same.items() if not all(agree)]
    return f"{text} The others are in {listing(moved)}." if moved else text


if __name__ == "__main__":
    sys.exit(main())
