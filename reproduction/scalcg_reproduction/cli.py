"""Run the paper's experiment, print its totals beside the published ones, and write the report.

After an interruption the same command resumes. The exit code is 1 if any run raised an error.

examples:
  scalcg-reproduce                 all 6,300 runs
  scalcg-reproduce --sizes 1000    a quick look
  scalcg-reproduce --redraw        the report again, from the saved rows
"""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence

from scalcg import benchmark
from scalcg.benchmark import Run
from scalcg.benchmark.comparing.tables import as_text
from scalcg.benchmark.running.rows import ERROR
from scalcg.benchmark.running.store import ROWS, read_metadata
from scalcg.cli.options import add_run_options, count, run_options
from scalcg.inputs.extras import require
from scalcg.problems import ANDREI70
from scalcg_reproduction import command, comparison, experiment, published, recorded, report
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report import summary, tables
from scalcg_reproduction.sensitivity import effects
from scalcg_reproduction.text import document


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("scalcg-reproduce", __doc__)
    add = parser.add_argument
    add("--sizes", nargs="+", type=count, metavar="N", help="(default 1000 2000 ... 10000)")
    add("--problems", nargs="+", metavar="KEY", help="from `scalcg problems` (default all 70)")
    add("--redraw", action="store_true", help="solve nothing; use the rows that are in DIR")
    add(
        "--record",
        action="store_true",
        help="update reproduction/results; with --redraw, from the rows that are there",
    )
    add_run_options(parser, out="out/reproduction")
    return command.run(parser, argv, _reproduce)


def _reproduce(args: argparse.Namespace) -> int:
    # What can be refused is refused before the long part.
    sizes, functions = args.sizes or published.SIZES, args.problems or ANDREI70
    if args.record and not experiment.is_whole(sizes, functions):
        raise ValueError("--record needs the whole grid; leave out --sizes and --problems")
    if args.redraw and (args.sizes or args.problems or args.fresh):
        raise ValueError(
            "--redraw uses the rows as they are; leave out --sizes, --problems, --fresh"
        )
    folder = recorded.folder() if args.record else args.out
    require("matplotlib", "reproduce")
    results = recorded.find()
    study = effects.read(results / recorded.STUDY) if results else None

    if args.redraw:
        run = _finished_part(benchmark.read_run(folder))
    else:
        rows = benchmark.run(experiment.grid(sizes, functions), args.out, **run_options(args))
        run = Run(rows, read_metadata(args.out))
        if args.record:
            recorded.refuse_errors(rows)
            recorded.save(run, folder)

    print(_totals(Outcomes(run.rows)))
    print(f"Rows: {folder / ROWS}\nReport: {report.write(run, folder, study)}")
    if errors := [row for row in run.rows if row.status == ERROR]:
        print(recorded.describe_errors(errors), file=sys.stderr)
    return 1 if errors else 0


def _finished_part(run: Run) -> Run:
    """The sizes at which every run is there, and only the paper's if they all are."""
    rows = [row for row in run.rows if row.solver in experiment.CONFIGURATIONS]
    each = len(experiment.CONFIGURATIONS) * len({row.problem for row in rows})
    sizes = {n for n, found in Counter(row.n for row in rows).items() if found == each}
    if not sizes:
        raise ValueError("no size has all of its runs yet; resume without --redraw")
    if sizes >= set(published.SIZES):
        sizes = set(published.SIZES)
    return Run([row for row in rows if row.n in sizes], run.metadata)


def _totals(outcomes: Outcomes) -> str:
    whole = experiment.is_whole(outcomes.sizes, outcomes.functions)
    blocks = [
        f"{tables.title(number)}\n{as_text(comparison.as_table(entries, whole))}"
        for number, entries in comparison.tables(outcomes).items()
        if number in published.TOTALS_TABLES
    ]
    return document(*blocks, tables.RELATIVE_TIME, "" if whole else summary.partial(outcomes))
