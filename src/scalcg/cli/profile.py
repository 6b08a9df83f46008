"""Draw Dolan-More performance profiles and write comparison tables.

A FILE is a runs.csv, a folder that holds one, or a table of your own: text or a workbook, with a
row for each run, a column for each solver, or a file for each solver. A line says how it was read.

examples:
  scalcg profile out/bench --cost seconds --out time.pdf time.tex
  scalcg profile mine.csv theirs.csv
  scalcg profile paper.xlsx --sheet "Table 2" --cost NF
"""

import argparse
import re
from collections.abc import Iterator
from dataclasses import fields
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

from scalcg.benchmark import performance_profiles, plot_profiles, save_figure
from scalcg.benchmark.comparing import tables
from scalcg.benchmark.comparing.plots import FIGURE_FORMATS
from scalcg.benchmark.running import store
from scalcg.cli.options import print_json
from scalcg.inputs.commandline import say
from scalcg.tablereader import ROLES, Choices, Runs, read_costs

_PARTS = ("method", "restart", "scaling", "preconditioner")
_FORMATS = (*FIGURE_FORMATS, *tables.WRITERS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE")
    add("--cost", metavar="COLUMN", help="what to compare (default cost, or else evaluations)")
    add("--solvers", nargs="+", metavar="NAME", help="only these; the first is the reference")
    written = f"what to write, by suffix: {' '.join(_FORMATS)} (default profile.png)"
    add("-o", "--out", nargs="+", action="extend", type=Path, metavar="FILE", help=written)
    add("--title", help="the figure's title")
    add("--json", action="store_true", help="print the table and ratios as JSON; no default figure")

    add = parser.add_argument_group("where a table can be read in two ways").add_argument
    add_list = partial(add, nargs="+", action="extend", default=[])
    add_one = partial(add, action="append", default=[])
    add_one("--sheet", dest="sheets", metavar="NAME", help="repeat for more")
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
    files = [file / store.ROWS if file.is_dir() else file for file in args.files]
    for output in outputs:
        if output.suffix.lower() not in _FORMATS:
            raise ValueError(f"{output}: an output's name must end in {', '.join(_FORMATS)}")
        if output.resolve() in map(Path.resolve, files):
            raise ValueError(f"{output} is an input; choose another name for the output")

    costs, measure = read(files, args)
    profiles = performance_profiles(costs)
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


def read(files: list[Path], args: argparse.Namespace) -> tuple[dict[str, list[float]], str]:
    """The costs and their name. Only tables that are not ours are left to the table reader."""
    options = {field.name: getattr(args, field.name) for field in fields(Choices)}
    options["columns"] = {r: [n for role, n in args.columns if role == r] for r, _ in args.columns}
    beside = (file.parent for file in files if file.name == store.ROWS)
    made = {f: store.read_metadata(f) for f in beside if (f / store.METADATA).exists()}
    ours = {file: [vars(row) for row in store.own_rows(file)] for file in files}
    # With no other table at hand, these options ask to judge our rows otherwise than by `solved`.
    if (args.columns or args.success or args.failure) and all(ours.values()):
        ours = {}
    sources = [Runs(str(file), ours[file]) if ours.get(file) else file for file in files]
    costs, measure, is_time = read_costs(sources, Choices(**options), say)
    for (folder, one), (other, two) in combinations(made.items(), 2):
        for section in ("settings", "environment"):
            if one[section] != two[section]:
                say(f"{folder} and {other} differ in their {section}, so may not be comparable")
        codes = one["problems"].items()
        if unlike := [name for name, code in codes if two["problems"].get(name, code) != code]:
            say(f"{folder} and {other} ran different code for the problem {', '.join(unlike)}")
    loops = {name: loop for run in made.values() for name, loop in _loops(run) if name in costs}
    slow = [name for name, is_compiled in loops.items() if not is_compiled]
    if is_time and 0 < len(slow) < len(loops):
        say(
            f"These times compare compiled code with Python, which ran {', '.join(slow)}. "
            "To compare like with like, count evaluations, or run bench with --backend numpy"
        )
    return costs, measure


def _loops(run: dict[str, Any]) -> Iterator[tuple[str, bool]]:
    """Each solver but the peers, and whether it was compiled. A user's part never is."""
    for name, options in run["solvers"].items():
        if "peer" not in options:
            parts = [options.get(part) or "" for part in _PARTS]
            is_built_in = all(re.fullmatch(r"[\w.-]*", str(part)) for part in parts)
            is_built_in &= options.get("search") in (None, "exact")  # The rest are in Python.
            backends = (options.get("backend"), run["settings"].get("backend"))
            backend = next((b for b in backends if b not in (None, "auto")), "numba")
            yield name, bool(is_built_in and backend == "numba" and run["code"].get("numba"))
