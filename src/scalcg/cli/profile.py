"""Draw Dolan-More performance profiles and write comparison tables.

A FILE is a runs.csv, a folder that holds one, or a table of your own: text or a workbook, with a
row for each run, a column for each solver, or a file for each solver. A line says how it was read.

examples:
  scalcg profile out/bench --cost seconds --out time.pdf time.tex
  scalcg profile mine.csv theirs.csv
  scalcg profile paper.xlsx --sheet "Table 2" --cost NF
"""

import argparse
import sys
from functools import partial
from pathlib import Path

from scalcg.benchmark import performance_profiles, plot_profiles, save_figure
from scalcg.benchmark.comparing import tables
from scalcg.benchmark.comparing.costfiles import read_entries, tabulate
from scalcg.benchmark.comparing.plots import FIGURE_FORMATS
from scalcg.benchmark.comparing.reading.sheet import ROLES, Choices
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

    add = parser.add_argument_group("where a table can be read in two ways").add_argument
    add_list = partial(add, nargs="+", action="extend", default=[])
    add(
        "--sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="a workbook's sheet; repeat for more",
    )
    add_list("--columns", type=_role, metavar="ROLE=NAME", help=f"which is the {', '.join(ROLES)}")
    add_list("--success", metavar="WORD", help="the statuses or footnote marks of solved runs")
    add_list(
        "--failure", metavar="MARK", help="the costs, footnote marks or statuses of failed runs"
    )
    add_list("--ignore", metavar="NAME", help="columns or rows to leave out")
    add_list("--keep", metavar="NAME", help="columns or rows that are no totals, sizes or the like")
    add("--missing-failed", action="store_true", help="count a missing row or cost as a failure")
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
    entries, measure = read_entries(args.files, choices_of(args), say)
    profiles = performance_profiles(tabulate(entries, say, args.solvers, args.missing_failed))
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


def _role(text: str) -> tuple[str, str]:
    role, _, name = text.partition("=")
    if role not in ROLES or not name:
        raise argparse.ArgumentTypeError(f"write ROLE=NAME, with a role among {', '.join(ROLES)}")
    return role, name


def choices_of(args: argparse.Namespace) -> Choices:
    columns: dict[str, list[str]] = {}
    for role, name in args.columns:
        columns.setdefault(role, []).append(name)
    return Choices(
        cost=args.cost,
        sheets=args.sheet,
        columns=columns,
        success=args.success,
        failure=args.failure,
        ignore=args.ignore,
        keep=args.keep,
        missing_failed=args.missing_failed,
        encoding=args.encoding,
        decimal=args.decimal,
    )
