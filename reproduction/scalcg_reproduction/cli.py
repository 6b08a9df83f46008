"""Run the paper's experiment, write the report, and say whether the paper reproduces.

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
from pathlib import Path

from scalcg import benchmark
from scalcg.benchmark import Run
from scalcg.benchmark.running.rows import ERROR
from scalcg.benchmark.running.store import ROWS, read_metadata
from scalcg.compiler import store
from scalcg.inputs.arguments import add_run_options, count, run_options
from scalcg.inputs.extras import require
from scalcg.problems import ANDREI70
from scalcg_reproduction import command, experiment, identity, published, recorded, report
from scalcg_reproduction.report import answer, totals
from scalcg_reproduction.report.material import Material, with_the_record
from scalcg_reproduction.text import document, paragraph, text_table


def main(argv: Sequence[str] | None = None) -> int:
    parser = command.parser("scalcg-reproduce", __doc__)
    add = parser.add_argument
    add("--sizes", nargs="+", type=count, metavar="N", help="(default 1000 2000 ... 10000)")
    add("--problems", nargs="+", metavar="KEY", help="from `scalcg problems` (default all 70)")
    add(
        "--repeats",
        type=count,
        metavar="K",
        help=f"solve each run K times, in turns, and keep its least time "
        f"(default 1, or {experiment.TIMINGS} with --record)",
    )
    add("--redraw", action="store_true", help="solve nothing; use the rows that are in DIR")
    add(
        "--record",
        action="store_true",
        help="update reproduction/results and the README's results; with --redraw, from the rows "
        "that are there",
    )
    add_run_options(parser, out="out/reproduction")
    return command.run(parser, argv, _reproduce)


def _reproduce(args: argparse.Namespace) -> int:
    # What can be refused is refused before the long part.
    sizes, functions = args.sizes or published.SIZES, args.problems or ANDREI70
    if args.record and not experiment.is_whole(sizes, functions):
        raise ValueError("--record needs the whole grid; leave out --sizes and --problems")
    if args.redraw and (args.sizes or args.problems or args.repeats or args.fresh):
        raise ValueError(
            "--redraw uses the rows as they are; leave out --sizes, --problems, --repeats, --fresh"
        )
    folder = recorded.folder() if args.record else args.out
    if not (args.redraw or args.quiet or store.holds(store.LOOP)):
        print("Compiling the solver and the problems first, for half a minute.", file=sys.stderr)
    for package in ("matplotlib", "markdown_it"):
        require(package, "reproduce")
    results = recorded.find()
    earlier = benchmark.read_run(results) if results and (results / ROWS).is_file() else None

    if args.redraw:
        run = _finished_part(benchmark.read_run(folder))
    else:
        repeats = args.repeats or (experiment.TIMINGS if args.record else 1)
        grid = experiment.grid(sizes, functions, repeats)
        run = Run(benchmark.run(grid, args.out, **run_options(args)), read_metadata(args.out))

    if args.record:
        material = report.record(run)
    else:
        report.write(material := with_the_record(run, results), folder)
    print(_summary(material, folder, earlier), end="")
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


def _summary(material: Material, folder: Path, earlier: Run | None) -> str:
    rows = material.run.rows
    if earlier is None:
        agreement = "There is no record to compare these runs with; a clone of scalcg has one."
    elif material.is_former:
        agreement = ""
    elif not any(row.digest for row in rows):
        agreement = "These runs have no digests, so they are not compared with the record."
    else:
        agreement = str(identity.compare(rows, earlier.rows))
    note = totals.dominant_runs([material.outcomes] * material.whole, str)
    return document(
        agreement,
        text_table(totals.table(material)) + paragraph(note),
        answer.for_the_terminal(material),
        *map(paragraph, answer.cautions(material)),
        f"Rows: {folder / ROWS}\nReport: {folder / report.MARKDOWN}\nPage: {folder / report.HTML}",
    )
