"""Draw Dolan-More performance profiles and write comparison tables.

A FILE is a runs.csv, a folder that holds one, or your own CSV with the columns solver, problem and
cost, where inf marks a failure. Columns n and solved are used if present.

examples:
  scalcg profile out/bench --cost seconds --out time.pdf time.tex
  scalcg profile mine.csv theirs.csv
"""

import argparse
import sys
from functools import partial
from pathlib import Path

from scalcg.benchmark import performance_profiles, plot_profiles, save_figure
from scalcg.benchmark.comparing import tables
from scalcg.benchmark.comparing.costfiles import read_entries, tabulate
from scalcg.benchmark.comparing.plots import FIGURE_FORMATS
from scalcg.benchmark.running.store import ROWS
from scalcg.cli.options import print_json

_FORMATS = (*FIGURE_FORMATS, *tables.WRITERS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE")
    add("--cost", metavar="COLUMN", help="what to compare (default cost, or else evaluations)")
    add("--solvers", nargs="+", metavar="NAME", help="only these; the first is the reference")
    add(
        "-o",
        "--out",
        nargs="+",
        action="extend",
        type=Path,
        metavar="FILE",
        help=f"what to write, by suffix: {' '.join(_FORMATS)} (default profile.png)",
    )
    add("--title", help="the figure's title")
    add("--json", action="store_true", help="print the table and ratios as JSON; no default figure")
    add("--missing-failed", action="store_true", help="count a missing row as a failure")
    add("--encoding", metavar="NAME", help="the code page of files not in Unicode, such as cp1250")
    add("--decimal", choices=[".", ","], metavar="MARK", help=". or , where 1.234 is ambiguous")


def run(args: argparse.Namespace) -> int:
    outputs = args.out or ([] if args.json else [Path("profile.png")])
    inputs = {(file / ROWS if file.is_dir() else file).resolve() for file in args.files}
    for output in outputs:
        if output.suffix.lower() not in _FORMATS:
            raise ValueError(f"{output}: an output's name must end in {', '.join(_FORMATS)}")
        if output.resolve() in inputs:
            raise ValueError(f"{output} is an input; choose another name for the output")

    say = partial(print, file=sys.stderr)
    entries, measure = read_entries(
        args.files, args.cost, say, encoding=args.encoding, decimal=args.decimal
    )
    profiles = performance_profiles(tabulate(entries, args.solvers, args.missing_failed))
    table = tables.comparison(profiles)
    caption = tables.legend(table, measure)
    if args.json:
        ratios = {solver: profile.ratios.tolist() for solver, profile in profiles.items()}
        print_json({"cost": measure, "table": table, "ratios": ratios})
    else:
        print(tables.as_text(table, caption), end="")

    for output in outputs:
        if write := tables.WRITERS.get(output.suffix.lower()):
            output.parent.mkdir(parents=True, exist_ok=True)
            output.write_text(write(table, caption), encoding="utf-8")
        else:
            save_figure(plot_profiles(profiles, measure, title=args.title), output)
        say(f"Wrote {output}")
    return 0
