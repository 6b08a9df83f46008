"""Turn a user's mistake into one line and an exit code."""

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from difflib import get_close_matches

from scalcg.inputs.extras import MissingExtraError

BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 2, 130, 141


def say(message: str) -> None:
    print(message, file=sys.stderr)


def guarded(program: str, command: Callable[[], int]) -> int:
    """The exit code of `command`. With SCALCG_TRACEBACK set, its errors are raised instead."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the code page.
    try:
        code = command()
        sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        notes = getattr(interrupt, "__notes__", [])
        print(f"{program}: interrupted", *notes, sep="; ", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # As in `scalcg problems | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except (ValueError, OSError, MemoryError, MissingExtraError) as error:
        if os.environ.get("SCALCG_TRACEBACK"):
            raise
        message = str(error) or type(error).__name__
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}"
        say(f"{program}: error: {message}")
        return BAD_INPUT
    return code


def parse(parser: argparse.ArgumentParser, arguments: Sequence[str] | None) -> argparse.Namespace:
    """`parser.parse_args`, with a suggestion for a mistyped option."""
    args, unknown = parser.parse_known_args(arguments)
    if unknown:
        options = re.findall(r"--\w[\w-]*", parser.format_help())
        close = get_close_matches(unknown[0].partition("=")[0], options, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        parser.error(f"unknown argument {unknown[0]}{hint}")
    return args
