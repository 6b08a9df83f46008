"""What the three commands share: their help, and one line for a user's mistake."""

import argparse
from collections.abc import Callable, Sequence

from scalcg.inputs.commandline import guarded, parse


def parser(program: str, description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        prog=program,
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )


def run(
    parser: argparse.ArgumentParser,
    argv: Sequence[str] | None,
    action: Callable[[argparse.Namespace], int],
) -> int:
    return guarded(parser.prog, lambda: action(parse(parser, argv)))
