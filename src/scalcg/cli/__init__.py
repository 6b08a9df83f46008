"""The `scalcg` command.

Each subcommand is a module here with `add_arguments(parser)` and `run(args) -> int`, and is
imported only when called. Its docstring, which should end in an example, is its help.
"""

import argparse
import importlib
import sys
from collections.abc import Sequence

from scalcg.inputs.commandline import guarded, parse
from scalcg.inputs.names import lookup

__all__ = ["main"]

COMMANDS = {
    "problems": "list the test problems",
    "solve": "solve one problem and show its convergence",
    "check": "search for counterexamples to a rule's properties",
    "bench": "run methods and peers on many problems",
    "profile": "draw performance profiles and write comparison tables",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    return guarded("scalcg", lambda: _dispatch(arguments))


def _dispatch(arguments: list[str]) -> int:
    name = parse(_overview(), arguments[:1] or ["--help"]).command
    lookup("command", name, COMMANDS)
    command = importlib.import_module(f"scalcg.cli.{name}")
    parser = argparse.ArgumentParser(
        prog=f"scalcg {name}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_arguments(parser)
    return int(command.run(parse(parser, arguments[1:])))


def _overview() -> argparse.ArgumentParser:
    listing = "".join(f"  {name:10}{summary}\n" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="scalcg",
        usage="scalcg COMMAND [options]",
        description=f"Scaled conjugate gradient methods.\n\ncommands:\n{listing}",
        epilog="example:\n  scalcg solve tridia -n 1000\n\nEach command has its own --help.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", help=argparse.SUPPRESS)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # Slow to import.

        print("scalcg", version("scalcg"))
        parser.exit()
